/** Record changes that callers ask for directly. They are all logged as `sys.CUD`, and grants decide field by field. */

import type { Operation, QName, Table } from '../../model/app.js';
import { badRequest, isVerandaError, VerandaError } from '../../model/error.js';
import { MAX_RAW_ID } from '../../model/ids.js';
import { isJsonObject, type JsonObject } from '../../model/json.js';
import { referencesOf } from '../../model/links.js';
import { tableOf } from '../../model/names.js';
import { ID, PARENT_ID } from '../../model/system-fields.js';
import { decodeValue } from '../../model/values.js';
import { memberOf } from '../access/admission.js';
import { Judge } from '../access/gate/judge.js';
import { spendLimits } from '../access/rates.js';
import type { Outcome } from '../runtime/command.js';
import type { Change } from '../runtime/event.js';
import type { Scope } from '../runtime/scope.js';
import { about, explainFault, located } from '../values/faults.js';
import { commit } from './commit.js';
import type { DocumentChange, DocumentUpdate } from './document-change.js';
import { noteUsedGrants } from './idempotency.js';
import { hasIncluded, IncludedRecords } from './included.js';
import { needsOwnTransaction } from './lone-writes.js';
import { operationsOf } from './operations.js';
import { DocumentStaging } from './staging.js';
import { admitUpdate, requireAnyWrite } from './write-grants.js';

export const CUD = 'sys.CUD';
export const MAX_CHANGES = 100;

/** The table of a write route, if the caller may do one of the operations on it. */
export function admitWrite(scope: Scope, name: string, ...operations: Operation[]): Table {
  const table = memberOf(scope, 'table', name);
  requireAnyWrite(scope, table, operations, 405);
  return table;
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

/** A hidden record that is named by its ID alone must not give its table away. */
function isHidden(scope: Scope, { table, id }: DocumentUpdate, name: QName): Promise<boolean> | false {
  return !table && scope.access.hasConditions && new Judge(scope).hides(tableOf(scope.runtime.app, name), id as number);
}

/** Gives each update its table, where that is known, and takes out what was only included when its record was read. */
async function prepared(
  scope: Scope,
  changes: readonly DocumentChange[],
  knownTables: ReadonlyMap<number, QName | undefined>,
): Promise<DocumentChange[]> {
  const { app } = scope.runtime;
  const included = new IncludedRecords(scope);
  const ready: DocumentChange[] = [];
  for (const change of changes) {
    const name = change.kind === 'update' && (change.table?.name ?? knownTables.get(change.id as number));
    if (change.kind !== 'update' || !name || !app.declarations.has(name) || (await isHidden(scope, change, name))) {
      ready.push(change);
      continue;
    }
    const table = tableOf(app, name);
    let { fields } = change;
    try {
      if (typeof change.id === 'number' && hasIncluded(fields)) {
        admitUpdate(scope, table, fields);
        fields = await included.strip(table, change.id, fields);
      }
    } catch (error) {
      throw located(change.label, error);
    }
    ready.push({ ...change, table, fields });
  }
  return ready;
}

function guard(scope: Scope, change: Change): void {
  try {
    scope.runtime.code.guards[change.table.name]?.(scope, change);
  } catch (error) {
    const field = isVerandaError(error) && error.field;
    throw about(error, change.table, change.record, field ? [field] : []);
  }
}

/** Makes all the changes as one event, or none. With `numberAroundGivenIds`, no record gets a raw ID that another brings. */
export async function writeDocuments(
  scope: Scope,
  asked: readonly DocumentChange[],
  { numberAroundGivenIds = false } = {},
): Promise<Outcome> {
  const knownTables = await tablesNamedBy(scope, asked);
  const changes = asked.some(({ kind }) => kind === 'update') ? await prepared(scope, asked, knownTables) : asked;
  if (scope.type.limits.length > 0) await spendLimits(scope, await operationsOf(scope, changes));
  let staging: DocumentStaging | undefined;
  try {
    return await commit(scope, {
      command: CUD,
      storeOnly: !needsOwnTransaction(scope, changes),
      sentRecords: true,
      async work(draft) {
        draft.knownTables = knownTables;
        if (numberAroundGivenIds) draft.reserved = new Set(givenRawIds(changes.map(({ fields }) => fields)));
        staging = new DocumentStaging(scope, draft);
        for (const change of changes) {
          await staging.stage(change);
          if (draft.size <= MAX_CHANGES) continue;
          const message = `One request may change at most ${MAX_CHANGES} records`;
          throw located(change.label, badRequest(message, { code: 'limit_exceeded' }));
        }
        noteUsedGrants(scope, staging.grants);
        draft.recordIds = staging.recordIds;
        return undefined;
      },
      review: (change) => guard(scope, change),
    });
  } catch (error) {
    throw explainFault(scope, staging?.origins ?? [], error);
  }
}

/** The change that a PATCH asks for. */
export function patchOf(
  table: Table,
  id: number | bigint,
  fields: JsonObject,
  versions?: readonly number[],
): DocumentChange {
  if (typeof id === 'number') decodeValue('ref', id, 'id');
  if (table.singleton && id === 0) {
    const message = `The ID 0 only reads ${table.name}; change it by its real ${ID}`;
    throw new VerandaError(404, message, { code: 'record_not_found', field: 'id' });
  }
  return { kind: 'update', table, id, fields, versions };
}
