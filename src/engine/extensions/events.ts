/** The `events` of an extension. */

import type { App, Row, Tree } from '../../model/app.js';
import { compare, underKey } from '../../storage/select.js';
import type { Change, Event } from '../runtime/event.js';
import { recordBefore } from '../values/changes.js';
import { decodeEvent } from '../values/events.js';
import { exportTree } from '../values/trees.js';
import type * as api from './api.js';
import { type Invocation, misuse } from './invocation.js';

export function exportArgument(app: App, argument: Tree, isUntyped: boolean): api.Fields {
  return isUntyped ? structuredClone(argument) : exportTree(app, argument);
}

export function exportChange(app: App, change: Change): api.RecordChange {
  const [table, record] = [change.table.name, exportTree(app, change.record, change.table)];
  switch (change.kind) {
    case 'create':
      return { table, isNew: true, record };
    case 'update':
      return { table, isNew: false, record, before: exportTree(app, recordBefore(change) as Row, change.table) };
  }
}

export function exportEvent(
  app: App,
  { offset, time, command, args = {}, untyped = false, changes }: Event,
): api.Event {
  return {
    offset,
    time,
    command,
    args: exportArgument(app, args, untyped),
    changes: changes.map((change) => exportChange(app, change)),
  };
}

function offsetOf(invocation: Invocation, given: number | bigint): number {
  if (!Number.isSafeInteger(Number(given)))
    throw misuse(invocation, 'asks for an event at an offset that is not an integer');
  return Number(given);
}

export function eventReader(invocation: Invocation): api.EventReader {
  const { app, layout } = invocation.runtime;
  return {
    async get(offset) {
      const row = await invocation.reader.get(layout.events, [invocation.wsid, offsetOf(invocation, offset)]);
      return row && exportEvent(app, decodeEvent(app, row));
    },
  };
}

export function eventRangeReader(invocation: Invocation): api.EventRangeReader {
  const { app, layout } = invocation.runtime;
  return {
    ...eventReader(invocation),
    async *read(from = 1) {
      const select = underKey(
        layout.events,
        [invocation.wsid],
        compare(layout.events, 'offset', '>=', offsetOf(invocation, from)),
      );
      for await (const batch of invocation.ranges.stream(select)) {
        for (const row of batch) yield exportEvent(app, decodeEvent(app, row));
      }
    },
  };
}
