/** Makes clean-ups for the rows that hold the time at which they expire. */
import type { Row } from '../../model/app.js';
import { keyOf, type Relation } from '../../storage/relation.js';
import { compare } from '../../storage/select.js';
import type { Transaction } from '../../storage/store.js';
import type { Runtime } from './runtime.js';

const ROWS_PER_PASS = 200;

/** Hands `discard` some of the rows whose column `name` is in the past, and returns whether there may be more. */
export async function withExpiredRows<R extends Row>(
  { store, clock }: Runtime,
  from: Relation<R>,
  name: keyof R & string,
  discard: (rows: readonly R[]) => Promise<unknown>,
): Promise<boolean> {
  const where = compare(from, name, '<=', clock.now());
  const rows = await store.select({ from, where, order: [], limit: ROWS_PER_PASS });
  await discard(rows);
  return rows.length === ROWS_PER_PASS;
}

/** Deletes some expired rows, each under the lock of its writers, and returns whether there may be more. */
export function deleteExpiredRows<R extends Row>(
  runtime: Runtime,
  from: Relation<R>,
  name: keyof R & string,
  lockOf: (row: R) => string,
): Promise<boolean> {
  const { store, clock } = runtime;
  const discard = (row: R): Promise<void> => {
    // The row may have been renewed since it was selected.
    const work = async (transaction: Transaction): Promise<void> => {
      const current = await transaction.get(from, keyOf(from, row));
      if (current && (current[name] as number) <= clock.now()) transaction.delete(from, keyOf(from, row));
    };
    return store.transact(lockOf(row), work, { storeOnly: true });
  };
  return withExpiredRows(runtime, from, name, (rows) => Promise.all(rows.map(discard)));
}
