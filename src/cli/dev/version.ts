/** Starts and steers the process of one version of an app. */
import { fork } from 'node:child_process';
import type { ServerOptions } from '../../http/options.js';

/** Code that never returns must not hold up the next save for good. */
const LOAD_MILLISECONDS = 30_000;
const STOP_MILLISECONDS = 3000;

export type DevOptions = Omit<ServerOptions, 'apps' | 'log' | 'clock'>;

export interface Order {
  /** Each loads the app, if that is still to do. `check` asks whether the stored data fits it; `rest` frees the port and the store. */
  readonly step: 'check' | 'serve' | 'rest';
  readonly folder: string;
  readonly options: DevOptions;
}

export interface Reply {
  readonly error?: string;
  readonly serving?: { readonly name: string; readonly url: string; readonly lines: readonly string[] };
}

export interface Version {
  isAlive(): boolean;
  load(): Promise<Reply>;
  check(): Promise<Reply>;
  serve(port: number | undefined): Promise<Reply>;
  /** Stops serving, and can serve again. */
  rest(): Promise<Reply>;
  end(): Promise<void>;
}

export function startVersion(folder: string, options: DevOptions): Version {
  const child = fork(new URL('./version-process.js', import.meta.url), {
    stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
  });
  const ended = new Promise<Reply>((resolve) => {
    child.on('error', ({ message }) => resolve({ error: message }));
    child.on('exit', (code, signal) => {
      resolve({ error: child.killed ? 'The app took too long to load.' : `The app ended with ${signal ?? code}.` });
    });
  });
  const order = (step: Order['step'], port = options.port): Promise<Reply> => {
    child.send({ step, folder, options: { ...options, port } } satisfies Order, () => {});
    return Promise.race([ended, new Promise<Reply>((resolve) => child.once('message', resolve))]);
  };
  const within = (milliseconds: number, pending: Promise<Reply>): Promise<Reply> => {
    const timer = setTimeout(() => child.kill('SIGKILL'), milliseconds);
    return pending.finally(() => clearTimeout(timer));
  };
  return {
    isAlive: () => child.exitCode === null && child.signalCode === null,
    load: () => within(LOAD_MILLISECONDS, order('rest')),
    check: () => order('check'),
    serve: (port) => order('serve', port),
    rest: () => within(STOP_MILLISECONDS, order('rest')),
    async end() {
      if (child.connected) child.disconnect();
      await within(STOP_MILLISECONDS, ended);
    },
  };
}
