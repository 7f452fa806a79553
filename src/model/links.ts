/** Where refs and containers lead within one type of workspace. */
import type { Container, Field, Structure, Table, WorkspaceType } from './app.js';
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
