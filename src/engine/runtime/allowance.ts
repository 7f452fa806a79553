/** What one request has of the node's memory and processor. */
import { badRequest } from '../../model/error.js';
import type { Release, Tenant } from '../../storage/fair-pool.js';
import type { Shares } from './shares.js';

/** Every request may use this much without asking. The number of requests bounds the sum. */
const FREE_BYTES = 16 * 1024;
/** Unforeseen memory is taken in steps of at least this size. */
const STEP_BYTES = 64 * 1024;
/** Work on more bytes than this waits for a turn of its own on the main thread. */
const UNPACED_BYTES = 16 * 1024;

export class Allowance {
  /** Set when the caller has gone. */
  isAbandoned = false;
  #used = 0;
  #covered = FREE_BYTES;
  #reservation: Promise<Release> | undefined;
  #steps: { readonly bytes: number; readonly release: Release }[] = [];

  /** Without `shares` nothing is counted. That is for work that no request waits for, or that one has paid for. */
  constructor(
    readonly tenant: Tenant,
    private shares?: Shares,
  ) {}

  /** In bytes. */
  get used(): number {
    return this.#used;
  }

  /** Waits until the tenant's share has room for what is about to be read. Only one reservation of a request counts. */
  async reserve(bytes: number): Promise<void> {
    if (!this.shares || this.#reservation || this.#used + bytes <= this.#covered) return;
    const { reserved } = this.shares;
    const amount = Math.ceil(Math.min(bytes, reserved.largestShare / 4, reserved.firstAmount(this.tenant)));
    this.#reservation = reserved.take(this.tenant, amount);
    await this.#reservation;
    this.#covered += amount;
  }

  /** Counts memory that is now in use, until `free` or `end`. It refuses if the tenant's share has no room. */
  use(bytes: number): void {
    const missing = this.#used + bytes - this.#covered;
    if (this.shares && missing > 0) this.#cover(this.shares, Math.max(missing, STEP_BYTES));
    this.#used += bytes;
  }

  free(bytes: number): void {
    this.#used -= bytes;
    for (let step = this.#steps.at(-1); step && this.#used <= this.#covered - step.bytes; step = this.#steps.at(-1)) {
      this.#steps.pop();
      this.#covered -= step.bytes;
      step.release();
    }
  }

  /** To be awaited before work on this many bytes, so that other tenants get their turns between. */
  pace(bytes: number): Promise<void> | undefined {
    return bytes > UNPACED_BYTES ? this.shares?.pacer.turn(this.tenant, bytes) : undefined;
  }

  /** Gives everything back. Code that is still running is not counted any more. */
  end(): void {
    this.shares = undefined;
    for (const { release } of this.#steps.splice(0)) release();
    this.#reservation?.then(
      (release) => release(),
      () => {},
    );
  }

  #cover({ unforeseen }: Shares, bytes: number): void {
    const release = unforeseen.tryTake(this.tenant, bytes);
    if (!release) {
      const most = unforeseen.largestShare;
      if (this.#steps.reduce((sum, step) => sum + step.bytes, bytes) <= most) throw unforeseen.refusal(this.tenant);
      const message = `The request needs more than the ${most} bytes of memory that this server gives one caller`;
      throw badRequest(`${message}. Ask for less at a time`, { code: 'limit_exceeded' });
    }
    this.#steps.push({ bytes, release });
    this.#covered += bytes;
  }
}
