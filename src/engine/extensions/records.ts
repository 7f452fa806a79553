/** The `records` and `uniques` of an extension. */

import type { Row, Table } from '../../model/app.js';
import { isWritable } from '../../model/capabilities.js';
import { storedFields } from '../../model/stored-fields.js';
import { QNAME } from '../../model/system-fields.js';
import { decodeValue } from '../../model/values.js';
import { rowsFor } from '../access/gate/rows.js';
import type { Draft, UsedGrant } from '../runtime/command.js';
import { noSuchRecord } from '../values/refusals.js';
import { decodeTree, exportTree, type InputRules } from '../values/trees.js';
import { claimOf } from '../values/unique-keys.js';
import { decodeUpdate } from '../values/updates.js';
import { claimant } from '../writes/uniques.js';
import { authorizeCreate, authorizeUpdate, noteAsked, noteCreated } from '../writes/write-grants.js';
import type { CommandContext, Fields, RecordReader, RecordWriter, UniqueReader } from './api.js';
import type { Intents } from './calling.js';
import { type Invocation, memberAt, misuse } from './invocation.js';
import { type Binding, countRecords, listRecords, scopeFor } from './table-reads.js';

export const EXTENSION_RULES = { unknownNameStatus: 500 };

function idOf(invocation: Invocation, table: Table, id: unknown): number {
  const singleton = invocation.runtime.singletonIds.get(table.name);
  return !id && singleton ? singleton : (decodeValue('ref', id ?? 0, `The ID of a ${table.name}`) as number);
}

async function findRow(invocation: Invocation, table: Table, binding: Binding, id: number): Promise<Row | undefined> {
  const { runtime, reader, wsid, draft } = invocation;
  if (binding === 'caller' || storedFields(table).length < table.fields.size) {
    return rowsFor(await scopeFor(invocation, table, binding), table).get(id);
  }
  return draft ? draft.read(table, id) : reader.get(runtime.layout.of(table.name), [wsid, id]);
}

export function recordReader(invocation: Invocation, binding: Binding = 'none'): RecordReader {
  const tableNamed = (name: string): Table => memberAt(invocation, 'table', name);
  async function find(name: string, id?: number): Promise<Fields | undefined> {
    const table = tableNamed(name);
    const row = await findRow(invocation, table, binding, idOf(invocation, table, id));
    return row && { [QNAME]: name, ...exportTree(invocation.runtime.app, row, table) };
  }
  return {
    find,
    async get(name, id) {
      const record = await find(name, id);
      if (!record) throw noSuchRecord(tableNamed(name), id ?? 0);
      return record;
    },
    list: async (name, query = {}) => listRecords(invocation, tableNamed(name), binding, query),
    count: async (name, query = {}) => countRecords(invocation, tableNamed(name), binding, query),
  };
}

/** Where the server itself writes, no caller limits it. */
export function callerReader(invocation: Invocation): RecordReader {
  return recordReader(invocation, invocation.scope ? 'caller' : 'none');
}

function writerFor(invocation: Invocation, draft: Draft, intents: Intents, binding: Binding): RecordWriter {
  const caller = binding === 'caller' ? invocation.scope : undefined;
  function writable(name: string): Table {
    const table = memberAt(invocation, 'table', name);
    if (!isWritable(table)) throw misuse(invocation, `writes ${name}, which no extension may write`);
    return table;
  }
  return {
    ...recordReader(invocation, binding),
    create(name, fields) {
      if (!intents.admit()) return 0;
      const table = writable(name);
      const grants: UsedGrant[] = [];
      const authorize: InputRules['authorize'] =
        caller && ((structure, names) => grants.push(authorizeCreate(caller, structure as Table, names, '')));
      const tree = decodeTree(invocation.runtime.app, table, fields, name, { ...EXTENSION_RULES, authorize });
      const id = draft.create(table, tree);
      if (caller) noteCreated(caller, draft, tree, grants);
      return id;
    },
    update(name, given, fields) {
      if (!intents.admit()) return;
      const table = writable(name);
      const [id, values] = [idOf(invocation, table, given), decodeUpdate(table, fields, EXTENSION_RULES)];
      if (caller) noteAsked(caller, draft, id, authorizeUpdate(caller, table, values));
      draft.update(table, id, values);
    },
  };
}

export function recordWriter(invocation: Invocation, draft: Draft, intents: Intents): CommandContext['records'] {
  return {
    ...writerFor(invocation, draft, intents, 'none'),
    asCaller: writerFor(invocation, draft, intents, 'caller'),
  };
}

export function uniqueReader(invocation: Invocation): UniqueReader {
  const { draft } = invocation;
  return {
    async find(name, values) {
      const table = memberAt(invocation, 'table', name);
      const given = Object.keys(values);
      const unique = table.uniques.find(
        ({ fields }) => fields.length === given.length && fields.every((field) => given.includes(field)),
      );
      if (!unique) throw misuse(invocation, `looks up ${name} by (${given.join(', ')}), which is none of its uniques`);
      const key = claimOf(invocation.wsid, table, unique, decodeUpdate(table, values, EXTENSION_RULES));
      if (!key) return undefined;
      return draft
        ? claimant(draft, table, unique, key)
        : (await invocation.reader.get(invocation.runtime.layout.uniques, key))?.id;
    },
  };
}
