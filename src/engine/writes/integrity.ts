import type { Field, Structure } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { tableOf } from '../../model/names.js';
import { CONTAINER, ID, isSystemField, PARENT_ID } from '../../model/system-fields.js';
import type { Change } from '../values/events.js';
import type { Tree } from '../values/trees.js';
import type { Draft } from './draft.js';

const BLOB_TARGETS = ['sys.BLOB'];

const referenceFields = new WeakMap<Structure, Field[]>();

/** The `ref` and `blob` fields of a structure. */
export function referencesOf(structure: Structure): Field[] {
  let fields = referenceFields.get(structure);
  if (!fields) {
    fields = [...structure.fields.values()].filter(
      ({ name, type }) => (type === 'ref' || type === 'blob') && !isSystemField(name),
    );
    referenceFields.set(structure, fields);
  }
  return fields;
}

/** Refuses a reference that does not lead to a record of this workspace and of a table that the field allows. */
export async function checkReference(draft: Draft, structure: Structure, field: Field, row: Tree): Promise<void> {
  const id = row[field.name] as number | undefined;
  if (!id) return;
  const target = await draft.tableOf(id);
  const place = `${structure.name}.${field.name}`;
  if (!target) throw badRequest(`${place} refers to ${id}, but this workspace has no such record`);
  const allowed = field.type === 'blob' ? BLOB_TARGETS : field.targets;
  if (allowed && !allowed.includes(target)) {
    throw badRequest(`${place} must refer to ${allowed.join(' or ')}, but ${id} is a record of another table`);
  }
}

/** Refuses new nested records whose parents lead in a circle, and so to no document. */
export function checkAncestry(changes: readonly Change[]): void {
  const unchecked = new Map<unknown, Change>();
  for (const change of changes) {
    if (change.table.nested && !change.replaced) unchecked.set(change.record[ID], change);
  }
  for (const first of unchecked.values()) {
    const line = new Set<Change>();
    for (let change: Change | undefined = first; change; change = unchecked.get(change.record[PARENT_ID])) {
      if (line.has(change)) throw badRequest(`${PARENT_ID} makes a new ${change.table.name} its own ancestor`);
      line.add(change);
    }
    for (const { record } of line) unchecked.delete(record[ID]);
  }
}

/** Refuses a new nested record unless its parent exists and has a container for it. */
export async function checkParent(draft: Draft, change: Change): Promise<void> {
  const { table, record } = change;
  const [parentId, name] = [record[PARENT_ID] as number | undefined, record[CONTAINER] as string | undefined];
  if (!parentId || !name) throw badRequest(`${table.name} is a nested table and needs ${PARENT_ID} and ${CONTAINER}`);
  const parent = await draft.tableOf(parentId);
  if (!parent) throw badRequest(`${PARENT_ID} refers to ${parentId}, but this workspace has no such record`);
  if (tableOf(draft.runtime.app, parent).containers.get(name)?.of !== table.name) {
    throw badRequest(`The record ${parentId} has no container ${name} for ${table.name}`);
  }
}
