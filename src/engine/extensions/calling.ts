import type { QName } from '../../model/app.js';
import { isVerandaError, VerandaError } from '../../model/error.js';
import type { Runtime } from '../runtime.js';

/** An extension's refusal goes to the caller. Any other failure is logged, and the caller learns only whose it was. */
export function blame(name: QName, error: unknown): VerandaError {
  return isVerandaError(error)
    ? error
    : new VerandaError(500, `${name} failed; see the server's log`, { cause: error });
}

/** Runs app code and waits for it no longer than the time limit. Code that never awaits cannot be interrupted. */
export function callExtension<T>(runtime: Runtime, name: QName, code: () => T | Promise<T>): Promise<T> {
  return new Promise<T>((resolve, reject) => {
    const limit = runtime.extensionTimeout;
    const cancel = runtime.clock.after(limit, () => {
      reject(new VerandaError(503, `${name} did not finish within its time limit of ${limit} ms`));
    });
    (async () => code())()
      .then(resolve, (error) => reject(blame(name, error)))
      .finally(cancel);
  });
}

/** Counts what one call stages. */
export function intentCounter(name: QName, most: number): () => void {
  let count = 0;
  return () => {
    if (++count > most) throw new VerandaError(500, `${name} staged more than ${most} writes in one call`);
  };
}
