/** Counts what a caller's command reads and writes against their share of memory. */

import type { Row } from '../../model/app.js';
import { VerandaError } from '../../model/error.js';
import { stringifyJson } from '../../model/json.js';
import { BATCH_BYTES, bytesOf, largestRowBytes } from '../../storage/batch.js';
import { type Key, keyText, type Relation } from '../../storage/relation.js';
import type { StagedWrite } from '../../storage/staging.js';
import type { Transaction } from '../../storage/store.js';
import type { Allowance } from '../runtime/allowance.js';
import type { Event } from '../runtime/event.js';
import { encodeTree } from '../values/trees.js';

/** An event holds the whole of each record that it changes. */
export const MAX_EVENT_BYTES = 32 * 1024 * 1024;
/** The rows of a table that cannot be larger than this are not counted. */
const SMALL_ROW_BYTES = 16 * 1024;
/** An event's text, and the rows beside it, are copied on their way to the database. */
const EVENT_COPIES = 4;

/** Counts an event before its text is built. Escapes make a value's text up to six times as long as the value. */
export function countEvent(allowance: Allowance, { changes }: Event): void {
  let length = 0;
  for (const change of changes) {
    const rows = [change.record, change.kind === 'update' ? change.replaced : {}];
    let memory = bytesOf(rows);
    if (memory > SMALL_ROW_BYTES) {
      const text = stringifyJson(rows.map(encodeTree));
      // One character beyond Latin-1 makes all of a string two bytes wide.
      memory = Buffer.byteLength(text) > text.length ? 2 * text.length : text.length;
      length += text.length;
    } else length += memory;
    if (length > MAX_EVENT_BYTES) {
      throw new VerandaError(
        413,
        `The records that one command changes may have at most ${MAX_EVENT_BYTES} bytes in all`,
      );
    }
    allowance.use(EVENT_COPIES * memory);
  }
}

/** A transaction that reads large records a batch at a time, and counts each once. */
export class MeteredTransaction implements Transaction {
  #counted: Set<string> | undefined;
  /** The reads that go out together, and the most bytes that they can bring. */
  #batch: { readonly start: Promise<unknown>; readonly reads: Promise<unknown>[]; bytes: number } | undefined;

  constructor(
    private readonly inner: Transaction,
    private readonly allowance: Allowance,
  ) {}

  get<R extends Row>(relation: Relation<R>, key: Key): Promise<R | undefined> {
    const largest = largestRowBytes(relation);
    // The server's own rows have no declared limit, and are small.
    if (largest <= SMALL_ROW_BYTES || largest === Number.POSITIVE_INFINITY) return this.inner.get(relation, key);
    if (!this.#batch || this.#batch.bytes > BATCH_BYTES) {
      this.#batch = { start: Promise.all(this.#batch?.reads ?? []), reads: [], bytes: 0 };
    }
    const read = this.#batch.start.then(() => this.#read(relation, key));
    this.#batch.reads.push(read);
    this.#batch.bytes += largest;
    return read;
  }

  insert<R extends Row>(relation: Relation<R>, row: R): void {
    this.inner.insert(relation, row);
  }

  put<R extends Row>(relation: Relation<R>, row: R): void {
    this.inner.put(relation, row);
  }

  delete(relation: Relation, key: Key): void {
    this.inner.delete(relation, key);
  }

  notify(message: string): void {
    this.inner.notify(message);
  }

  afterCommit(action: () => void): void {
    this.inner.afterCommit(action);
  }

  stagedRows<R extends Row>(relation: Relation<R>): R[] {
    return this.inner.stagedRows(relation);
  }

  stagedWrites(relation: Relation): ReadonlyMap<string, StagedWrite> {
    return this.inner.stagedWrites(relation);
  }

  attempt<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    return this.inner.attempt(work);
  }

  async #read<R extends Row>(relation: Relation<R>, key: Key): Promise<R | undefined> {
    const row = await this.inner.get(relation, key);
    this.#counted ??= new Set();
    if (this.#counted.size < this.#counted.add(`${relation.name} ${keyText(key)}`).size)
      this.allowance.use(bytesOf(row));
    return row;
  }
}
