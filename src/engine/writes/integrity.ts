import type { Field, Structure, Table, Tree } from '../../model/app.js';
import { badRequest, type VerandaError } from '../../model/error.js';
import { allowedTargets } from '../../model/field-types/fields.js';
import { tableOf } from '../../model/names.js';
import { storedFields } from '../../model/stored-fields.js';
import { CONTAINER, ID, IS_ACTIVE, PARENT_ID } from '../../model/system-fields.js';
import { listItems } from '../../model/values.js';
import type { Change } from '../runtime/event.js';
import { PROFILE_KINDS } from '../runtime/system-relations.js';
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

export function noSuchTarget(structure: Structure, row: Tree, name: string): VerandaError {
  const place = name === PARENT_ID ? name : `${structure.name}.${name}`;
  return badLink(structure, row, name, `${place} refers to ${row[name]}, but this workspace has no such record`);
}

/** Refuses a reference that does not lead to a record of this workspace and of a table that the field allows. */
export async function checkReference(draft: EventDraft, structure: Structure, field: Field, row: Tree): Promise<void> {
  const id = row[field.name] as number | undefined;
  if (!id) return;
  const target = await draft.tableOf(id);
  const place = `${structure.name}.${field.name}`;
  if (!target) throw noSuchTarget(structure, row, field.name);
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

/** For a ref with `ON DELETE`, which nothing would act on any more if its target were inactive already. */
export async function checkTargetActive(draft: EventDraft, change: Change, { name }: Field): Promise<void> {
  const { table, record } = change;
  const isWritten = writesField(change, name) || writesField(change, IS_ACTIVE);
  const target = isWritten && record[IS_ACTIVE] !== false && (await draft.tableOf(record[name] as number));
  if (!target || !draft.runtime.app.declarations.has(target)) return;
  const row = await draft.transaction.get(draft.runtime.layout.of(target), [
    draft.workspace.wsid,
    record[name] as number,
  ]);
  if (row?.[IS_ACTIVE] !== false) return;
  throw badLink(
    table,
    record,
    name,
    `${table.name}.${name} must refer to an active record, which ${record[name]} is not`,
  );
}

const withUsers = new WeakMap<Table, boolean>();

export function hasUsers(table: Table): boolean {
  if (!withUsers.has(table))
    withUsers.set(
      table,
      storedFields(table).some(({ type, item }) => (item?.type ?? type) === 'user'),
    );
  return withUsers.get(table) === true;
}

/** Refuses a `user` that is nobody's profile. */
export async function checkUsers({ runtime, transaction, occasion }: EventDraft, change: Change): Promise<void> {
  const { table, record } = change;
  for (const { name, type, item } of storedFields(table)) {
    const value = record[name];
    if ((item?.type ?? type) !== 'user' || value === undefined || !writesField(change, name)) continue;
    const users = (item ? listItems(item, value) : [value]).filter((user) => user !== occasion.user);
    const profiles = await Promise.all(users.map((user) => transaction.get(runtime.layout.workspaces, [user])));
    const wrong = users.find((_, at) => !PROFILE_KINDS.includes(profiles[at]?.kind));
    if (wrong === undefined) continue;
    throw badLink(
      table,
      record,
      name,
      `${table.name}.${name} must be the profileWSID of a user, which ${wrong} is not`,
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
  if (!parent) throw noSuchTarget(table, record, PARENT_ID);
  const { app } = draft.runtime;
  // A node with a newer schema may have written to a table that this one does not know.
  if (!app.declarations.has(parent) || tableOf(app, parent).containers.get(name)?.of !== table.name) {
    throw badLink(table, record, CONTAINER, `The record ${parentId} has no container ${name} for ${table.name}`);
  }
}
