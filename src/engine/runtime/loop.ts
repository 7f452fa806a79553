import type { Runtime } from './runtime.js';

/** How often a node looks for work that it was not told of, such as that of a node which has died. */
export const POLL_MILLISECONDS = 5000;

/** Does what is due, and returns when it next wants to run, if it knows. It should end soon once `isStopped`. */
export type Pass = (isStopped: () => boolean) => Promise<number | undefined>;

/**
 * Runs `pass` now, whenever `wake` is called with this name, and at least every `interval`. Two passes never overlap.
 * Returns the function that stops the loop.
 */
export function startLoop(
  runtime: Runtime,
  name: string,
  pass: Pass,
  interval = POLL_MILLISECONDS,
): () => Promise<void> {
  const { clock, log, app } = runtime;
  let isStopped = false;
  let isWanted = false;
  let running: Promise<void> | undefined;
  let cancelTimer = (): void => {};

  async function run(): Promise<void> {
    let next: number;
    do {
      isWanted = false;
      next = clock.now() + interval;
      try {
        next = Math.min(next, (await pass(() => isStopped)) ?? next);
      } catch (err) {
        if (!isStopped) log.error({ app: app.name, err }, `Background work failed, and will be tried again: ${name}`);
        next = clock.now() + Math.min(interval, POLL_MILLISECONDS);
      }
      // A pass may never have waited for anything but promises; requests must get their turn.
      await new Promise(setImmediate);
    } while (!isStopped && (isWanted || next <= clock.now()));
    running = undefined;
    if (!isStopped) cancelTimer = clock.after(next - clock.now(), trigger);
  }

  function trigger(): void {
    cancelTimer();
    if (running) isWanted = true;
    else if (!isStopped) running = run();
  }

  runtime.wakers.set(name, trigger);
  trigger();
  return async () => {
    isStopped = true;
    cancelTimer();
    await running;
  };
}

/** Has the loop of this name run soon, if this node has one. */
export function wake(runtime: Runtime, name: string): void {
  runtime.wakers.get(name)?.();
}

/** The wait before the next try: it doubles from half a second up to five minutes. */
export function retryDelay(failures: number): number {
  return Math.min(500 * 2 ** (failures - 1), 300_000);
}
