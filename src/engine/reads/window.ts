import type { ReadRequest } from './request.js';

/** What `windowOf` has learnt about the rows outside the window. */
export interface Tally {
  /** How many rows it has seen. They are all of them if it was asked to count. */
  seen: number;
  /** Whether a row follows the window. Only known if it was asked for a cursor or to count. */
  hasMore: boolean;
}

/** Applies `skip` and `limit`. It yields no empty batch, and reads no further than it must. */
export async function* windowOf<T>(
  batches: AsyncIterable<T[]>,
  {
    skip = 0,
    limit = Number.POSITIVE_INFINITY,
    count,
    cursor,
  }: Pick<ReadRequest, 'skip' | 'limit' | 'count' | 'cursor'>,
  tally: Tally,
): AsyncIterable<T[]> {
  const end = skip + limit;
  for await (const batch of batches) {
    const rows = batch.slice(Math.max(skip - tally.seen, 0), Math.max(end - tally.seen, 0));
    tally.seen += batch.length;
    tally.hasMore = tally.seen > end;
    if (rows.length > 0) yield rows;
    if (!count && (cursor === undefined ? tally.seen >= end : tally.hasMore)) return;
  }
}
