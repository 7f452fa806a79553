/** Which grants the changes that callers ask for directly need. */
import type { Operation, QName, Structure, Table, Tree } from '../../model/app.js';
import { insertableFields, isWritable } from '../../model/capabilities.js';
import { VerandaError } from '../../model/error.js';
import type { JsonObject } from '../../model/json.js';
import { mustBeGiven } from '../../model/stored-fields.js';
import { ID, IS_ACTIVE, isSystemField } from '../../model/system-fields.js';
import { mayRead, refusal, requireGrant } from '../access/grants.js';
import type { Draft, UsedGrant } from '../runtime/command.js';
import type { Scope } from '../runtime/scope.js';
import { atField, placeOf } from '../values/refusals.js';
import { walkTree } from '../values/trees.js';

/** The operation that an update with these changed fields is. */
export function updateOperation(fields: JsonObject): Operation {
  const active = fields[IS_ACTIVE];
  return active === undefined || active === null ? 'UPDATE' : active === false ? 'DEACTIVATE' : 'ACTIVATE';
}

/** Refuses a caller who may do none of the operations on a table. `status` is for a table that takes no direct writes. */
export function requireAnyWrite(scope: Scope, table: Table, operations: readonly Operation[], status = 400): void {
  if (!isWritable(table)) {
    if (table.family !== 'O') throw refusal(scope, `${table.name} is written only by the server itself`);
    throw new VerandaError(status, `${table.name} cannot be written directly: it arises only as a command's argument`);
  }
  const granted = operations.find((operation) => scope.access.allowed(operation, table.name));
  requireGrant(scope, granted ?? (operations[0] as Operation), table.name);
}

/** Refuses an update by a caller who may change nothing in the table. What it needs exactly depends on the record. */
export function admitUpdate(scope: Scope, table: Table, fields: JsonObject): void {
  const asked = updateOperation(fields);
  requireAnyWrite(scope, table, Object.keys(fields).length === 1 ? [asked] : ['UPDATE', asked]);
}

/** Whether a field is in the caller's role document. */
export function mayName(scope: Scope, structure: Structure, field: string): boolean {
  const isGranted = (operation: Operation): boolean =>
    scope.access.allowed(operation, structure.name)?.has(field) === true;
  return mayRead(scope, structure, field) || isGranted('INSERT') || isGranted('UPDATE');
}

function use(scope: Scope, operation: Operation, table: QName, fields: readonly string[], place: string): UsedGrant {
  const allowed = scope.access.allowed(operation, table);
  const lacking = allowed ? fields.find((name) => !allowed.has(name)) : '';
  if (lacking !== undefined) atField(placeOf(place, lacking), () => requireGrant(scope, operation, table, fields));
  return [operation, table, fields];
}

export function authorizeCreate(scope: Scope, table: Table, fields: readonly string[], place: string): UsedGrant {
  if (!isWritable(table)) requireAnyWrite(scope, table, ['INSERT']);
  const used = use(scope, 'INSERT', table.name, fields, place);
  if (insertableFields(scope.access, table)) return used;
  const required = [...table.fields.values()].filter(mustBeGiven);
  const nameable = required.map(({ name }) => name).filter((name) => mayName(scope, table, name));
  use(scope, 'INSERT', table.name, nameable, place);
  const message = `INSERT on ${table.name} is not granted for all of its NOT NULL fields`;
  throw refusal(scope, message, { code: 'not_granted', field: place || undefined });
}

export function authorizeUpdate(scope: Scope, table: Table, changed: JsonObject): UsedGrant {
  const ordinary = Object.keys(changed).filter((name) => !isSystemField(name));
  const operation = updateOperation(changed);
  if (operation !== 'UPDATE' && ordinary.length > 0) {
    const message = `${IS_ACTIVE} cannot be changed together with other fields`;
    throw new VerandaError(403, message, { code: 'invalid_activation', field: IS_ACTIVE });
  }
  return use(scope, operation, table.name, ordinary, '');
}

/** Leaves the conditions of a grant to be tested when the command ends. */
export function noteAsked({ access }: Scope, { asked }: Draft, id: number, grant: UsedGrant): void {
  if (access.hasConditions) asked.set(id, [...(asked.get(id) ?? []), grant]);
}

/** The same for a staged tree. `grants` are those of its records, in the order in which they were read. */
export function noteCreated(scope: Scope, draft: Draft, tree: Tree, grants: readonly UsedGrant[]): void {
  const each = grants.values();
  if (scope.access.hasConditions)
    walkTree(tree, (node) => noteAsked(scope, draft, node[ID] as number, each.next().value as UsedGrant));
}
