import { isVerandaError } from '../model/error.js';
import { RolledBack } from './failures.js';
import { Staging } from './staging.js';
import type { Getter, Transaction, TransactionOptions } from './store.js';

type Options = Required<TransactionOptions>;

/** Holds a lock in the database, runs `work`, and commits what that has staged. */
export type Exclusively = (lock: string, options: Options, work: (base: Getter) => Promise<Staging>) => Promise<void>;

interface Waiting extends Options {
  readonly work: (transaction: Transaction) => Promise<unknown>;
  readonly resolve: (result: unknown) => void;
  readonly reject: (error: unknown) => void;
}

/** What waits for one lock. Logins take turns, and each login's work stays in order. */
class Queue {
  readonly #byLogin = new Map<string, Waiting[]>();

  constructor(first: Waiting) {
    this.add(first);
  }

  get next(): Waiting | undefined {
    return this.#byLogin.values().next().value?.[0];
  }

  add(waiting: Waiting): void {
    const login = waiting.queuedAs;
    if (!this.#byLogin.get(login)?.push(waiting)) this.#byLogin.set(login, [waiting]);
  }

  /** Removes `next` once it has run, so that a login which came meanwhile is ahead of the rest of its own. */
  removeNext(): void {
    const own = this.removeLogin();
    own.shift();
    if (own[0]) this.#byLogin.set(own[0].queuedAs, own);
  }

  /** Removes all the work of the login that is next. */
  removeLogin(): Waiting[] {
    const [login, own] = this.#byLogin.entries().next().value as [string, Waiting[]];
    this.#byLogin.delete(login);
    return own;
  }
}

const MAX_BATCH = 256;
/** A batch takes no further work after this long, so that slow work does not keep finished work waiting. */
const MAX_BATCH_MILLISECONDS = 20;
/** The first work waits for the reads that the rest then shares. This much of that does not count. */
const FIRST_READS_MILLISECONDS = 100;

const MAX_GATHERING_MILLISECONDS = 3;

/** Runs the work of each lock in turn, and commits together all that has queued up meanwhile. */
export class LockQueue {
  readonly #queues = new Map<string, Queue>();
  readonly #draining = new Set<Promise<void>>();
  #arrivals = 0;
  #nextLull: Promise<void> | undefined;

  constructor(private readonly exclusively: Exclusively) {}

  run<T>(
    lock: string,
    { storeOnly, tenant, queuedAs }: Options,
    work: (transaction: Transaction) => Promise<T>,
  ): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      const waiting: Waiting = {
        work,
        storeOnly,
        tenant,
        queuedAs,
        resolve: resolve as (result: unknown) => void,
        reject,
      };
      this.#arrivals++;
      const queue = this.#queues.get(lock);
      if (queue) queue.add(waiting);
      else {
        const draining = this.#drain(lock, new Queue(waiting)).then(() => void this.#draining.delete(draining));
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

  async #drain(lock: string, queue: Queue): Promise<void> {
    this.#queues.set(lock, queue);
    while (queue.next) {
      await this.#lull();
      await this.#runBatch(lock, queue);
    }
    this.#queues.delete(lock);
  }

  /** Refusals wait for the commit too: one may rest on what earlier work of the batch has staged. */
  async #runBatch(lock: string, queue: Queue): Promise<void> {
    const first = queue.next as Waiting;
    const { storeOnly } = first;
    const taken: Waiting[] = [];
    const answers: (() => void)[] = [];
    try {
      await this.exclusively(lock, first, async (base) => {
        const staging = new Staging(base);
        const started = performance.now();
        let deadline: number | undefined;
        do {
          const next = queue.next as Waiting;
          taken.push(next);
          try {
            const result = await staging.attempt(next.work);
            answers.push(() => next.resolve(result));
          } catch (error) {
            answers.push(() => next.reject(error));
          }
          queue.removeNext();
          deadline ??= Math.min(performance.now(), started + FIRST_READS_MILLISECONDS) + MAX_BATCH_MILLISECONDS;
        } while (
          queue.next &&
          (queue.next.storeOnly || !storeOnly) &&
          taken.length < MAX_BATCH &&
          performance.now() < deadline
        );
        return staging;
      });
      for (const answer of answers) answer();
    } catch (error) {
      if (taken.length === 0) refuseWaiting(queue, error);
      else if (error instanceof RolledBack && (storeOnly || taken.length > 1)) {
        // Any one of those who shared the commit may be the cause.
        for (const waiting of taken) await this.#runBatch(lock, new Queue({ ...waiting, storeOnly: false }));
      } else for (const { reject } of taken) reject(error instanceof RolledBack ? error.cause : error);
    }
  }
}

/** If a lock could not even be taken, all that waits for it would fail the same way, unless a share was the cause. */
function refuseWaiting(queue: Queue, error: unknown): void {
  const isOfOneLogin = isVerandaError(error) && error.status === 429;
  do for (const { reject } of queue.removeLogin()) reject(error);
  while (queue.next && !isOfOneLogin);
}
