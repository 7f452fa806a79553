/** The gate's way to the event log. An event shows a record only if the caller may see that record as it is now. */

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
import { counted, reserveRows } from './metering.js';
import { rowsFor } from './rows.js';

/** A column of the log and its two bounds, both included. */
export type EventRange = readonly [column: 'offset' | 'time', from: bigint, till: bigint];

type Shows = (table: Table, record: Tree) => boolean;

async function visibilityIn(scope: Scope, events: readonly Event[]): Promise<Shows> {
  const changes = events.flatMap((event) => event.changes).filter(({ table }) => mayRead(scope, table));
  const hidden = new Set<unknown>();
  const entries = changes.map(({ table, record }) => ({ table: table.name, id: record[ID] as number }));
  for (const [name, ids] of idsByTable(entries)) {
    for (const id of await rowsFor(scope, tableOf(scope.runtime.app, name)).hiddenAmong(ids)) hidden.add(id);
  }
  return (table, record) => mayRead(scope, table) && !hidden.has(record[ID]);
}

function readableChange(scope: Scope, change: Change): Change {
  const rows = rowsFor(scope, change.table);
  const record = rows.masked(change.record);
  switch (change.kind) {
    case 'create':
      return { ...change, record };
    case 'update':
      return { ...change, record, replaced: rows.masked(change.replaced) };
  }
}

function readableTree(scope: Scope, shows: Shows, table: Table, tree: Tree): Tree {
  const readable: Tree = shows(table, tree) ? { ...rowsFor(scope, table).masked(tree) } : { [QNAME]: table.name };
  for (const { name, of } of table.containers.values()) {
    const child = tableOf(scope.runtime.app, of);
    const children = (tree[name] as Tree[]).filter((inner) => shows(child, inner));
    readable[name] = children.map((inner) => readableTree(scope, shows, child, inner));
  }
  return readable;
}

/**
 * An ODoc is shown as far as it may be read. Any other argument is shown to those who may send it, unless the command
 * wrote something that they may not read: that has often come from the argument.
 */
function readableArgument(scope: Scope, shows: Shows, event: Event): Tree | undefined {
  const table = argumentTable(scope.type, event);
  if (table) return readableTree(scope, shows, table, event.args as Tree);
  const isReadable = (change: Change): boolean =>
    writtenFields(change).every((name) => shows(change.table, change.record) && mayRead(scope, change.table, name));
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

/** The events in a range, each with as much of its argument and its changes as the caller may read. */
export async function* eventsFor(scope: Scope, range: EventRange): AsyncIterable<Event> {
  const { app } = scope.runtime;
  for await (const rows of counted(scope, eventRows(scope, range))) {
    const events = rows.map((row) => decodeEvent(app, row));
    const shows = await visibilityIn(scope, events);
    for (const event of events) {
      const shown = event.changes.filter(({ table, record }) => shows(table, record));
      const changes = shown.map((change) => readableChange(scope, change));
      yield { ...event, args: readableArgument(scope, shows, event), changes };
    }
  }
}
