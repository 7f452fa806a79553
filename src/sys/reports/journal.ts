/** `sys.Journal`: the events of a workspace, with as much of each as the caller may read. */

import { type EventRange, eventsFor } from '../../engine/access/gate/events.js';
import type { QueryCode } from '../../engine/runtime/code.js';
import type { Change, Event } from '../../engine/runtime/event.js';
import type { Scope } from '../../engine/runtime/scope.js';
import { writtenFields } from '../../engine/values/changes.js';
import { argumentTable } from '../../engine/values/events.js';
import { answerTree } from '../../engine/values/trees.js';
import type { Row, Table, Tree } from '../../model/app.js';
import { badRequest, quote } from '../../model/error.js';
import { type JsonObject, stringifyJson } from '../../model/json.js';
import { tableOf } from '../../model/names.js';
import { ID, isSystemField, QNAME } from '../../model/system-fields.js';
import { readableJson } from './readable.js';

const IS_NEW: Readonly<Record<Change['kind'], boolean>> = { create: true, update: false };
const DAY = 86_400_000n;
const INT64_MAX = 2n ** 63n - 1n;

function rangeOf(args: Tree): EventRange {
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

function documentJson(scope: Scope, table: Table, tree: Tree): JsonObject {
  const json = readableJson(scope, table, tree as Row);
  for (const { name, of } of table.containers.values()) {
    const children = tree[name] as Tree[];
    if (children.length > 0)
      json[name] = children.map((child) => documentJson(scope, tableOf(scope.runtime.app, of), child));
  }
  return json;
}

function argumentOf(scope: Scope, event: Event): JsonObject {
  const { args = {}, untyped } = event;
  const table = argumentTable(scope.type, event);
  if (table) return documentJson(scope, table, args);
  return untyped ? args : answerTree(scope.runtime.app, args);
}

function cudOf(scope: Scope, change: Change): JsonObject {
  const { table, record } = change;
  const written = writtenFields(change);
  const omit = [...table.fields.keys()].filter((name) => !isSystemField(name) && !written.includes(name));
  const fields = readableJson(scope, table, record, { omit, zeroes: true });
  return { [ID]: fields[ID], [QNAME]: table.name, IsNew: IS_NEW[change.kind], fields };
}

export const journal: QueryCode = async function* (scope, args) {
  for await (const event of eventsFor(scope, rangeOf(args))) {
    const cuds = event.changes.filter(({ table }) => table.family !== 'O').map((change) => cudOf(scope, change));
    const about = { [QNAME]: event.command, RegisteredAt: event.time, Synced: false, SyncedAt: 0, DeviceID: 0 };
    yield {
      Offset: event.offset,
      EventTime: event.time,
      Event: stringifyJson({ ...about, args: argumentOf(scope, event), cuds }),
    };
  }
};
