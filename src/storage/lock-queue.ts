import { Staging } from './staging.js';
import type { Getter, Transaction } from './store.js';

/** Holds a lock in the database, runs `work`, and commits what that has staged. */
export type Exclusively = (lock: string, storeOnly: boolean, work: (base: Getter) => Promise<Staging>) => Promise<void>;

interface Waiting {
  readonly work: (transaction: Transaction) => Promise<unknown>;
  readonly storeOnly: boolean;
  readonly resolve: (result: unknown) => void;
  readonly reject: (error: unknown) => void;
}

const MAX_BATCH = 256;
/** A batch takes no further work after this long, so that slow work does not keep finished work waiting. */
const MAX_BATCH_MILLISECONDS = 20;

const MAX_GATHERING_MILLISECONDS = 3;

/** Runs the work of each lock in turn, and commits together all that has queued up meanwhile. */
export class LockQueue {
  readonly #queues = new Map<string, Waiting[]>();
  readonly #draining = new Set<Promise<void>>();
  #arrivals = 0;
  #nextLull: Promise<void> | undefined;

  constructor(private readonly exclusively: Exclusively) {}

  run<T>(lock: string, storeOnly: boolean, work: (transaction: Transaction) => Promise<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      const waiting: Waiting = { work, storeOnly, resolve: resolve as (result: unknown) => void, reject };
      this.#arrivals++;
      const queue = this.#queues.get(lock);
      if (queue) queue.push(waiting);
      else {
        const draining = this.#drain(lock, [waiting]).then(() => void this.#draining.delete(draining));
        this.#draining.add(draining);
      }
    });
  }

  /** Resolves when no work is left. */
  async idle(): Promise<void> {
    while (this.#draining.size > 0) await Promise.all(this.#draining);
  }

  /** Resolves once a turn of the event loop has brought no further work, so that one commit serves all that is coming. */
  #lull(): Promise<void> {
    this.#nextLull ??= new Promise((resolve) => {
      const deadline = performance.now() + MAX_GATHERING_MILLISECONDS;
      const look = (seen: number): void => {
        if (seen !== this.#arrivals && performance.now() < deadline) setImmediate(look, this.#arrivals);
        else {
          this.#nextLull = undefined;
          resolve();
        }
      };
      setImmediate(look, -1);
    });
    return this.#nextLull;
  }

  async #drain(lock: string, queue: Waiting[]): Promise<void> {
    this.#queues.set(lock, queue);
    while (queue.length > 0) {
      await this.#lull();
      await this.#runBatch(lock, queue);
    }
    this.#queues.delete(lock);
  }

  /** Refusals wait for the commit too: one may rest on what earlier work of the batch has staged. */
  async #runBatch(lock: string, queue: Waiting[]): Promise<void> {
    const storeOnly = queue[0]?.storeOnly === true;
    const taken: Waiting[] = [];
    const answers: (() => void)[] = [];
    try {
      await this.exclusively(lock, storeOnly, async (base) => {
        const staging = new Staging(base);
        const deadline = performance.now() + MAX_BATCH_MILLISECONDS;
        do {
          const next = queue.shift() as Waiting;
          taken.push(next);
          try {
            const result = await staging.attempt(next.work);
            answers.push(() => next.resolve(result));
          } catch (error) {
            answers.push(() => next.reject(error));
          }
        } while (
          queue[0] &&
          (queue[0].storeOnly || !storeOnly) &&
          taken.length < MAX_BATCH &&
          performance.now() < deadline
        );
        return staging;
      });
      for (const answer of answers) answer();
    } catch (error) {
      // If the lock could not even be taken, all that waits for it would fail the same way, one by one.
      for (const waiting of taken.length > 0 ? taken : queue.splice(0)) waiting.reject(error);
    }
  }
}
