/** Record changes that callers ask for directly. They are all logged as `sys.CUD`, and grants decide field by field. */

import type { Operation, QName, Table } from '../../model/app.js';
import { insertableFields, isWritable } from '../../model/capabilities.js';
import { badRequest, isVerandaError, VerandaError } from '../../model/error.js';
import { MAX_RAW_ID } from '../../model/ids.js';
import { isJsonObject, type JsonObject } from '../../model/json.js';
import { referencesOf } from '../../model/links.js';
import { tableOf } from '../../model/names.js';
import { ID, IS_ACTIVE, isSystemField, PARENT_ID } from '../../model/system-fields.js';
import { memberOf } from '../access/admission.js';
import { refusal, requireGrant } from '../access/grants.js';
import { spendLimits } from '../access/rates.js';
import type { Outcome } from '../runtime/command.js';
import { VERSION } from '../runtime/layout.js';
import type { Scope } from '../runtime/scope.js';
import { noSuchRecord } from '../values/refusals.js';
import { decodeTree, type InputRules } from '../values/trees.js';
import { decodeUpdate } from '../values/updates.js';
import { callerRules } from '../values/verified-values.js';
import { commit } from './commit.js';
import type { EventDraft } from './draft.js';
import { operationsOf, updateOperation } from './operations.js';

export const CUD = 'sys.CUD';
export const MAX_CHANGES = 100;

export type DocumentChange = {
  readonly fields: JsonObject;
  /** Says in a refusal which of a request's changes it is about. */
  readonly label?: string;
} & (
  | { readonly kind: 'create'; readonly table: Table }
  | {
      readonly kind: 'update';
      /** Without it, the ID alone finds the record. */
      readonly table?: Table;
      readonly id: number | bigint;
      /** Whether `null` counts as not sent, as opposed to unsetting the field. */
      readonly ignoreNull?: boolean;
      /** The record must still be in one of these versions. */
      readonly versions?: readonly number[] | undefined;
    }
);

export function located(label: string | undefined, error: unknown): unknown {
  return label && isVerandaError(error) ? new VerandaError(error.status, `${label}: ${error.message}`, error) : error;
}

function checkWritable(scope: Scope, table: Table, status: number): void {
  if (isWritable(table)) return;
  if (table.family !== 'O') throw refusal(scope, `${table.name} is written only by the server itself`);
  throw new VerandaError(status, `${table.name} cannot be written directly: it arises only as a command's argument`);
}

/** The table of a write route, if the caller may do one of the operations on it. */
export function admitWrite(scope: Scope, name: string, ...operations: Operation[]): Table {
  const table = memberOf(scope, 'table', name);
  checkWritable(scope, table, 405);
  const granted = operations.find((operation) => scope.access.allowed(operation, name));
  requireGrant(scope, granted ?? (operations[0] as Operation), name);
  return table;
}

function authorizeCreate(scope: Scope, table: Table, fields: readonly string[]): void {
  checkWritable(scope, table, 400);
  requireGrant(scope, 'INSERT', table.name, fields);
  if (!insertableFields(scope.access, table)) {
    const required = [...table.fields.values()].filter((field) => field.notNull && field.default === undefined);
    requireGrant(
      scope,
      'INSERT',
      table.name,
      required.map((field) => field.name),
    );
  }
}

function authorizeUpdate(scope: Scope, table: Table, names: readonly string[], input: JsonObject): void {
  checkWritable(scope, table, 400);
  const ordinary = names.filter((name) => !isSystemField(name));
  if (!names.includes(IS_ACTIVE)) requireGrant(scope, 'UPDATE', table.name, ordinary);
  else if (ordinary.length > 0)
    throw new VerandaError(403, `${IS_ACTIVE} cannot be changed together with other fields`);
  else requireGrant(scope, updateOperation(input), table.name);
}

async function tableOfRecord(draft: EventDraft, id: number | bigint, expected: Table | undefined): Promise<Table> {
  const name = typeof id === 'number' && (await draft.tableOf(id));
  if (!name) throw expected ? noSuchRecord(expected, id) : new VerandaError(404, `This workspace has no record ${id}`);
  if (expected && name !== expected.name) throw badRequest(`The record ${id} is not a ${expected.name}`);
  return tableOf(draft.runtime.app, name);
}

async function stage(scope: Scope, draft: EventDraft, change: DocumentChange): Promise<void> {
  if (change.kind === 'create') {
    const rules: InputRules = {
      verify: callerRules(scope).verify,
      authorize: (table, fields) => authorizeCreate(scope, table as Table, fields),
    };
    draft.create(change.table, decodeTree(scope.runtime.app, change.table, change.fields, '', rules));
    return;
  }
  const decode = (table: Table): ReturnType<typeof decodeUpdate> =>
    decodeUpdate(table, change.fields, {
      verify: callerRules(scope).verify,
      ignoreNull: change.ignoreNull,
      authorize: (_, names) => authorizeUpdate(scope, table, names, change.fields),
    });
  // With the table known, grants are checked first, so that a refusal does not tell whether the record exists.
  const fields = change.table && decode(change.table);
  const table = await tableOfRecord(draft, change.id, change.table);
  const stored =
    change.versions && (await draft.transaction.get(scope.runtime.layout.of(table.name), [scope.wsid, change.id]));
  if (change.versions?.includes((stored?.[VERSION] as number | undefined) ?? 0) === false) {
    throw new VerandaError(412, `The ${table.name} ${change.id} has changed since it was read. Read it again`);
  }
  draft.update(table, change.id as number, fields ?? decode(table));
}

/** Looks up the records that the changes name, so that the workspace's turn is not spent waiting for each in turn. */
async function tablesNamedBy(
  { runtime, wsid }: Scope,
  changes: readonly DocumentChange[],
): Promise<Map<number, QName | undefined>> {
  const named: unknown[] = [];
  for (const change of changes) {
    named.push(change.kind === 'update' ? change.id : change.fields[PARENT_ID]);
    for (const { name } of change.table ? referencesOf(change.table) : []) named.push(change.fields[name]);
  }
  const ids = named.filter((id): id is number => Number.isSafeInteger(id) && (id as number) > MAX_RAW_ID);
  const entries = await Promise.all(ids.map((id) => runtime.store.get(runtime.layout.directory, [wsid, id])));
  return new Map(ids.map((id, index) => [id, entries[index]?.table]));
}

/** The raw IDs that new records bring along, at any depth. */
function givenRawIds(json: unknown): unknown[] {
  if (Array.isArray(json)) return json.flatMap(givenRawIds);
  return isJsonObject(json) ? [json[ID], ...Object.values(json).flatMap(givenRawIds)] : [];
}

/** Makes all the changes as one event, or none. With `numberAroundGivenIds`, no record gets a raw ID that another brings. */
export async function writeDocuments(
  scope: Scope,
  changes: readonly DocumentChange[],
  { numberAroundGivenIds = false } = {},
): Promise<Outcome> {
  if (scope.type.limits.length > 0) await spendLimits(scope, await operationsOf(scope, changes));
  const knownTables = await tablesNamedBy(scope, changes);
  return commit(scope, {
    command: CUD,
    storeOnly: true,
    sentRecords: true,
    async work(draft) {
      draft.knownTables = knownTables;
      if (numberAroundGivenIds) draft.reserved = new Set(givenRawIds(changes.map(({ fields }) => fields)));
      for (const change of changes) {
        await stage(scope, draft, change).catch((error) => Promise.reject(located(change.label, error)));
        if (draft.size > MAX_CHANGES) throw badRequest(`One request may change at most ${MAX_CHANGES} records`);
      }
      return undefined;
    },
    review: (change) => scope.runtime.code.guards[change.table.name]?.(scope, change),
  });
}

/** The change that a PATCH asks for. */
export function patchOf(
  table: Table,
  id: number | bigint,
  fields: JsonObject,
  versions?: readonly number[],
): DocumentChange {
  if (Object.hasOwn(fields, ID)) throw badRequest(`${ID} cannot be among the changed fields`);
  if (table.singleton && id === 0) {
    throw new VerandaError(404, `The ID 0 only reads ${table.name}; change it by its real ${ID}`);
  }
  return { kind: 'update', table, id, fields, versions };
}
