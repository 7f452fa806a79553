/**
 * Moving a BLOB leaves buffers behind and next to nothing on the heap, so V8 sees little reason to collect. Reading
 * from PostgreSQL, which sends bytes as text, it lets 80 MB of them pile up.
 */
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** Transfers up to this many chunks are left to V8. */
const SMALL_CHUNKS = 16;
const CHUNKS_PER_COLLECTION = 2;

type Collect = (options: { readonly type: 'minor' }) => void;

let collect: Collect | undefined;

function obtainCollector(): Collect {
  if (globalThis.gc) return globalThis.gc as Collect;
  setFlagsFromString('--expose-gc');
  const found = runInNewContext('globalThis.gc') as Collect | undefined;
  setFlagsFromString('--no-expose-gc');
  return found ?? (() => {});
}

/** Call it after each chunk of a transfer. Now and then it collects the young generation, which is quick. */
export function collectAfter(chunks: number): void {
  if (chunks <= SMALL_CHUNKS || chunks % CHUNKS_PER_COLLECTION > 0) return;
  collect ??= obtainCollector();
  collect({ type: 'minor' });
}
