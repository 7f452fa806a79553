/** What the names in a read stand for, and whether the caller may read it. */
import type { Field, Structure, Table } from '../../model/app.js';
import { concreteTables, findMember } from '../../model/names.js';
import { ID, PARENT_ID } from '../../model/system-fields.js';
import { requireGrant, type Scope } from '../scope.js';

export const ID_ALIAS = 'id';

/** The field that a name stands for. `id` means `sys.ID` unless the structure has something of that name. */
export function fieldNamed(structure: Structure, name: string): Field | undefined {
  const isAlias = name === ID_ALIAS && !structure.fields.has(name) && !structure.containers.has(name);
  return structure.fields.get(isAlias ? ID : name);
}

/** A query's result is covered by EXECUTE, so all of a type is readable. */
export function mayRead(scope: Scope, structure: Structure, field?: string): boolean {
  if (structure.kind === 'type') return true;
  const allowed = scope.access.allowed('SELECT', structure.name);
  return allowed !== undefined && (field === undefined || allowed.has(field));
}

export function requireRead(scope: Scope, structure: Structure, ...fields: string[]): void {
  if (structure.kind !== 'type') requireGrant(scope, 'SELECT', structure.name, fields);
}

export function isFollowable(field: Field): boolean {
  return field.type === 'ref' && field.name !== ID;
}

/** The tables of this workspace that a ref may lead to. */
export function targetsOf(scope: Scope, structure: Structure, field: Field): Table[] {
  if (field.targets) return field.targets.flatMap((name) => findMember(scope.type, 'table', name) ?? []);
  const tables = concreteTables(scope.type.members);
  if (field.name !== PARENT_ID) return tables;
  return tables.filter((table) => [...table.containers.values()].some((container) => container.of === structure.name));
}
