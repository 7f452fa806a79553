/** What a role's access comes to, for one structure. */
import type { Access } from '../../model/access.js';
import type { App, Container, Field, Structure, Table, WorkspaceType } from '../../model/app.js';
import { insertableFields, isWritable } from '../../model/capabilities.js';
import { targetsOf } from '../../model/links.js';
import { structureOf } from '../../model/names.js';
import { isSystemField } from '../../model/system-fields.js';

/** One role in one type of workspace. */
export interface Audience {
  readonly app: App;
  readonly workspace: WorkspaceType;
  readonly access: Access;
}

/**
 * The ways in which a structure travels. `Select` is a stored record or view row, `Row` a query's row,
 * `Result` a command's result, and `Args` a function's argument.
 */
export type Form = 'Select' | 'Row' | 'Result' | 'Args' | 'Insert' | 'Update';

export function isInput(form: Form): boolean {
  return form === 'Args' || form === 'Insert' || form === 'Update';
}

/** The values to which the role may set `sys.IsActive`. */
export function activeStates({ access }: Audience, table: Table): boolean[] {
  return [true, false].filter((active) => access.allowed(active ? 'ACTIVATE' : 'DEACTIVATE', table.name));
}

function grantedNames(audience: Audience, structure: Structure, form: Form): ReadonlySet<string> | undefined {
  const { access } = audience;
  if (form === 'Select') return access.allowed('SELECT', structure.name);
  if (structure.kind === 'table' && form === 'Insert') return insertableFields(access, structure);
  if (structure.kind === 'table' && form === 'Update') {
    if (!isWritable(structure)) return undefined;
    return (
      access.allowed('UPDATE', structure.name) ?? (activeStates(audience, structure).length > 0 ? new Set() : undefined)
    );
  }
  // EXECUTE covers the whole of a function's argument and result.
  return new Set(structure.fields.keys());
}

export function mayUse(audience: Audience, structure: Structure, form: Form): boolean {
  return grantedNames(audience, structure, form) !== undefined;
}

/** The fields that the role has in this form. Those that address a new record need no grant. */
export function fieldsIn(audience: Audience, structure: Structure, form: Form): Field[] {
  const granted = grantedNames(audience, structure, form);
  return [...structure.fields.values()].filter(({ name }) =>
    isSystemField(name) && form !== 'Select' ? form !== 'Update' : granted?.has(name),
  );
}

/** The containers whose children the role has in this form. */
export function containersIn(audience: Audience, structure: Structure, form: Form): [Container, Structure][] {
  if (form === 'Update') return [];
  return [...structure.containers.values()]
    .map((container): [Container, Structure] => [container, structureOf(audience.app, container.of)])
    .filter(([, child]) => mayUse(audience, child, form));
}

/** The tables whose records `include` can put in the place of this field. */
export function readableTargets(audience: Audience, structure: Structure, field: Field): Table[] {
  return targetsOf(audience.workspace, structure, field).filter((table) => mayUse(audience, table, 'Select'));
}

/** Whether a new record or an argument must give this field a value. */
export function mustBeSent(field: Field): boolean {
  return field.notNull === true && field.default === undefined;
}
