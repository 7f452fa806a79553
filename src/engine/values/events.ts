/** The form in which events are stored. */

import type { App, QName, Row, Structure, Table, Tree, WorkspaceType } from '../../model/app.js';
import { type JsonObject, parseExact, stringifyExact, stringifyJson } from '../../model/json.js';
import { storedFields } from '../../model/stored-fields.js';
import { QNAME } from '../../model/system-fields.js';
import { storedValue } from '../../model/values.js';
import type { Change, Event } from '../runtime/event.js';
import type { EventRow } from '../runtime/system-relations.js';
import { encodeTree } from './trees.js';

/** A change in the log. Its kind is not stored: an update is known by `replaced`. */
interface StoredChange {
  record: JsonObject;
  replaced?: JsonObject;
}

/** The `body` of a stored event. Each object names its table or type in `sys.QName`; `null` is an unset field. */
export interface EventBody {
  args?: JsonObject;
  changes: StoredChange[];
  /** An argument of type `any`, which is kept as it came. */
  untyped?: true;
}

function encodeChange(change: Change): StoredChange {
  const record = encodeTree(change.record);
  switch (change.kind) {
    case 'create':
      return { record };
    case 'update': {
      const unset = Object.fromEntries(Object.keys(change.replaced).map((name) => [name, null]));
      return { record, replaced: { ...unset, ...encodeTree(change.replaced) } };
    }
  }
}

/** `parseExact` reads it back. Without a type to go by, the text alone must tell a `number` from a `bigint`. */
export function stringifyBody(body: EventBody): string {
  return body.untyped ? stringifyExact(body) : stringifyJson(body);
}

export function encodeEvent({ wsid, offset, time, command, args, changes, untyped }: Event): EventRow {
  const body: EventBody = {
    ...(args && (untyped ? { args, untyped } : { args: encodeTree(args) })),
    changes: changes.map(encodeChange),
  };
  return { wsid, offset, time, command, body: stringifyBody(body) };
}

/** A value that no longer fits its field's type, as an old argument may not, reads as unset. */
export function decodeStored(app: App, json: JsonObject, name = json[QNAME] as QName): Tree {
  const structure = app.declarations.get(name);
  const tree: Tree = {};
  if (!structure || !('fields' in structure)) return tree;
  for (const field of storedFields(structure)) {
    if (Object.hasOwn(json, field.name)) tree[field.name] = storedValue(field, json[field.name]);
  }
  for (const container of structure.containers.keys()) {
    const children = json[container];
    tree[container] = Array.isArray(children) ? children.map((child) => decodeStored(app, child)) : [];
  }
  return tree;
}

function withoutContainers(tree: Tree): Row {
  return Object.fromEntries(Object.entries(tree).filter(([, value]) => !Array.isArray(value))) as Row;
}

/** Fills the `NOT NULL` fields that were added, with a `DEFAULT`, after a record was written. */
export function withDefaults(structure: Structure, row: Row): Row {
  for (const { name, notNull, default: value } of structure.fields.values()) {
    if (notNull && value !== undefined && (!Object.hasOwn(row, name) || row[name] === undefined)) row[name] = value;
  }
  return row;
}

/** A change to a table that is no longer declared reads as none. */
function decodeChange(app: App, stored: StoredChange): Change | undefined {
  const table = app.declarations.get(stored.record[QNAME] as QName);
  if (table?.kind !== 'table') return undefined;
  const decode = (json: JsonObject): Row => withoutContainers(decodeStored(app, json, table.name));
  const record = withDefaults(table, decode(stored.record));
  return stored.replaced
    ? { kind: 'update', table, record, replaced: decode(stored.replaced) }
    : { kind: 'create', table, record };
}

export function decodeEvent(app: App, { body, ...head }: EventRow): Event {
  const { args, changes, untyped } = parseExact(body) as EventBody;
  return {
    ...head,
    untyped,
    args: args && (untyped ? (args as Tree) : decodeStored(app, args)),
    changes: changes.flatMap((change) => decodeChange(app, change) ?? []),
  };
}

/** The table of an event's argument, if that is an ODoc. */
export function argumentTable({ members }: WorkspaceType, { args, untyped }: Event): Table | undefined {
  const structure = untyped ? undefined : members.get(args?.[QNAME] as QName);
  return structure?.kind === 'table' ? structure : undefined;
}
