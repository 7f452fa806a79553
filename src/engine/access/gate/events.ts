/** The gate's way to the event log. An event shows of a record only what the rules show of it both as it was then and as it is now. */

import type { Table, Tree } from '../../../model/app.js';
import { tableOf } from '../../../model/names.js';
import { ID, QNAME } from '../../../model/system-fields.js';
import { BATCH_ROWS } from '../../../storage/batch.js';
import { type Condition, compare, type Select, underKey } from '../../../storage/select.js';
import type { Change, Event } from '../../runtime/event.js';
import type { Scope } from '../../runtime/scope.js';
import type { EventRow } from '../../runtime/system-relations.js';
import { writtenFields } from '../../values/changes.js';
import { argumentTable, decodeEvent } from '../../values/events.js';
import { mayRead } from '../grants.js';
import { idsByTable } from './directory.js';
import { Judge } from './judge.js';
import { counted, reserveRows } from './metering.js';
import { maskedTo, rowsFor, STORED_ONLY } from './rows.js';

/** A column of the log and its two bounds, both included. */
export type EventRange = readonly [column: 'offset' | 'time', from: bigint, till: bigint];

/** The fields that each record of an event shows, by its ID. One that the caller may not see is absent. */
type Shown = ReadonlyMap<unknown, ReadonlySet<string>>;

async function shownNow(scope: Scope, events: readonly Event[]): Promise<Shown> {
  const changes = events.flatMap((event) => event.changes).filter(({ table }) => mayRead(scope, table));
  const shown = new Map<unknown, ReadonlySet<string>>();
  const entries = changes.map(({ table, record }) => ({ table: table.name, id: record[ID] as number }));
  for (const [name, ids] of idsByTable(entries)) {
    const rows = rowsFor(scope, tableOf(scope.runtime.app, name), STORED_ONLY);
    for (const [id, fields] of await rows.shownAmong([...new Set(ids)])) shown.set(id, fields);
  }
  return shown;
}

/** So that a record which has become visible does not bring along what it held while it was hidden. */
async function shownThen(scope: Scope, now: Shown, { changes }: Event): Promise<Shown> {
  if (!scope.access.hasConditions) return now;
  const shown = new Map<unknown, ReadonlySet<string>>();
  for (const { table, record } of changes) {
    const fields = now.get(record[ID]);
    const earlier = fields && (await new Judge(scope).fieldsShown(table, record));
    if (earlier) shown.set(record[ID], new Set([...earlier].filter((name) => fields.has(name))));
  }
  return shown;
}

/** None, if the change shows nothing. */
function readableChange(scope: Scope, shown: Shown, change: Change): Change[] {
  const fields = shown.get(change.record[ID]);
  if (!fields) return [];
  const record = maskedTo(change.table, change.record, fields);
  switch (change.kind) {
    case 'create':
      return [{ ...change, record }];
    case 'update': {
      const written = Object.entries(change.replaced);
      const kept = written.filter(([name]) => fields.has(name));
      const isHidden = scope.access.hasConditions && written.length > 0 && kept.length === 0;
      return isHidden ? [] : [{ ...change, record, replaced: Object.fromEntries(kept) }];
    }
  }
}

function readableTree(scope: Scope, shown: Shown, table: Table, tree: Tree): Tree {
  const fields = shown.get(tree[ID]);
  const readable: Tree = fields ? { ...maskedTo(table, tree, fields) } : { [QNAME]: table.name };
  for (const { name, of } of table.containers.values()) {
    const child = tableOf(scope.runtime.app, of);
    const children = (tree[name] as Tree[]).filter((inner) => shown.has(inner[ID]));
    readable[name] = children.map((inner) => readableTree(scope, shown, child, inner));
  }
  return readable;
}

/**
 * An ODoc is shown as far as it may be read. Any other argument is shown to those who may send it, unless the command
 * wrote something that they may not read: that has often come from the argument.
 */
function readableArgument(scope: Scope, shown: Shown, event: Event): Tree | undefined {
  const table = argumentTable(scope.type, event);
  if (table) return readableTree(scope, shown, table, event.args as Tree);
  const isReadable = (change: Change): boolean =>
    writtenFields(change).every((name) => shown.get(change.record[ID])?.has(name));
  return scope.access.allowed('EXECUTE', event.command) && event.changes.every(isReadable) ? event.args : undefined;
}

/** The log only grows, so its batches need no common snapshot, and a reader who stops early has read only one. */
async function* eventRows(scope: Scope, [name, from, till]: EventRange): AsyncIterable<EventRow[]> {
  const { events } = scope.runtime.layout;
  const bounds = [compare(events, name, '>=', from), compare(events, name, '<=', till)];
  await reserveRows(scope, events, BATCH_ROWS);
  for (let after: Condition[] | undefined = []; after; ) {
    const select: Select<EventRow> = underKey(events, [scope.wsid], ...bounds, ...after);
    const { rows, isLast } = await scope.runtime.store.firstBatch({ ...select, tenant: scope.allowance.tenant });
    after = isLast ? undefined : [compare(events, 'offset', '>', (rows.at(-1) as EventRow).offset)];
    yield rows;
  }
}

/**
 * The events in a range, each with as much of its argument and its changes as the caller may read. Under rules, one
 * that changed only what is hidden is left out.
 */
export async function* eventsFor(scope: Scope, range: EventRange): AsyncIterable<Event> {
  const { app } = scope.runtime;
  for await (const rows of counted(scope, eventRows(scope, range))) {
    const events = rows.map((row) => decodeEvent(app, row));
    const now = await shownNow(scope, events);
    for (const event of events) {
      const shown = await shownThen(scope, now, event);
      const changes = event.changes.flatMap((change) => readableChange(scope, shown, change));
      if (scope.access.hasConditions && event.changes.length > 0 && changes.length === 0) continue;
      yield { ...event, args: readableArgument(scope, shown, event), changes };
    }
  }
}
