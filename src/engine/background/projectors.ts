/**
 * Async projectors. A command leaves a `pending` row for each one that it triggers. A projector's view writes and its
 * position are committed together, so a view never counts an event twice.
 */

import type { Projector } from '../../model/app.js';
import type { Tenant } from '../../storage/fair-pool.js';
import { compare, underKey } from '../../storage/select.js';
import type { Transaction } from '../../storage/store.js';
import type { CommitHook, ProjectorCode } from '../runtime/code.js';
import { retryDelay, wake } from '../runtime/loop.js';
import { type Runtime, workspaceTypeOf } from '../runtime/runtime.js';
import type { PendingRow } from '../runtime/service-relations.js';
import type { PositionRow, WorkspaceRow } from '../runtime/system-relations.js';
import { decodeEvent } from '../values/events.js';
import { isTriggered, triggeredProjectors } from '../values/triggers.js';

const EVENTS_PER_COMMIT = 100;
const MILLISECONDS_PER_COMMIT = 250;

/** One turn of a projector in one workspace. */
export interface Turn {
  readonly projector: Projector;
  readonly tenant: Tenant;
  /** Some of the workspace's `pending` rows, from the first on. */
  readonly marks: readonly PendingRow[];
  readonly isStopped: () => boolean;
}

export const markPending: CommitHook = ({ draft: { runtime, transaction, type }, event }) => {
  for (const { name } of triggeredProjectors(type, event, 'async')) {
    transaction.insert(runtime.layout.pending, { projector: name, wsid: event.wsid, offset: event.offset });
    transaction.afterCommit(() => wake(runtime, name));
  }
};

/** Goes through some of a workspace's events up to the offset `last`, and returns the position that it reached. */
async function project(
  runtime: Runtime,
  transaction: Transaction,
  { projector, tenant, isStopped }: Turn,
  from: PositionRow,
  last: number,
): Promise<PositionRow> {
  const { app, store, layout, clock } = runtime;
  const { wsid } = from;
  const run = runtime.code.projectors[projector.name] as ProjectorCode;
  const workspace = (await transaction.get(layout.workspaces, [wsid])) as WorkspaceRow;
  // The schema may have taken the projector out of this kind of workspace since the events.
  const isHere = workspaceTypeOf(runtime, workspace.kind).members.has(projector.name);
  const unseen = underKey(layout.events, [wsid], compare(layout.events, 'offset', '>', from.offset));
  const deadline = performance.now() + MILLISECONDS_PER_COMMIT;
  let position = from;
  const { rows } = await store.firstBatch({
    ...unseen,
    limit: Math.min(EVENTS_PER_COMMIT, last - from.offset),
    tenant,
  });
  for (const row of rows) {
    const event = decodeEvent(app, row);
    try {
      if (isHere && isTriggered(projector, event))
        await transaction.attempt((inner) => run({ runtime, transaction: inner, workspace, event }));
    } catch (error) {
      if (isStopped()) break;
      const failures = (position.failures ?? 0) + 1;
      const err = (error as Error).cause ?? error;
      runtime.log.error(
        { app: app.name, wsid, offset: row.offset, failures, err },
        `${projector.name} failed, and will be tried again`,
      );
      return { ...position, failures, retryAt: clock.now() + retryDelay(failures) };
    }
    position = { wsid, projector: projector.name, offset: row.offset };
    if (isStopped() || performance.now() > deadline) break;
  }
  return position;
}

/** Returns when this workspace next needs attention, if it does. */
export async function advance(runtime: Runtime, transaction: Transaction, turn: Turn): Promise<number | undefined> {
  const { projector, marks } = turn;
  const { layout, clock } = runtime;
  const { wsid, offset: last } = marks.at(-1) as PendingRow;
  const stored = (await transaction.get(layout.positions, [wsid, projector.name])) ?? {
    wsid,
    projector: projector.name,
    offset: 0,
  };
  if ((stored.retryAt ?? 0) > clock.now()) return stored.retryAt;
  const position = stored.offset < last ? await project(runtime, transaction, turn, stored, last) : stored;
  if (position !== stored) transaction.put(layout.positions, position);
  for (const { offset } of marks)
    if (offset <= position.offset) transaction.delete(layout.pending, [projector.name, wsid, offset]);
  return position.retryAt ?? (position.offset < last ? clock.now() : undefined);
}
