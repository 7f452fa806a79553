/** Shares the main thread. Tenants take turns, and the event loop comes round again after a short while. */
import { FairPool, type Release, type Tenant } from '../../storage/fair-pool.js';

const SLICE_MILLISECONDS = 4;

export class Pacer {
  readonly #thread = new FairPool({ capacity: 1, what: 'the processor', patience: Number.POSITIVE_INFINITY });
  #sliceEnd = 0;

  /** Resolves when it is the tenant's turn. A turn lasts until its code waits for something other than promises. */
  async turn(tenant: Tenant): Promise<void> {
    // From within a promise callback, the next tick comes after all the others.
    process.nextTick(this.#endTurn, await this.#thread.take(tenant));
  }

  readonly #endTurn = (release: Release): void => {
    if (performance.now() < this.#sliceEnd) release();
    else setImmediate(this.#startSlice, release);
  };

  readonly #startSlice = (release: Release): void => {
    this.#sliceEnd = performance.now() + SLICE_MILLISECONDS;
    release();
  };
}
