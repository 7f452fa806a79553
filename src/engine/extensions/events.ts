/** The `events` of an extension. */
import { compare, underKey } from '../../storage/select.js';
import { decodeEvent, type Event } from '../values/events.js';
import { exportTree, type Tree } from '../values/trees.js';
import type * as api from './api.js';
import { misuse, type Site } from './invocation.js';

export function exportArgument(argument: Tree, isUntyped: boolean): api.Fields {
  return isUntyped ? structuredClone(argument) : exportTree(argument);
}

export function exportEvent({ offset, time, command, args = {}, untyped = false, changes }: Event): api.Event {
  return {
    offset,
    time,
    command,
    args: exportArgument(args, untyped),
    changes: changes.map(({ table, record, replaced }) => ({
      table: table.name,
      isNew: !replaced,
      record: exportTree(record),
      ...(replaced && { before: exportTree({ ...record, ...replaced }) }),
    })),
  };
}

function offsetOf(site: Site, given: number | bigint): number {
  if (!Number.isSafeInteger(Number(given))) throw misuse(site, 'asks for an event at an offset that is not an integer');
  return Number(given);
}

export function eventReader(site: Site): api.EventReader {
  const { app, layout } = site.runtime;
  return {
    async get(offset) {
      const row = await site.reader.get(layout.events, [site.wsid, offsetOf(site, offset)]);
      return row && exportEvent(decodeEvent(app, row));
    },
  };
}

export function eventRangeReader(site: Site): api.EventRangeReader {
  const { app, layout } = site.runtime;
  return {
    ...eventReader(site),
    async *read(from = 1) {
      const select = underKey(layout.events, [site.wsid], compare(layout.events, 'offset', '>=', offsetOf(site, from)));
      for await (const batch of site.ranges.stream(select)) {
        for (const row of batch) yield exportEvent(decodeEvent(app, row));
      }
    },
  };
}
