/** Shares the main thread. Tenants take turns, and the event loop comes round again after a short while. */
import { setTimeout as sleep } from 'node:timers/promises';
import { FairPool, type Release, type Tenant } from '../../storage/fair-pool.js';

const SLICE_MILLISECONDS = 4;
/** The bytes of a turn are also received, sent and collected, at other times. A millisecond is charged for this many. */
const BYTES_PER_MILLISECOND = 50_000;
/** A request that has waited longer than this is slow for reasons of its own, and nobody stands back for it. */
const YOUNG_MILLISECONDS = 500;
/** For this long after an answer, the next request of that login is expected. */
const EXPECTED_MILLISECONDS = 25;
/** A login stands back for at most this many times its slice, which is only about half of what its work costs the node. */
const REST_FACTOR = 6;
const MAX_REST_MILLISECONDS = 200;
/** A login's use of the thread is remembered for one or two of these periods. */
const PERIOD_MILLISECONDS = 500;

/** A login for which heavier ones stand back, until some time. */
interface Claim {
  readonly login: string;
  readonly until: number;
}

export class Pacer {
  readonly #thread = new FairPool({ capacity: 1, what: 'the processor', patience: Number.POSITIVE_INFINITY });
  /** Of the requests that wait for their answers. */
  readonly #waiting = new Set<Claim>();
  /** Of the last two logins that have had an answer, the later one first. */
  #answered: readonly Claim[] = [];
  /** How long the turns since the event loop last came round have taken. */
  #spent = 0;
  /** How long each login's turns have taken in this period, and in the one before. */
  #used = new Map<string, number>();
  #usedBefore = new Map<string, number>();
  #periodEnd = 0;

  /** Notes a request until its answer starts. */
  arrive({ login }: Tenant): Release {
    const claim = { login, until: performance.now() + YOUNG_MILLISECONDS };
    this.#waiting.add(claim);
    return () => {
      if (!this.#waiting.delete(claim)) return;
      const next = { login, until: performance.now() + EXPECTED_MILLISECONDS };
      const other = this.#answered.find((earlier) => earlier.login !== login);
      this.#answered = other ? [next, other] : [next];
    };
  }

  /** Resolves when it is the tenant's turn. A turn lasts until its code waits for something other than promises. */
  async turn(tenant: Tenant, bytes = 0): Promise<void> {
    const release = await this.#thread.take(tenant);
    // From within a promise callback, the next tick comes after all the others.
    process.nextTick(this.#endTurn, tenant.login, performance.now() - bytes / BYTES_PER_MILLISECOND, release);
  }

  readonly #endTurn = (login: string, started: number, release: Release): void => {
    const now = performance.now();
    if (this.#spent === 0) setImmediate(this.#endSlice);
    this.#spent += now - started || Number.MIN_VALUE;
    this.#noteUse(login, now - started, now);
    const isOver = this.#spent >= SLICE_MILLISECONDS;
    if (isOver && this.#isHoldingUp(login)) {
      void this.#rest(login, now + Math.min(REST_FACTOR * this.#spent, MAX_REST_MILLISECONDS));
    }
    if (isOver) setImmediate(release);
    else release();
  };

  readonly #endSlice = (): void => {
    this.#spent = 0;
  };

  /** A request needs several rounds of the event loop, and would otherwise wait for a whole slice in each. */
  async #rest(login: string, until: number): Promise<void> {
    const resume = this.#thread.pause(login);
    do await sleep(1);
    while (performance.now() < until && this.#isHoldingUp(login));
    resume();
  }

  /** Whether a request is under way or expected of a login that has had less than half as much of the thread. */
  #isHoldingUp(login: string): boolean {
    const [now, half] = [performance.now(), this.#useOf(login) / 2];
    const isLighter = (claim: Claim): boolean =>
      claim.until > now && claim.login !== login && this.#useOf(claim.login) < half;
    if (this.#answered.some(isLighter)) return true;
    for (const claim of this.#waiting) if (isLighter(claim)) return true;
    return false;
  }

  #noteUse(login: string, milliseconds: number, now: number): void {
    if (now > this.#periodEnd) {
      this.#usedBefore = now > this.#periodEnd + PERIOD_MILLISECONDS ? new Map() : this.#used;
      this.#used = new Map();
      this.#periodEnd = now + PERIOD_MILLISECONDS;
    }
    this.#used.set(login, (this.#used.get(login) ?? 0) + milliseconds);
  }

  #useOf(login: string): number {
    return (this.#used.get(login) ?? 0) + (this.#usedBefore.get(login) ?? 0);
  }
}
