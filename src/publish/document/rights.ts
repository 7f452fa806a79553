/** What a role's access comes to, for one structure. */
import type { Access } from '../../model/access.js';
import type { App, Container, Field, Reverse, Structure, Table, Unique, WorkspaceType } from '../../model/app.js';
import { insertableFields, isWritable } from '../../model/capabilities.js';
import { targetsOf } from '../../model/links.js';
import { findMember, structureOf } from '../../model/names.js';
import { isServerSet } from '../../model/stored-fields.js';
import { isSystemField } from '../../model/system-fields.js';

/** One role in one type of workspace. */
export interface Audience {
  readonly app: App;
  readonly workspace: WorkspaceType;
  readonly access: Access;
}

/**
 * The ways in which a structure travels. `Select` is a stored record or view row, `Row` a query's row,
 * `Result` a command's result, and `Args` a function's argument. `Upsert` is what an `upsert` may bring.
 */
export type Form = 'Select' | 'Row' | 'Result' | 'Args' | 'Insert' | 'Update' | 'Upsert';

export function isInput(form: Form): boolean {
  return form === 'Args' || form === 'Insert' || form === 'Update' || form === 'Upsert';
}

/** The values to which the role may set `sys.IsActive`. */
export function activeStates({ access }: Audience, table: Table): boolean[] {
  return [true, false].filter((active) => access.allowed(active ? 'ACTIVATE' : 'DEACTIVATE', table.name));
}

/** What an `upsert` may write, be it by creating or by updating. */
function upsertedNames({ access }: Audience, table: Table): Set<string> {
  const updated = isWritable(table) ? access.allowed('UPDATE', table.name) : undefined;
  return new Set([...(insertableFields(access, table) ?? []), ...(updated ?? [])]);
}

/** What an `upsert` may bring: that, and the fields of a unique that the role can read, by which it finds a record. */
function sentNames(audience: Audience, table: Table): Set<string> {
  const read = audience.access.allowed('SELECT', table.name);
  const keys = table.uniques
    .flatMap(({ fields }) => fields)
    .filter((name) => read?.has(name) && !isServerSet(table.fields.get(name) as Field));
  return new Set([...upsertedNames(audience, table), ...keys]);
}

/** The uniques by which the role can upsert: each of their fields may be sent or has a default. */
export function upsertKeys(audience: Audience, table: Table): Unique[] {
  if (upsertedNames(audience, table).size === 0) return [];
  const sent = sentNames(audience, table);
  const isFilled = (field: Field): boolean =>
    sent.has(field.name) || field.default !== undefined || field.serverDefault !== undefined;
  return table.uniques.filter(({ fields }) => fields.every((name) => isFilled(table.fields.get(name) as Field)));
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
  if (structure.kind === 'table' && form === 'Upsert') {
    return upsertKeys(audience, structure).length > 0 ? sentNames(audience, structure) : undefined;
  }
  // EXECUTE covers the whole of a function's argument and result.
  const fields = [...structure.fields.values()];
  const travelling = form === 'Args' ? fields.filter((field) => !field.computed && !isServerSet(field)) : fields;
  return new Set(travelling.map(({ name }) => name));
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
  if (form === 'Update' || form === 'Upsert') return [];
  return [...structure.containers.values()]
    .map((container): [Container, Structure] => [container, structureOf(audience.app, container.of)])
    .filter(([, child]) => mayUse(audience, child, form));
}

/** The reverse refs whose records the role can have included. It must be able to read the ref that leads back. */
export function reversesIn({ workspace, access }: Audience, structure: Structure, form: Form): [Reverse, Table][] {
  if (form !== 'Select' || structure.kind !== 'table') return [];
  return [...(structure.reverses?.values() ?? [])].flatMap((reverse): [Reverse, Table][] => {
    const table = findMember(workspace, 'table', reverse.of);
    return table && access.allowed('SELECT', table.name)?.has(reverse.field) ? [[reverse, table]] : [];
  });
}

/** Its containers and reverse refs. */
export function childrenIn(audience: Audience, structure: Structure, form: Form): (Container | Reverse)[] {
  return [...containersIn(audience, structure, form), ...reversesIn(audience, structure, form)].map(([link]) => link);
}

/** The tables whose records `include` can put in the place of this field. */
export function readableTargets(audience: Audience, structure: Structure, field: Field): Table[] {
  return targetsOf(audience.workspace, structure, field).filter((table) => mayUse(audience, table, 'Select'));
}

/** Whether code may fill in a new record's `NOT NULL` fields, so that none is sure to be needed. */
export function isFilledByTriggers(structure: Structure): boolean {
  return structure.kind === 'table' && (structure.triggers?.INSERT.length ?? 0) > 0;
}
