import type { App, LimitedOperation, Operation, Table } from '../../model/app.js';
import { isJsonObject, type JsonObject } from '../../model/json.js';
import { tableOf } from '../../model/names.js';
import { IS_ACTIVE } from '../../model/system-fields.js';
import type { Scope } from '../runtime/scope.js';
import type { DocumentChange } from './documents.js';

/** The operation that an update with these fields is. */
export function updateOperation(fields: JsonObject): Operation {
  const active = fields[IS_ACTIVE];
  return active === undefined || active === null ? 'UPDATE' : active === false ? 'DEACTIVATE' : 'ACTIVATE';
}

function insertsOf(app: App, table: Table, fields: unknown): LimitedOperation[] {
  const nested = [...table.containers.values()].flatMap(({ name, of }) => {
    const children = isJsonObject(fields) && fields[name];
    return Array.isArray(children) ? children.flatMap((child) => insertsOf(app, tableOf(app, of), child)) : [];
  });
  return [['INSERT', table.name], ...nested];
}

/** What the changes count as under rate limits. Only what is granted counts, so a stranger cannot use a limit up. */
export async function operationsOf(
  { runtime, wsid, access }: Scope,
  changes: readonly DocumentChange[],
): Promise<LimitedOperation[]> {
  const operations = await Promise.all(
    changes.map(async (change): Promise<LimitedOperation[]> => {
      if (change.kind === 'create') return insertsOf(runtime.app, change.table, change.fields);
      const table = change.table?.name ?? (await runtime.store.get(runtime.layout.directory, [wsid, change.id]))?.table;
      return table ? [[updateOperation(change.fields), table]] : [];
    }),
  );
  return operations.flat().filter(([operation, table]) => access.allowed(operation, table));
}
