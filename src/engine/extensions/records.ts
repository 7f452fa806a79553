/** The `records` and `uniques` of an extension. */
import type { Row, Table } from '../../model/app.js';
import { isWritable } from '../../model/capabilities.js';
import { ID, QNAME } from '../../model/system-fields.js';
import { decodeValue } from '../../model/values.js';
import { decodeTree, exportTree } from '../values/trees.js';
import { decodeUpdate } from '../values/updates.js';
import { type Draft, noSuchRecord } from '../writes/draft.js';
import { holdsClaims, uniqueKey } from '../writes/uniques.js';
import type { Fields, RecordReader, RecordWriter, UniqueReader } from './api.js';
import type { Intents } from './calling.js';
import { memberAt, misuse, type Site } from './invocation.js';

const EXTENSION_RULES = { unknownNameStatus: 500 };

function idOf(site: Site, table: Table, id: unknown): number {
  const singleton = site.runtime.singletonIds.get(table.name);
  return !id && singleton ? singleton : (decodeValue('ref', id ?? 0, `The ID of a ${table.name}`) as number);
}

function read(
  { runtime, reader, wsid }: Site,
  draft: Draft | undefined,
  table: Table,
  id: number,
): Promise<Row | undefined> {
  return draft ? draft.read(table, id) : reader.get(runtime.layout.of(table.name), [wsid, id]);
}

export function recordReader(site: Site, draft?: Draft): RecordReader {
  async function find(name: string, id?: number): Promise<Fields | undefined> {
    const table = memberAt(site, 'table', name);
    const row = await read(site, draft, table, idOf(site, table, id));
    return row && { [QNAME]: name, ...exportTree(row) };
  }
  return {
    find,
    async get(name, id) {
      const record = await find(name, id);
      if (!record) throw noSuchRecord(memberAt(site, 'table', name), id ?? 0);
      return record;
    },
  };
}

export function recordWriter(site: Site, draft: Draft, intents: Intents): RecordWriter {
  function writable(name: string): Table {
    const table = memberAt(site, 'table', name);
    if (!isWritable(table)) throw misuse(site, `writes ${name}, which no extension may write`);
    return table;
  }
  return {
    ...recordReader(site, draft),
    create(name, fields) {
      if (!intents.admit()) return 0;
      const table = writable(name);
      return draft.create(table, decodeTree(site.runtime.app, table, fields, name, EXTENSION_RULES));
    },
    update(name, id, fields) {
      if (!intents.admit()) return;
      const table = writable(name);
      draft.update(table, idOf(site, table, id), decodeUpdate(table, fields, EXTENSION_RULES));
    },
  };
}

export function uniqueReader(site: Site, draft?: Draft): UniqueReader {
  return {
    async find(name, values) {
      const table = memberAt(site, 'table', name);
      const given = Object.keys(values);
      const unique = table.uniques.find(
        ({ fields }) => fields.length === given.length && fields.every((field) => given.includes(field)),
      );
      if (!unique) throw misuse(site, `looks up ${name} by (${given.join(', ')}), which is none of its uniques`);
      const keyOf = (row: Row): ReturnType<typeof uniqueKey> => uniqueKey(site.wsid, table, unique.fields, row);
      const key = keyOf(decodeUpdate(table, values, EXTENSION_RULES));
      const claim = await site.reader.get(site.runtime.layout.uniques, key);
      if (!draft) return claim?.id;
      for (const id of [...draft.stagedIds(table), ...(claim ? [claim.id] : [])]) {
        const row = await draft.read(table, id);
        if (row && holdsClaims(row) && keyOf(row)[2] === key[2]) return row[ID] as number;
      }
      return undefined;
    },
  };
}
