import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import type { Batch } from '../batch.js';
import type { RawRow, Statement } from '../driver.js';
import { StatementTimeout, unavailable } from '../failures.js';
import { type Tenant, THE_SERVER } from '../fair-pool.js';
import type { ReaderAnswer, ReaderRequest, ReaderSettings } from './reader-thread.js';

/** A login that has this many threads gets no further one. */
const THREADS_PER_LOGIN = 3;
const MAX_IDLE_THREADS = 4;

class ReaderThread {
  readonly #worker: Worker;
  readonly #pending = new Map<number, { resolve(answer: ReaderAnswer): void; reject(error: unknown): void }>();
  readonly exited: Promise<void>;
  /** Its open cursors, which are all of one login. */
  cursors = 0;
  login = '';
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

  ask(request: Extract<ReaderRequest, { kind: 'next' | 'checkpoint' }>): Promise<ReaderAnswer> {
    if (this.#failure) return Promise.reject(this.#failure);
    this.send(request);
    return new Promise((resolve, reject) => this.#pending.set(request.cursor, { resolve, reject }));
  }

  send(request: ReaderRequest): void {
    this.#worker.postMessage(request);
  }
}

/**
 * Runs long selections on other threads, which start when they are first needed. A statement blocks its thread, so
 * a thread serves one login at a time.
 */
export class Readers {
  readonly #threads = new Set<ReaderThread>();
  readonly #ending = new Set<Promise<void>>();
  #cursors = 0;

  constructor(private readonly settings: ReaderSettings) {}

  async *cursor(statement: Statement, tenant: Tenant): AsyncIterable<Batch<RawRow>> {
    const thread = this.#take(tenant);
    const cursor = ++this.#cursors;
    try {
      for (let isFirst = true; ; isFirst = false) {
        const answer = await thread.ask({ kind: 'next', cursor, statement: isFirst ? statement : undefined });
        if ('failure' in answer) {
          if (answer.failure.code === 'TIMEOUT') throw new StatementTimeout(this.settings.timeoutMilliseconds);
          throw Object.assign(new Error(), answer.failure);
        }
        yield answer;
        if (answer.isLast) return;
      }
    } finally {
      thread.send({ kind: 'close', cursor });
      this.#give(thread);
    }
  }

  async checkpoint(): Promise<void> {
    const thread = this.#take(THE_SERVER);
    await thread.ask({ kind: 'checkpoint', cursor: ++this.#cursors }).finally(() => this.#give(thread));
  }

  async close(): Promise<void> {
    for (const thread of this.#threads) this.#end(thread);
    await Promise.all(this.#ending);
  }

  #take(tenant: Tenant): ReaderThread {
    const thread = this.#threadFor(tenant);
    thread.cursors++;
    thread.login = tenant.login;
    return thread;
  }

  #give(thread: ReaderThread): void {
    if (--thread.cursors === 0 && this.#idle().length > MAX_IDLE_THREADS) this.#end(thread);
  }

  #idle(): ReaderThread[] {
    return [...this.#threads].filter(({ cursors }) => cursors === 0);
  }

  #threadFor({ login }: Tenant): ReaderThread {
    const own = [...this.#threads].filter((thread) => thread.cursors > 0 && thread.login === login);
    if (own.length >= THREADS_PER_LOGIN)
      return own.sort((a, b) => a.load - b.load || a.cursors - b.cursors)[0] as ReaderThread;
    return this.#idle()[0] ?? this.#start();
  }

  #start(): ReaderThread {
    const thread = new ReaderThread(this.settings);
    this.#threads.add(thread);
    void thread.exited.then(() => {
      this.#threads.delete(thread);
      this.#ending.delete(thread.exited);
    });
    return thread;
  }

  #end(thread: ReaderThread): void {
    if (!this.#threads.delete(thread)) return;
    this.#ending.add(thread.exited);
    thread.send({ kind: 'exit' });
  }
}
