import type { Field, Structure, Tree } from '../../model/app.js';
import { badRequest, type VerandaError } from '../../model/error.js';
import { allowedTargets } from '../../model/field-types/fields.js';
import { tableOf } from '../../model/names.js';
import { CONTAINER, ID, PARENT_ID } from '../../model/system-fields.js';
import type { Change } from '../runtime/event.js';
import { writesField } from '../values/changes.js';
import { about } from '../values/faults.js';
import type { EventDraft } from './draft.js';

function badLink(
  structure: Structure,
  row: Tree,
  name: string,
  message: string,
  code = 'invalid_reference',
): VerandaError {
  return about(badRequest(message, { code }), structure, row, [name]);
}

/** Refuses a reference that does not lead to a record of this workspace and of a table that the field allows. */
export async function checkReference(draft: EventDraft, structure: Structure, field: Field, row: Tree): Promise<void> {
  const id = row[field.name] as number | undefined;
  if (!id) return;
  const target = await draft.tableOf(id);
  const place = `${structure.name}.${field.name}`;
  if (!target)
    throw badLink(structure, row, field.name, `${place} refers to ${id}, but this workspace has no such record`);
  const allowed = allowedTargets(field);
  if (allowed && !allowed.includes(target)) {
    throw badLink(
      structure,
      row,
      field.name,
      `${place} must refer to ${allowed.join(' or ')}, but ${id} is a record of another table`,
    );
  }
}

/** Refuses new nested records whose parents lead in a circle, and so to no document. */
export function checkAncestry(changes: readonly Change[]): void {
  const unchecked = new Map<unknown, Change>();
  for (const change of changes) {
    if (change.table.nested && writesField(change, PARENT_ID)) unchecked.set(change.record[ID], change);
  }
  for (const first of unchecked.values()) {
    const line = new Set<Change>();
    for (let change: Change | undefined = first; change; change = unchecked.get(change.record[PARENT_ID])) {
      if (line.has(change))
        throw badLink(
          change.table,
          change.record,
          PARENT_ID,
          `${PARENT_ID} makes a new ${change.table.name} its own ancestor`,
        );
      line.add(change);
    }
    for (const { record } of line) unchecked.delete(record[ID]);
  }
}

/** Refuses a new nested record unless its parent exists and has a container for it. */
export async function checkParent(draft: EventDraft, change: Change): Promise<void> {
  const { table, record } = change;
  const [parentId, name] = [record[PARENT_ID] as number | undefined, record[CONTAINER] as string | undefined];
  if (!parentId || !name) {
    const message = `${table.name} is a nested table and needs ${PARENT_ID} and ${CONTAINER}`;
    throw badLink(table, record, parentId ? CONTAINER : PARENT_ID, message, 'required');
  }
  const parent = await draft.tableOf(parentId);
  if (!parent)
    throw badLink(
      table,
      record,
      PARENT_ID,
      `${PARENT_ID} refers to ${parentId}, but this workspace has no such record`,
    );
  const { app } = draft.runtime;
  // A node with a newer schema may have written to a table that this one does not know.
  if (!app.declarations.has(parent) || tableOf(app, parent).containers.get(name)?.of !== table.name) {
    throw badLink(table, record, CONTAINER, `The record ${parentId} has no container ${name} for ${table.name}`);
  }
}
