/** Where refs and containers lead within one type of workspace. */
import type { Access } from './access.js';
import type { Container, Field, QName, Structure, Table, WorkspaceType } from './app.js';
import { isReference } from './field-types/fields.js';
import { concreteTables, findMember } from './names.js';
import { ID, isSystemField, PARENT_ID } from './system-fields.js';

/** Whether `include` and paths can go through this field. */
export function isFollowable(field: Field): boolean {
  return field.type === 'ref' && field.name !== ID;
}

/** The containers that hold records of a table, each with its own table. */
export function holdersOf(workspace: WorkspaceType, child: Structure): [Table, Container][] {
  return concreteTables(workspace.members).flatMap((table) =>
    [...table.containers.values()]
      .filter((container) => container.of === child.name)
      .map((container): [Table, Container] => [table, container]),
  );
}

/** The tables that a field may lead to. */
export function targetsOf(workspace: WorkspaceType, structure: Structure, field: Field): Table[] {
  if (!isFollowable(field)) return [];
  if (field.name === PARENT_ID) return [...new Set(holdersOf(workspace, structure).map(([table]) => table))];
  return (
    field.targets?.flatMap((name) => findMember(workspace, 'table', name) ?? []) ?? concreteTables(workspace.members)
  );
}

const referenceFields = new WeakMap<Structure, Field[]>();

/** The `ref` and `blob` fields of a structure. */
export function referencesOf(structure: Structure): Field[] {
  let fields = referenceFields.get(structure);
  if (!fields) {
    fields = [...structure.fields.values()].filter((field) => isReference(field) && !isSystemField(field.name));
    referenceFields.set(structure, fields);
  }
  return fields;
}

/** How the records of a container or a reverse ref are found from the record that has them. */
export interface Link {
  readonly of: QName;
  /** Their field that holds its ID. */
  readonly ref: string;
  readonly container?: string;
}

export function linkNamed(structure: Structure, name: string): Link | undefined {
  if (structure.kind !== 'table') return undefined;
  const [container, reverse] = [structure.containers.get(name), structure.reverses?.get(name)];
  if (container) return { of: container.of, ref: PARENT_ID, container: name };
  return reverse && { of: reverse.of, ref: reverse.field };
}

/** The tables with which a nested record is hidden: those above it, at any height, that the access shows only in part. */
export function limitingHolders(workspace: WorkspaceType, access: Access, table: Structure): Table[] {
  if (!access.hasConditions || table.kind !== 'table' || !table.nested) return [];
  const above = new Set(holdersOf(workspace, table).map(([holder]) => holder));
  for (const lower of above) for (const [holder] of holdersOf(workspace, lower)) above.add(holder);
  return [...above].filter(({ name }) => access.grants('SELECT', name)[0]?.where);
}
