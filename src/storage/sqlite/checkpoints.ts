/**
 * Copies the write-ahead log into the database on another thread. SQLite's own checkpoint, which a commit runs on the
 * main thread and which lets the log start again, then finds little left to copy.
 */
import type { SqliteConnection } from './connection.js';
import type { Readers } from './readers.js';

/** A page that many commits change is copied once per checkpoint, so they should not come too often. */
export const LOG_PAGES = 12_000;
const BACKGROUND_PAGES = 1500;
const LOOK_MILLISECONDS = 20;

export class Checkpoints {
  #nextLook = 0;

  constructor(
    private readonly connection: SqliteConnection,
    private readonly readers: Readers,
  ) {}

  afterCommit(): void {
    if (performance.now() < this.#nextLook) return;
    const [[, pages, copied] = []] = this.connection.query({ text: 'PRAGMA wal_checkpoint(NOOP)', parameters: [] });
    if (Number(pages) - Number(copied) < BACKGROUND_PAGES) {
      this.#nextLook = performance.now() + LOOK_MILLISECONDS;
      return;
    }
    this.#nextLook = Number.POSITIVE_INFINITY;
    const lookAgain = (): void => {
      this.#nextLook = performance.now() + LOOK_MILLISECONDS;
    };
    // If it fails, the main thread's checkpoint does the work, or reports the cause.
    this.readers.checkpoint().then(lookAgain, lookAgain);
  }
}
