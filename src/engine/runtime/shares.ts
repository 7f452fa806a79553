/** The pools of a node above the store. Those of connections and threads are the store's own. */
import { getHeapStatistics } from 'node:v8';
import { FairPool } from '../../storage/fair-pool.js';
import { Pacer } from './pacer.js';

/** Lower than that of other pools, because the next tenant needs more than the last byte. */
const MEMORY_FACTOR = 2;
const PASSWORDS_AT_ONCE = 3;
const BACKGROUND_AT_ONCE = 6;
const MAX_QUEUED_TURNS = 1000;

export interface Shares {
  /** Memory that is taken before a body or a batch of rows is read. A request waits for it. */
  readonly reserved: FairPool;
  /** Memory that a request turns out to need. Nobody waits for it, since those who hold some would block each other. */
  readonly unforeseen: FairPool;
  readonly pacer: Pacer;
  /** The hashing of passwords, on the threads that Node.js also needs for files and host names. */
  readonly passwords: FairPool;
  /** Projectors and jobs that run at once. They leave connections for commands. */
  readonly background: FairPool;
  /** Turns of projectors that run or wait to. Any further ones wait in the store. */
  readonly queuedTurns: FairPool;
}

export function createShares(): Shares {
  // Sizes are estimates, and the rest of the heap is room for their error.
  const heap = getHeapStatistics().heap_size_limit;
  return {
    reserved: new FairPool({ capacity: Math.floor(heap / 8), what: 'memory', factor: MEMORY_FACTOR }),
    unforeseen: new FairPool({ capacity: Math.floor(heap / 3), what: 'memory', factor: MEMORY_FACTOR }),
    pacer: new Pacer(),
    passwords: new FairPool({ capacity: PASSWORDS_AT_ONCE, what: 'threads for passwords' }),
    background: new FairPool({
      capacity: BACKGROUND_AT_ONCE,
      what: 'background work',
      patience: Number.POSITIVE_INFINITY,
    }),
    queuedTurns: new FairPool({ capacity: MAX_QUEUED_TURNS, what: 'background work' }),
  };
}
