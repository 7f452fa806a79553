/** Decides when an async projector works in which workspace. Workspaces proceed side by side. */
import type { Projector } from '../../model/app.js';
import { compare, underKey } from '../../storage/select.js';
import { ownerTenant } from '../access/tenants.js';
import { type Pass, POLL_MILLISECONDS, wake } from '../runtime/loop.js';
import type { Runtime } from '../runtime/runtime.js';
import type { PendingRow } from '../runtime/service-relations.js';
import { advance, type Turn } from './projectors.js';

const PENDING_PER_ROUND = 200;

/** The first `pending` rows of each workspace that has some. `mayHaveMore` if a round ended among them. */
async function* pendingWork(
  { store, layout }: Runtime,
  projector: Projector,
): AsyncIterable<{ wsid: number; marks: PendingRow[]; mayHaveMore: boolean }> {
  for (let after = 0, isFull = true; isFull; ) {
    const select = underKey(layout.pending, [projector.name], compare(layout.pending, 'wsid', '>', after));
    const rows = await store.select({ ...select, limit: PENDING_PER_ROUND });
    isFull = rows.length === PENDING_PER_ROUND;
    after = rows.at(-1)?.wsid ?? after;
    for (const wsid of new Set(rows.map((row) => row.wsid))) {
      yield { wsid, marks: rows.filter((row) => row.wsid === wsid), mayHaveMore: isFull && wsid === after };
    }
  }
}

/** Returns when the workspace next needs attention, if it does. */
function takeTurn(runtime: Runtime, wsid: number, turn: Turn): Promise<number | undefined> {
  const { app, store, shares, clock, log } = runtime;
  const { projector, tenant, isStopped } = turn;
  const lock = `${app.name} projector ${projector.name} ${wsid}`;
  const run = async (): Promise<number | undefined> =>
    isStopped()
      ? undefined
      : store.transact(lock, async (transaction) => (isStopped() ? undefined : advance(runtime, transaction, turn)), {
          tenant,
        });
  return shares.background.within(tenant, run).catch((err) => {
    if (!isStopped())
      log.error({ app: app.name, wsid, err }, `Background work failed, and will be tried again: ${projector.name}`);
    return clock.now() + POLL_MILLISECONDS;
  });
}

/** A pass starts a turn in each workspace that has work and no turn yet. It waits for none of them. */
export function projectorPass(runtime: Runtime, projector: Projector): Pass {
  const { clock, shares } = runtime;
  /** The workspaces that have a turn, and whether another pass is to follow it. */
  const running = new Map<number, boolean>();
  /** When the workspaces in which the projector has failed are to be tried again. */
  const resting = new Map<number, number>();
  let hasLeftWork = false;

  function finish(wsid: number, due: number | undefined): void {
    if (due !== undefined) resting.set(wsid, due);
    const isWanted = running.get(wsid) || due !== undefined;
    running.delete(wsid);
    if (isWanted || (hasLeftWork && running.size === 0)) wake(runtime, projector.name);
  }

  return async (isStopped) => {
    hasLeftWork = false;
    for (const [wsid, due] of resting) if (due <= clock.now()) resting.delete(wsid);
    for await (const { wsid, marks, mayHaveMore } of pendingWork(runtime, projector)) {
      if (isStopped()) break;
      if (running.has(wsid)) running.set(wsid, true);
      if (running.has(wsid) || resting.has(wsid)) continue;
      const tenant = await ownerTenant(runtime, wsid);
      const release = shares.queuedTurns.tryTake(tenant);
      hasLeftWork ||= !release;
      if (!release) continue;
      running.set(wsid, mayHaveMore);
      void takeTurn(runtime, wsid, { projector, tenant, marks, isStopped }).then((due) => {
        release();
        finish(wsid, due);
      });
    }
    return [...resting.values()].reduce((earliest, due) => Math.min(earliest, due), Number.POSITIVE_INFINITY);
  };
}
