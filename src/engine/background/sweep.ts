import type { Row } from '../../model/app.js';
import { keyOf, type Relation } from '../../storage/relation.js';
import { compare } from '../../storage/select.js';
import type { Transaction } from '../../storage/store.js';
import { ratesLock } from '../access/rates.js';
import { discardUpload } from '../blobs/contents.js';
import { nodeLock, subscriberLock } from '../notifications/directory.js';
import type { Pass } from '../runtime/loop.js';
import type { Runtime } from '../runtime/runtime.js';
import { workspaceLock } from '../writes/commit.js';

export const SWEEP_MILLISECONDS = 60_000;
const ROWS_PER_PASS = 200;

/** Deletes what has expired: full buckets, channels of dead nodes, broken uploads and temporary BLOBs. */
export function sweepPass(runtime: Runtime): Pass {
  const { store, layout, clock } = runtime;

  /** Returns whether there may be more. */
  async function sweep<R extends Row>(
    from: Relation<R>,
    name: keyof R & string,
    discard: (rows: readonly R[]) => Promise<unknown>,
  ): Promise<boolean> {
    const rows = await store.select({
      from,
      where: compare(from, name, '<=', clock.now()),
      order: [],
      limit: ROWS_PER_PASS,
    });
    await discard(rows);
    return rows.length === ROWS_PER_PASS;
  }

  function sweepRows<R extends Row>(
    from: Relation<R>,
    name: keyof R & string,
    lockOf: (row: R) => string,
  ): Promise<boolean> {
    const discard = (row: R): Promise<void> => {
      // The row may have been renewed since it was selected.
      const work = async (transaction: Transaction): Promise<void> => {
        const current = await transaction.get(from, keyOf(from, row));
        if (current && (current[name] as number) <= clock.now()) transaction.delete(from, keyOf(from, row));
      };
      return store.transact(lockOf(row), work, { storeOnly: true });
    };
    return sweep(from, name, (rows) => Promise.all(rows.map(discard)));
  }

  return async (isStopped) => {
    const more = [
      await sweepRows(layout.buckets, 'fullAt', () => ratesLock(runtime)),
      await sweepRows(layout.outcomes, 'expires', ({ wsid }) => workspaceLock(runtime, wsid)),
      await sweepRows(layout.channels, 'expires', ({ subscriber }) => subscriberLock(runtime, subscriber)),
      await sweepRows(layout.subscribers, 'expires', ({ subscriber }) => subscriberLock(runtime, subscriber)),
      await sweepRows(layout.nodes, 'expires', ({ id }) => nodeLock(runtime, id)),
      // One at a time, since each takes one of the connections that commands need.
      await sweep(layout.uploads, 'expires', async (rows) => {
        for (const { wsid, content } of rows)
          if (!isStopped()) await discardUpload(runtime, wsid, content, 'if expired');
      }),
    ];
    return more.includes(true) ? clock.now() : undefined;
  };
}
