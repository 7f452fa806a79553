/** Shares the main thread. Tenants take turns, and the event loop comes round again after a short while. */
import { setTimeout as sleep } from 'node:timers/promises';
import { FairPool, type Release, type Tenant } from '../../storage/fair-pool.js';

const SLICE_MILLISECONDS = 4;
/** A request that has waited longer than this is slow for reasons of its own, and nobody stands back for it. */
const YOUNG_MILLISECONDS = 500;
/** A login stands back for at most this many times as long as its slice took. */
const REST_FACTOR = 3;

export class Pacer {
  readonly #thread = new FairPool({ capacity: 1, what: 'the processor', patience: Number.POSITIVE_INFINITY });
  /** The requests that wait for their answers. */
  readonly #requests = new Set<{ readonly login: string; readonly arrived: number }>();
  readonly #resting = new Map<string, Promise<void>>();
  /** How long the turns since the event loop last came round have taken. */
  #spent = 0;

  /** Notes a request until its answer starts. */
  arrive({ login }: Tenant): Release {
    const request = { login, arrived: performance.now() };
    this.#requests.add(request);
    return () => this.#requests.delete(request);
  }

  /** Resolves when it is the tenant's turn. A turn lasts until its code waits for something other than promises. */
  async turn(tenant: Tenant): Promise<void> {
    for (;;) {
      const release = await this.#thread.take(tenant);
      const rest = this.#resting.get(tenant.login);
      // From within a promise callback, the next tick comes after all the others.
      if (!rest) return process.nextTick(this.#endTurn, tenant.login, performance.now(), release);
      release();
      await rest;
    }
  }

  readonly #endTurn = (login: string, started: number, release: Release): void => {
    const now = performance.now();
    if (this.#spent === 0) setImmediate(this.#endSlice);
    this.#spent += now - started || Number.MIN_VALUE;
    const isOver = this.#spent >= SLICE_MILLISECONDS;
    if (isOver && this.#isHoldingUp(login))
      this.#resting.set(login, this.#rest(login, now + REST_FACTOR * this.#spent));
    if (isOver) setImmediate(release);
    else release();
  };

  readonly #endSlice = (): void => {
    this.#spent = 0;
  };

  /** A request needs several rounds of the event loop, and would otherwise wait for a whole slice in each. */
  async #rest(login: string, until: number): Promise<void> {
    do await sleep(1);
    while (performance.now() < until && this.#isHoldingUp(login));
    this.#resting.delete(login);
  }

  #isHoldingUp(login: string): boolean {
    const youngSince = performance.now() - YOUNG_MILLISECONDS;
    for (const request of this.#requests) if (request.login !== login && request.arrived > youngSince) return true;
    return false;
  }
}
