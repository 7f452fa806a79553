/**
 * Remembers how far a workspace's records have been added up, so that a quota looks only at those that came since.
 * IDs are committed in rising order, and only a schema change, which gives a new runtime, takes a record away. So a
 * tally is right on every node, and none has to be stored.
 */
import type { Runtime } from '../runtime/runtime.js';

const MAX_TALLIES = 10_000;

/** A sum over the committed records whose IDs are below `nextId`. */
export interface Tally {
  readonly nextId: number;
}

export class Tallies<T extends Tally> {
  readonly #byRuntime = new WeakMap<Runtime, Map<number, T>>();

  constructor(private readonly empty: T) {}

  get(runtime: Runtime, wsid: number): T {
    return this.#byRuntime.get(runtime)?.get(wsid) ?? this.empty;
  }

  /** When there are too many, the one that was set longest ago is forgotten. */
  set(runtime: Runtime, wsid: number, tally: T): T {
    const tallies = this.#byRuntime.get(runtime) ?? new Map<number, T>();
    this.#byRuntime.set(runtime, tallies);
    tallies.delete(wsid);
    tallies.set(wsid, tally);
    if (tallies.size > MAX_TALLIES) tallies.delete(tallies.keys().next().value as number);
    return tally;
  }
}
