/**
 * Remembers how far a workspace's records have been added up, so that a quota looks only at those that came since.
 * IDs are committed in rising order, and only a schema change, which gives a new runtime, takes a record away. So a
 * tally is right on every node, and none has to be stored.
 */
import { BoundedCache } from '../../model/bounded-cache.js';
import type { Runtime } from '../runtime/runtime.js';

const CACHE_BYTES = 4 * 1024 * 1024;

/** A sum over the committed records whose IDs are below `nextId`. */
export interface Tally {
  readonly nextId: number;
}

export class Tallies<T extends Tally> {
  readonly #byRuntime = new WeakMap<Runtime, BoundedCache<T>>();

  constructor(private readonly empty: T) {}

  get(runtime: Runtime, wsid: number): T {
    return this.#byRuntime.get(runtime)?.get(String(wsid)) ?? this.empty;
  }

  set(runtime: Runtime, wsid: number, tally: T): T {
    const tallies = this.#byRuntime.get(runtime) ?? new BoundedCache<T>(CACHE_BYTES);
    this.#byRuntime.set(runtime, tallies);
    tallies.set(String(wsid), tally);
    return tally;
  }
}
