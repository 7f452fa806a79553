import type { App, LimitedOperation, Table } from '../../model/app.js';
import { isJsonObject } from '../../model/json.js';
import { tableOf } from '../../model/names.js';
import { IS_ACTIVE, isSystemField } from '../../model/system-fields.js';
import { Judge } from '../access/gate/judge.js';
import { mayRead } from '../access/grants.js';
import type { Scope } from '../runtime/scope.js';
import type { DocumentChange, DocumentUpdate } from './document-change.js';
import { changedFields } from './unchanged.js';
import { updateOperation } from './write-grants.js';

function insertsOf(app: App, table: Table, fields: unknown): LimitedOperation[] {
  const nested = [...table.containers.values()].flatMap(({ name, of }) => {
    const children = isJsonObject(fields) && fields[name];
    return Array.isArray(children) ? children.flatMap((child) => insertsOf(app, tableOf(app, of), child)) : [];
  });
  return [['INSERT', table.name], ...nested];
}

/** A record that is sent back whole has `sys.IsActive` either way, so only the stored one tells what is asked for. */
async function updatesOf(scope: Scope, table: Table, update: DocumentUpdate): Promise<LimitedOperation[]> {
  const { runtime, wsid } = scope;
  let { fields } = update;
  if (Object.hasOwn(fields, IS_ACTIVE) && Object.keys(fields).length > 1) {
    const record = await runtime.store.get(runtime.layout.of(table.name), [wsid, update.id]);
    const readable = record && mayRead(scope, table) ? await new Judge(scope).fieldsShown(table, record) : undefined;
    fields = changedFields(scope, table, update, record, readable);
  }
  const operations = new Set([updateOperation(fields)]);
  if (!Object.keys(fields).every(isSystemField)) operations.add('UPDATE');
  return [...operations].map((operation) => [operation, table.name]);
}

/** What the changes count as under rate limits. Only what is granted counts, so a stranger cannot use a limit up. */
export async function operationsOf(scope: Scope, changes: readonly DocumentChange[]): Promise<LimitedOperation[]> {
  const { runtime, access } = scope;
  const operations = await Promise.all(
    changes.map(async (change): Promise<LimitedOperation[]> => {
      if (change.kind === 'create') return insertsOf(runtime.app, change.table, change.fields);
      if (change.kind === 'upsert')
        return [...insertsOf(runtime.app, change.table, change.fields), ['UPDATE', change.table.name]];
      return change.table ? updatesOf(scope, change.table, change) : [];
    }),
  );
  return operations.flat().filter(([operation, table]) => access.allowed(operation, table));
}
