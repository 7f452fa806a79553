/** Bounds in bytes what a schema change or a backup holds at a time. */
import type { Row } from '../model/app.js';
import { BATCH_BYTES, BATCH_ROWS, bytesOf, emptyRowBytes, largestRowBytes } from './batch.js';
import type { Connection, Statement } from './driver.js';
import type { Relation } from './relation.js';
import type { SqlTable } from './sql-table.js';
import { Staging } from './staging.js';

/** The SQL for the bytes of each column whose size varies. Both databases know them without reading the value. */
export function lengthsOf({ columns }: SqlTable): string[] {
  return columns
    .filter(({ type }) => type === 'text' || type === 'bytes')
    .map(({ sql }) => `COALESCE(octet_length(${sql}), 0)`);
}

/** Divides the rows of a statement, `BATCH_ROWS` at most, into batches, and returns the number of rows in each. */
export async function batchSizes(
  connection: Connection,
  relation: Relation,
  table: SqlTable,
  { text, parameters }: Statement,
): Promise<number[]> {
  const lengths = lengthsOf(table);
  const fitting = Math.ceil(BATCH_BYTES / largestRowBytes(relation));
  if (lengths.length === 0 || fitting >= BATCH_ROWS / 2) return [Math.min(fitting, BATCH_ROWS)];

  const sizes: number[] = [];
  let bytes = BATCH_BYTES;
  for (const raw of await connection.query({ text: `SELECT ${lengths.join(', ')} FROM (${text}) page`, parameters })) {
    const isNext = bytes >= BATCH_BYTES;
    sizes.push(isNext ? 1 : (sizes.pop() as number) + 1);
    bytes = raw.reduce<number>((sum, length) => sum + Number(length), isNext ? 0 : bytes);
    bytes += emptyRowBytes(table.columns.length);
  }
  return sizes;
}

/** Staged writes that know when they have become a batch. */
export class MeasuredStaging extends Staging {
  #bytes = 0;

  readonly isFull = (): boolean => this.#bytes >= BATCH_BYTES;

  override put<R extends Row>(relation: Relation<R>, row: R): void {
    this.#bytes += bytesOf(row);
    super.put(relation, row);
  }
}
