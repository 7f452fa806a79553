/**
 * Async projectors. A command leaves a `pending` row for each one that it triggers. A projector's view writes and its
 * position are committed together, so a view never counts an event twice.
 */
import type { Projector } from '../../model/app.js';
import { compare, underKey } from '../../storage/select.js';
import type { Transaction } from '../../storage/store.js';
import type { CommitHook, ProjectorCode } from '../runtime/code.js';
import { type Pass, retryDelay, wake } from '../runtime/loop.js';
import { type Runtime, workspaceTypeOf } from '../runtime/runtime.js';
import type { PendingRow } from '../runtime/service-relations.js';
import type { PositionRow, WorkspaceRow } from '../runtime/system-relations.js';
import { decodeEvent } from '../values/events.js';
import { isTriggered, triggeredProjectors } from '../values/triggers.js';

const EVENTS_PER_COMMIT = 100;
const MILLISECONDS_PER_COMMIT = 250;
const PENDING_PER_ROUND = 200;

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
  projector: Projector,
  from: PositionRow,
  last: number,
  isStopped: () => boolean,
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
  for (const row of await store.select({ ...unseen, limit: Math.min(EVENTS_PER_COMMIT, last - from.offset) })) {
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
async function advance(
  runtime: Runtime,
  transaction: Transaction,
  projector: Projector,
  marks: readonly PendingRow[],
  isStopped: () => boolean,
): Promise<number | undefined> {
  const { layout, clock } = runtime;
  const { wsid, offset: last } = marks.at(-1) as PendingRow;
  const stored = (await transaction.get(layout.positions, [wsid, projector.name])) ?? {
    wsid,
    projector: projector.name,
    offset: 0,
  };
  if ((stored.retryAt ?? 0) > clock.now()) return stored.retryAt;
  const position =
    stored.offset < last ? await project(runtime, transaction, projector, stored, last, isStopped) : stored;
  if (position !== stored) transaction.put(layout.positions, position);
  for (const { offset } of marks)
    if (offset <= position.offset) transaction.delete(layout.pending, [projector.name, wsid, offset]);
  return position.retryAt ?? (position.offset < last ? clock.now() : undefined);
}

/** One pass gives each workspace with work one turn, so that a busy or failing one does not hold up the others. */
export function projectorPass(runtime: Runtime, projector: Projector): Pass {
  const { app, store, layout, clock, backgroundSlots } = runtime;
  const lock = `${app.name} projector ${projector.name}`;
  return async (isStopped) => {
    let next = Number.POSITIVE_INFINITY;
    for (let after = 0; !isStopped(); ) {
      const select = underKey(layout.pending, [projector.name], compare(layout.pending, 'wsid', '>', after));
      const marks = await store.select({ ...select, limit: PENDING_PER_ROUND });
      if (marks.length === 0) break;
      after = (marks.at(-1) as PendingRow).wsid;
      const turn = async (wsid: number): Promise<void> => {
        const own = marks.filter((mark) => mark.wsid === wsid);
        const due = await store.transact(lock, async (transaction) =>
          isStopped() ? undefined : advance(runtime, transaction, projector, own, isStopped),
        );
        // The last workspace of a full round may have more rows than were read.
        const isCut = wsid === after && marks.length === PENDING_PER_ROUND;
        next = Math.min(next, due ?? (isCut ? clock.now() : next));
      };
      await backgroundSlots.within(() => Promise.all([...new Set(marks.map(({ wsid }) => wsid))].map(turn)));
    }
    return next;
  };
}
