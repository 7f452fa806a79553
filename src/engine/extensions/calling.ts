import type { QName } from '../../model/app.js';
import { isVerandaError, VerandaError } from '../../model/error.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Invocation } from './invocation.js';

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
      end();
      reject(new VerandaError(503, `${name} did not finish within its time limit of ${limit} ms`));
    });
    const abandon = (): void => {
      cancel();
      reject(new VerandaError(503, `The server stopped before ${name} had finished`));
    };
    runtime.runningCalls.add(abandon);
    const end = (): void => {
      cancel();
      runtime.runningCalls.delete(abandon);
    };
    (async () => code())()
      .then(resolve, (error) => reject(blame(name, error)))
      .finally(end);
  });
}

/** Keeps watch over the writes of one call. */
export interface Intents {
  /** Counts a write, and says whether to stage it. One that comes after the call has ended is logged and dropped. */
  admit(): boolean;
  end(): void;
}

export function watchIntents({ runtime, name, wsid }: Invocation, most: number): Intents {
  let count = 0;
  let ended = false;
  let reported = false;
  return {
    admit() {
      if (!ended && ++count > most) throw new VerandaError(500, `${name} staged more than ${most} writes in one call`);
      // Nothing would catch an error thrown at code that has been left behind.
      if (ended && !reported) {
        reported = true;
        const message = `${name} wrote after it had ended, which has no effect. It lacks an await, or ran out of time`;
        runtime.log.error({ app: runtime.app.name, wsid, extension: name }, message);
      }
      return !ended;
    },
    end() {
      ended = true;
    },
  };
}
