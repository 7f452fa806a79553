import type { Log } from '../engine/runtime/runtime.js';

/**
 * Keeps the process alive through errors that no call is waiting for: an extension that throws in a timer or listener,
 * emits an `error` that nobody listens to, or forgets to await a promise. Writes are staged in memory and committed
 * whole, so such an error leaves nothing half stored.
 */
export function logStrayErrors(log: Log): void {
  const report = (message: string) => (err: unknown) => {
    try {
      log.error({ err }, message);
    } catch {
      // Anything can be thrown, and an error in this handler would end the process.
      log.error({}, message);
    }
  };
  process.on('unhandledRejection', report('A promise failed, and nothing was waiting for it'));
  process.on('uncaughtException', report('A timer or callback threw, and nothing caught it'));
}
