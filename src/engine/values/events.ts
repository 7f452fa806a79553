/** The form in which events are stored. */

import type { App, QName, Row, Structure, Tree } from '../../model/app.js';
import { type JsonObject, parseExact, stringifyJson } from '../../model/json.js';
import { QNAME } from '../../model/system-fields.js';
import { valueOfType } from '../../model/values.js';
import type { Change, Event } from '../runtime/event.js';
import type { EventRow } from '../runtime/system-relations.js';
import { encodeTree } from './trees.js';

/** The `body` of a stored event. Each object names its table or type in `sys.QName`; `null` is an unset field. */
export interface EventBody {
  args?: JsonObject;
  changes: { record: JsonObject; replaced?: JsonObject }[];
  /** An argument of type `any`, which is kept as it came. */
  untyped?: true;
}

/** The names of the fields that a change wrote. */
export function writtenFields({ record, replaced }: Change): string[] {
  return replaced ? Object.keys(replaced) : Object.keys(record).filter((name) => record[name] !== undefined);
}

function encodeReplaced(replaced: Row): JsonObject {
  return { ...Object.fromEntries(Object.keys(replaced).map((name) => [name, null])), ...encodeTree(replaced) };
}

export function encodeEvent({ wsid, offset, time, command, args, changes, untyped }: Event): EventRow {
  const body: EventBody = {
    ...(args && (untyped ? { args, untyped } : { args: encodeTree(args) })),
    changes: changes.map(({ record, replaced }) => ({
      record: encodeTree(record),
      replaced: replaced && encodeReplaced(replaced),
    })),
  };
  return { wsid, offset, time, command, body: stringifyJson(body) };
}

/** A value that no longer fits its field's type, as an old argument may not, reads as unset. */
export function decodeStored(app: App, json: JsonObject, name = json[QNAME] as QName): Tree {
  const structure = app.declarations.get(name);
  const tree: Tree = {};
  if (!structure || !('fields' in structure)) return tree;
  for (const field of structure.fields.values()) {
    if (Object.hasOwn(json, field.name)) tree[field.name] = valueOfType(field.type, json[field.name]);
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

export function decodeEvent(app: App, { body, ...head }: EventRow): Event {
  const { args, changes, untyped } = parseExact(body) as EventBody;
  return {
    ...head,
    untyped,
    args: args && (untyped ? (args as Tree) : decodeStored(app, args)),
    changes: changes.flatMap(({ record, replaced }) => {
      const table = app.declarations.get(record[QNAME] as QName);
      if (table?.kind !== 'table') return [];
      const decode = (json: JsonObject): Row => withoutContainers(decodeStored(app, json, table.name));
      return [{ table, record: withDefaults(table, decode(record)), replaced: replaced && decode(replaced) }];
    }),
  };
}
