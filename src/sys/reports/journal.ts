/** `sys.Journal`: the events of a workspace, with as much of each as the caller may read. */

import type { QueryCode } from '../../engine/runtime/code.js';
import type { Change, Event } from '../../engine/runtime/event.js';
import type { Scope } from '../../engine/runtime/scope.js';
import { writtenFields } from '../../engine/values/changes.js';
import { decodeEvent } from '../../engine/values/events.js';
import { encodeTree } from '../../engine/values/trees.js';
import type { QName, Row, Table, Tree } from '../../model/app.js';
import { badRequest, quote } from '../../model/error.js';
import { type JsonObject, stringifyJson } from '../../model/json.js';
import { tableOf } from '../../model/names.js';
import { ID, isSystemField, QNAME } from '../../model/system-fields.js';
import { compare, underKey } from '../../storage/select.js';
import { mayReadTable, readableJson } from './readable.js';

const IS_NEW: Readonly<Record<Change['kind'], boolean>> = { create: true, update: false };
const DAY = 86_400_000n;
const INT64_MAX = 2n ** 63n - 1n;

/** The column and its two bounds, both included. */
function rangeOf(args: Tree): ['offset' | 'time', bigint, bigint] {
  const [from, till] = [args.From as bigint, args.Till as bigint];
  const { RangeUnit: unit = 'UnixTimestamp', IndexForTimestamps: index = 'sys.WLogDates', EventTypes: types } = args;
  if (types !== 'all') throw badRequest(`EventTypes must be "all", not ${quote(String(types))}`);
  if (index !== 'sys.WLogDates')
    throw badRequest(`IndexForTimestamps must be "sys.WLogDates", not ${quote(String(index))}`);
  if (unit !== 'Offset' && unit !== 'UnixTimestamp')
    throw badRequest(`RangeUnit must be "Offset" or "UnixTimestamp", not ${quote(String(unit))}`);
  const lowest = unit === 'Offset' ? 1n : 0n;
  if (from < lowest || from > till) throw badRequest(`From must be at least ${lowest}, and Till at least From`);
  if (unit === 'Offset') return ['offset', from, till];
  const end = till - (till % DAY) + DAY - 1n;
  return ['time', from - (from % DAY), end < INT64_MAX ? end : INT64_MAX];
}

function readableTree(scope: Scope, table: Table, tree: Tree): JsonObject {
  const json = readableJson(scope, table, tree as Row);
  for (const { name, of } of table.containers.values()) {
    const child = tableOf(scope.runtime.app, of);
    const children = tree[name] as Tree[];
    if (children.length > 0 && mayReadTable(scope, child))
      json[name] = children.map((inner) => readableTree(scope, child, inner));
  }
  return json;
}

function mayReadWritten({ access }: Scope, change: Change): boolean {
  const allowed = access.allowed('SELECT', change.table.name);
  return writtenFields(change).every((name) => allowed?.has(name));
}

/**
 * An ODoc is shown as far as it may be read. Any other argument is shown to those who may send it, unless the command
 * wrote a field that they may not read: its value has often come from the argument.
 */
function argumentOf(scope: Scope, { args, untyped, command, changes }: Event): JsonObject {
  const structure = !untyped && scope.type.members.get(args?.[QNAME] as QName);
  if (args && structure && structure.kind === 'table') return readableTree(scope, structure, args);
  if (!args || !scope.access.allowed('EXECUTE', command)) return {};
  if (!changes.every((change) => mayReadWritten(scope, change))) return {};
  return untyped ? args : encodeTree(args);
}

function cudOf(scope: Scope, change: Change): JsonObject {
  const { table, record } = change;
  const written = writtenFields(change);
  const omit = [...table.fields.keys()].filter((name) => !isSystemField(name) && !written.includes(name));
  const fields = readableJson(scope, table, record, { omit, zeroes: true });
  return { [ID]: fields[ID], [QNAME]: table.name, IsNew: IS_NEW[change.kind], fields };
}

export const journal: QueryCode = async function* (scope, args) {
  const { app, store, layout } = scope.runtime;
  const [name, from, till] = rangeOf(args);
  const select = underKey(
    layout.events,
    [scope.wsid],
    compare(layout.events, name, '>=', from),
    compare(layout.events, name, '<=', till),
  );
  for await (const batch of store.stream(select)) {
    for (const event of batch.map((row) => decodeEvent(app, row))) {
      const cuds = event.changes
        .filter(({ table }) => table.family !== 'O' && mayReadTable(scope, table))
        .map((change) => cudOf(scope, change));
      const about = { [QNAME]: event.command, RegisteredAt: event.time, Synced: false, SyncedAt: 0, DeviceID: 0 };
      yield {
        Offset: event.offset,
        EventTime: event.time,
        Event: stringifyJson({ ...about, args: argumentOf(scope, event), cuds }),
      };
    }
  }
};
