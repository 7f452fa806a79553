/** The `records` and `uniques` of an extension. */
import type { Row, Table } from '../../model/app.js';
import { isWritable } from '../../model/capabilities.js';
import { ID, QNAME } from '../../model/system-fields.js';
import { decodeValue } from '../../model/values.js';
import type { Draft } from '../runtime/command.js';
import { noSuchRecord } from '../values/refusals.js';
import { decodeTree, exportTree } from '../values/trees.js';
import { holdsClaims, uniqueKey } from '../values/unique-keys.js';
import { decodeUpdate } from '../values/updates.js';
import type { Fields, RecordReader, RecordWriter, UniqueReader } from './api.js';
import type { Intents } from './calling.js';
import { type Invocation, memberAt, misuse } from './invocation.js';

const EXTENSION_RULES = { unknownNameStatus: 500 };

function idOf(invocation: Invocation, table: Table, id: unknown): number {
  const singleton = invocation.runtime.singletonIds.get(table.name);
  return !id && singleton ? singleton : (decodeValue('ref', id ?? 0, `The ID of a ${table.name}`) as number);
}

function read(
  { runtime, reader, wsid }: Invocation,
  draft: Draft | undefined,
  table: Table,
  id: number,
): Promise<Row | undefined> {
  return draft ? draft.read(table, id) : reader.get(runtime.layout.of(table.name), [wsid, id]);
}

export function recordReader(invocation: Invocation, draft?: Draft): RecordReader {
  async function find(name: string, id?: number): Promise<Fields | undefined> {
    const table = memberAt(invocation, 'table', name);
    const row = await read(invocation, draft, table, idOf(invocation, table, id));
    return row && { [QNAME]: name, ...exportTree(row) };
  }
  return {
    find,
    async get(name, id) {
      const record = await find(name, id);
      if (!record) throw noSuchRecord(memberAt(invocation, 'table', name), id ?? 0);
      return record;
    },
  };
}

export function recordWriter(invocation: Invocation, draft: Draft, intents: Intents): RecordWriter {
  function writable(name: string): Table {
    const table = memberAt(invocation, 'table', name);
    if (!isWritable(table)) throw misuse(invocation, `writes ${name}, which no extension may write`);
    return table;
  }
  return {
    ...recordReader(invocation, draft),
    create(name, fields) {
      if (!intents.admit()) return 0;
      const table = writable(name);
      return draft.create(table, decodeTree(invocation.runtime.app, table, fields, name, EXTENSION_RULES));
    },
    update(name, id, fields) {
      if (!intents.admit()) return;
      const table = writable(name);
      draft.update(table, idOf(invocation, table, id), decodeUpdate(table, fields, EXTENSION_RULES));
    },
  };
}

export function uniqueReader(invocation: Invocation, draft?: Draft): UniqueReader {
  return {
    async find(name, values) {
      const table = memberAt(invocation, 'table', name);
      const given = Object.keys(values);
      const unique = table.uniques.find(
        ({ fields }) => fields.length === given.length && fields.every((field) => given.includes(field)),
      );
      if (!unique) throw misuse(invocation, `looks up ${name} by (${given.join(', ')}), which is none of its uniques`);
      const keyOf = (row: Row): ReturnType<typeof uniqueKey> => uniqueKey(invocation.wsid, table, unique.fields, row);
      const key = keyOf(decodeUpdate(table, values, EXTENSION_RULES));
      const claim = await invocation.reader.get(invocation.runtime.layout.uniques, key);
      if (!draft) return claim?.id;
      for (const id of [...draft.stagedIds(table), ...(claim ? [claim.id] : [])]) {
        const row = await draft.read(table, id);
        if (row && holdsClaims(row) && keyOf(row)[2] === key[2]) return row[ID] as number;
      }
      return undefined;
    },
  };
}
