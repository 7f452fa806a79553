import { setImmediate as nextTurn } from 'node:timers/promises';
import { BATCH_BYTES, BATCH_ROWS, bytesOf } from '../../storage/batch.js';

/**
 * Groups a query's rows. A batch ends when it is full or the query has to wait for its next row, so rows are not held
 * back. If the query fails, the rows before the failure still come out.
 */
export async function* inBatches<T>(source: AsyncIterable<unknown>, decode: (row: unknown) => T): AsyncIterable<T[]> {
  const iterator = source[Symbol.asyncIterator]();
  let pending: Promise<IteratorResult<unknown>> | undefined;
  try {
    for (;;) {
      const batch: T[] = [];
      let turnEnded: Promise<undefined> | undefined;
      try {
        for (let bytes = 0; batch.length < BATCH_ROWS && bytes < BATCH_BYTES; bytes += bytesOf(batch.at(-1))) {
          pending ??= iterator.next();
          const step = await (turnEnded ? Promise.race([pending, turnEnded]) : pending);
          if (!step) break;
          pending = undefined;
          if (step.done) return yield batch;
          batch.push(decode(step.value));
          turnEnded ??= nextTurn(undefined);
        }
      } catch (error) {
        yield batch;
        throw error;
      }
      // Nobody may ask for this row, so its failure must not count as unhandled.
      pending?.catch(() => {});
      yield batch;
      // A query that never waits would otherwise keep every other request from running.
      await turnEnded;
    }
  } finally {
    iterator.return?.().catch(() => {});
  }
}
