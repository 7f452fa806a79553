import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import type { RawRow, Statement } from '../driver.js';
import { statementTimedOut, unavailable } from '../failures.js';
import { BATCH_ROWS } from '../store.js';
import type { ReaderAnswer, ReaderRequest, ReaderSettings } from './reader-thread.js';

const MAX_THREADS = 4;

class ReaderThread {
  readonly #worker: Worker;
  readonly #pending = new Map<number, { resolve(answer: ReaderAnswer): void; reject(error: unknown): void }>();
  readonly exited: Promise<void>;
  #failure: unknown;

  constructor(settings: ReaderSettings) {
    // A thread cannot load TypeScript, so package.json maps this name to the built file.
    const program = createRequire(import.meta.url).resolve('#sqlite-reader');
    this.#worker = new Worker(program, {
      workerData: settings,
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: 4 },
    });
    this.#worker.on('message', (answer: ReaderAnswer) => {
      this.#pending.get(answer.cursor)?.resolve(answer);
      this.#pending.delete(answer.cursor);
    });
    this.#worker.on('error', (error) => {
      this.#failure = unavailable(error);
    });
    this.exited = new Promise((resolve) => {
      this.#worker.once('exit', () => {
        this.#failure ??= unavailable(new Error('A reader thread has ended'));
        for (const { reject } of this.#pending.values()) reject(this.#failure);
        resolve();
      });
    });
  }

  get load(): number {
    return this.#pending.size;
  }

  next(cursor: number, statement?: Statement): Promise<ReaderAnswer> {
    if (this.#failure) return Promise.reject(this.#failure);
    this.send({ kind: 'next', cursor, statement });
    return new Promise((resolve, reject) => this.#pending.set(cursor, { resolve, reject }));
  }

  send(request: ReaderRequest): void {
    this.#worker.postMessage(request);
  }
}

/** Runs long selections on other threads, which start when they are first needed. */
export class Readers {
  readonly #threads = new Set<ReaderThread>();
  #cursors = 0;

  constructor(private readonly settings: ReaderSettings) {}

  async *cursor(statement: Statement): AsyncIterable<RawRow[]> {
    const thread = this.#leastBusy();
    const cursor = ++this.#cursors;
    try {
      for (let answer = await thread.next(cursor, statement); ; answer = await thread.next(cursor)) {
        if ('failure' in answer) {
          if (answer.failure.code === 'TIMEOUT') throw statementTimedOut(this.settings.timeoutMilliseconds);
          throw Object.assign(new Error(), answer.failure);
        }
        yield answer.rows;
        if (answer.rows.length < BATCH_ROWS) return;
      }
    } finally {
      thread.send({ kind: 'close', cursor });
    }
  }

  async close(): Promise<void> {
    for (const thread of this.#threads) thread.send({ kind: 'exit' });
    await Promise.all([...this.#threads].map((thread) => thread.exited));
  }

  #leastBusy(): ReaderThread {
    const [best] = [...this.#threads].sort((a, b) => a.load - b.load);
    if (best && (best.load === 0 || this.#threads.size >= MAX_THREADS)) return best;
    const thread = new ReaderThread(this.settings);
    this.#threads.add(thread);
    void thread.exited.then(() => this.#threads.delete(thread));
    return thread;
  }
}
