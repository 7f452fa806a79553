import type { Pass } from '../runtime/loop.js';
import type { Runtime } from '../runtime/runtime.js';
export const SWEEP_MILLISECONDS = 60_000;

/** Runs every clean-up that has been registered, and comes back at once while any has more to do. */
export function sweepPass(runtime: Runtime): Pass {
  return async (isStopped) => {
    const more: boolean[] = [];
    for (const cleanup of runtime.code.cleanups) more.push(await cleanup(runtime, isStopped));
    return more.includes(true) ? runtime.clock.now() : undefined;
  };
}
