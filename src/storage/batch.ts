/** Rows are read in batches that are bounded both in rows and in bytes. Sizes are estimates of memory. */
import type { Relation } from './relation.js';

export const BATCH_ROWS = 500;
/** A batch takes no further row once it has this many bytes. */
export const BATCH_BYTES = 512 * 1024;

/** Allowed for each row and for each of its values, beside the length of text and bytes. */
const ROW_BYTES = 64;
const VALUE_BYTES = 16;

export interface Batch<R> {
  readonly rows: R[];
  /** No row follows. A batch that does not say so may still be the last. */
  readonly isLast: boolean;
}

export function emptyRowBytes(columns: number): number {
  return ROW_BYTES + VALUE_BYTES * columns;
}

/** The size of a row, as an object or as a list of values, with all that is nested in it. */
export function bytesOf(value: unknown): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return VALUE_BYTES + value.length;
  if (typeof value !== 'object' || value === null) return VALUE_BYTES;
  let bytes = ROW_BYTES;
  if (Array.isArray(value)) for (const item of value) bytes += bytesOf(item);
  else for (const name in value) bytes += bytesOf((value as Record<string, unknown>)[name]);
  return bytes;
}

const largestRows = new WeakMap<Relation, number>();

/** The size of the largest row that a relation can hold. It is infinite if a column has no limit. */
export function largestRowBytes(relation: Relation): number {
  let bytes = largestRows.get(relation);
  if (bytes === undefined) {
    bytes = emptyRowBytes(relation.columns.length);
    for (const { type, maxBytes = Number.POSITIVE_INFINITY } of relation.columns) {
      if (type === 'text' || type === 'bytes') bytes += maxBytes;
    }
    largestRows.set(relation, bytes);
  }
  return bytes;
}

/** Takes one batch from rows that come one at a time. */
export function takeBatch<R>(source: Iterator<R>): Batch<R> {
  const rows: R[] = [];
  for (let bytes = 0; rows.length < BATCH_ROWS && bytes < BATCH_BYTES; ) {
    const step = source.next();
    if (step.done) return { rows, isLast: true };
    rows.push(step.value);
    bytes += bytesOf(step.value);
  }
  return { rows, isLast: false };
}
