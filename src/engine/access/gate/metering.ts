/** Counts the rows that are read for a caller against their share of memory. */
import type { Row } from '../../../model/app.js';
import { BATCH_BYTES, BATCH_ROWS, type Batch, bytesOf, largestRowBytes } from '../../../storage/batch.js';
import type { Relation } from '../../../storage/relation.js';
import type { Select } from '../../../storage/select.js';
import { readerOf, type Scope } from '../../runtime/scope.js';

/**
 * Waits for the memory that some rows of a relation may take, as objects and again as text. An extension does not wait:
 * it may hold its workspace's turn, for which those who have the memory are waiting.
 */
export function reserveRows({ allowance, reader }: Scope, relation: Relation, rows: number): Promise<void> | undefined {
  if (reader) return undefined;
  const largest = largestRowBytes(relation);
  return allowance.reserve(2 * (rows === 1 ? largest : Math.min(rows * largest, BATCH_BYTES)));
}

/** Passes batches on, each in a turn of its own. One counts until the next is asked for. */
export async function* counted<T>({ allowance }: Scope, batches: AsyncIterable<T>): AsyncIterable<T> {
  for await (const batch of batches) {
    const bytes = bytesOf(batch);
    allowance.use(bytes);
    try {
      await allowance.pace(bytes);
      yield batch;
    } finally {
      allowance.free(bytes);
    }
  }
}

export async function* meteredBatches<R extends Row>(scope: Scope, select: Select<R>): AsyncIterable<Batch<R>> {
  await reserveRows(scope, select.from, Math.min(select.limit ?? BATCH_ROWS, BATCH_ROWS));
  yield* counted(scope, readerOf(scope).batches({ ...select, tenant: scope.allowance.tenant }));
}
