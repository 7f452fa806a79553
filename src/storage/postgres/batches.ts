/** PostgreSQL sends all the rows that are asked for, so their sizes are added up in SQL. That reads no large value. */

import { BATCH_BYTES, BATCH_ROWS, type Batch, emptyRowBytes } from '../batch.js';
import { lengthsOf } from '../batch-sizes.js';
import type { RawRow, TableRead } from '../driver.js';
import type { Lease } from './connections.js';

/** The numbers of rows that a cursor may fetch, beside one. */
const FETCH_SIZES = [BATCH_ROWS, 100, 20, 4];

function withSizes({ statement, table }: TableRead): string {
  const bytes = [emptyRowBytes(table.columns.length), ...lengthsOf(table)].join(' + ');
  return `(SELECT *, ${bytes} AS row_bytes FROM (${statement.text}) listed) sized`;
}

export async function firstBatch(lease: Lease, read: TableRead): Promise<Batch<RawRow>> {
  const { statement, table, mayBeLarge } = read;
  if (!mayBeLarge) return { rows: await lease.query(statement), isLast: true };
  const summed = `SELECT *, sum(row_bytes) OVER (ROWS UNBOUNDED PRECEDING) AS bytes_so_far FROM ${withSizes(read)}`;
  const text = `SELECT ${table.columnList}, bytes_so_far FROM (${summed}) summed WHERE bytes_so_far - row_bytes < ${BATCH_BYTES}`;
  const rows = await lease.query({ ...statement, text });
  return { rows, isLast: Number(rows.at(-1)?.at(-1) ?? 0) < BATCH_BYTES };
}

/** Each row also says how many of the rows after it fit into a batch. */
function withLookAhead(read: TableRead): string {
  const cases = FETCH_SIZES.map(
    (rows) =>
      `WHEN sum(row_bytes) OVER (ROWS BETWEEN 1 FOLLOWING AND ${rows} FOLLOWING) <= ${BATCH_BYTES} THEN ${rows}`,
  );
  return `SELECT ${read.table.columnList}, CASE ${cases.join(' ')} ELSE 1 END FROM ${withSizes(read)}`;
}

/** Reads through a cursor, in a transaction that the caller ends. */
export async function* allBatches(lease: Lease, read: TableRead): AsyncIterable<Batch<RawRow>> {
  const { statement, mayBeLarge } = read;
  const text = `DECLARE list NO SCROLL CURSOR FOR ${mayBeLarge ? withLookAhead(read) : statement.text}`;
  await lease.script('BEGIN READ ONLY');
  await lease.query({ ...statement, text }, false);
  for (let size = mayBeLarge ? 1 : BATCH_ROWS; ; ) {
    const [rows = []] = await lease.script(`FETCH ${size} FROM list`);
    const isLast = rows.length < size;
    if (mayBeLarge) size = Number(rows.at(-1)?.at(-1));
    yield { rows, isLast };
    if (isLast) return;
  }
}
