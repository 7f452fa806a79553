/** What the names in a read stand for, and whether the caller may read it. */
import type { Field, Structure } from '../../model/app.js';
import { ID } from '../../model/system-fields.js';
import { requireGrant, type Scope } from '../access/enter.js';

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
