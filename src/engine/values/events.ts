import type { App, Projector, QName, Row, Structure, Table, Trigger, WriteOperation } from '../../model/app.js';
import { type JsonObject, parseExact, stringifyJson } from '../../model/json.js';
import { IS_ACTIVE, QNAME } from '../../model/system-fields.js';
import { valueOfType } from '../../model/values.js';
import type { EventRow } from '../runtime/system-relations.js';
import { encodeTree, type Tree } from './trees.js';

export interface Change {
  readonly table: Table;
  /** The whole record as the event leaves it. */
  readonly record: Row;
  /** For an existing record: what the fields that were written held until now. Absent for a new one. */
  readonly replaced?: Row;
}

export interface Event {
  readonly wsid: number;
  readonly offset: number;
  readonly time: number;
  readonly command: QName;
  readonly args?: Tree | undefined;
  /** Whether `args` is JSON of any form, as opposed to a checked tree. */
  readonly untyped?: boolean | undefined;
  readonly changes: readonly Change[];
}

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

function kindsOf({ record, replaced }: Change): WriteOperation[] {
  if (!replaced) return ['INSERT'];
  if (!(IS_ACTIVE in replaced) || replaced[IS_ACTIVE] === record[IS_ACTIVE]) return ['UPDATE'];
  return ['UPDATE', record[IS_ACTIVE] ? 'ACTIVATE' : 'DEACTIVATE'];
}

function fires(trigger: Trigger, event: Event): boolean {
  switch (trigger.kind) {
    case 'execute':
      return trigger.commands.has(event.command);
    case 'param':
      return !event.untyped && trigger.types.has(event.args?.[QNAME] as QName);
    case 'change':
      return event.changes.some(
        (change) => trigger.tables.has(change.table.name) && kindsOf(change).some((kind) => trigger.changes.has(kind)),
      );
  }
}

export function isTriggered(projector: Projector, event: Event): boolean {
  return projector.triggers.some((trigger) => fires(trigger, event));
}
