import { createServer } from 'node:net';
import type { ServerOptions } from 'veranda';

const LOG_LEVELS = ['info', 'warn', 'error', 'silent'] as const;

export type DemoOptions = Required<Pick<ServerOptions, 'data' | 'host' | 'port' | 'logLevel'>>;

function isFree(host: string, port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const trial = createServer().once('error', () => resolve(false));
    trial.listen(port, host, () => trial.close(() => resolve(true)));
  });
}

/** Reads the variables of `veranda serve`. Unless a port is asked for, a free one stands in for a busy `usualPort`. */
export async function demoOptions(env: NodeJS.ProcessEnv, usualPort = 8080): Promise<DemoOptions> {
  const logLevel = LOG_LEVELS.find((level) => level === (env.VERANDA_LOG_LEVEL || 'warn'));
  if (!logLevel) throw new Error(`VERANDA_LOG_LEVEL must be one of ${LOG_LEVELS.join(', ')}`);
  const asked = env.VERANDA_PORT;
  if (asked && !(/^\d+$/.test(asked) && Number(asked) <= 65535)) {
    throw new Error('VERANDA_PORT must be a whole number from 0 to 65535');
  }
  const host = env.VERANDA_HOST || '127.0.0.1';
  const port = asked ? Number(asked) : (await isFree(host, usualPort)) ? usualPort : 0;
  return { data: env.VERANDA_DATA || './data', host, port, logLevel };
}
