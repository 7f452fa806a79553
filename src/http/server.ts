import type { AddressInfo } from 'node:net';
import type { Log } from '../engine/runtime.js';
import { SYSTEM_TOKEN_SECONDS } from '../engine/tokens.js';
import { type HostOptions, openHost, runtimeOf } from '../host/host.js';
import { createLog, type LogLevel } from '../host/log.js';
import { VerandaError } from '../model/error.js';
import { createLogin } from '../sys/logins.js';
import { Exchanges } from './exchange.js';
import { createRouter } from './routing.js';
import { serverApi } from './server-routes.js';
import { v2Api } from './v2/api.js';

export const DEFAULT_PORT = 8080;
export const DEFAULT_HOST = '127.0.0.1';

/** How long a stopping server waits for running requests. */
const STOP_MILLISECONDS = 15_000;

export interface ServerOptions extends HostOptions {
  /** 0 picks a free one. */
  readonly port?: number;
  readonly host?: string;
  readonly logLevel?: LogLevel;
  /** Takes the log in place of standard output. */
  readonly log?: Log;
}

export interface NewUser {
  readonly login: string;
  readonly password: string;
  /** Global roles, which hold in every workspace of the app. */
  readonly roles?: readonly string[];
}

export interface Server {
  /** Where it listens, without a slash at the end. */
  readonly url: string;
  /** The names of its apps, as `owner/app`. */
  readonly apps: readonly string[];
  systemToken(app: string, seconds?: number): string;
  addUser(app: string, user: NewUser): Promise<{ readonly profileWSID: number }>;
  /** Lets running requests finish, then closes the store. */
  close(): Promise<void>;
}

function explainListenError(error: unknown, host: string, port: number): unknown {
  const reasons: Record<string, string> = {
    EADDRINUSE: 'the port is in use; choose another with --port',
    EACCES: 'this user may not use the port; choose one above 1023 with --port',
    EADDRNOTAVAIL: 'this machine has no such address; check --host',
    ENOTFOUND: 'the name is unknown; check --host',
  };
  const reason = reasons[String((error as { code?: unknown }).code)];
  return reason ? new VerandaError(409, `Cannot listen on ${host}:${port}: ${reason}`) : error;
}

/** Starts a server. It resolves once the server takes requests. */
export async function createServer(options: ServerOptions): Promise<Server> {
  const { host: address = DEFAULT_HOST, port = DEFAULT_PORT, log = createLog(options.logLevel) } = options;
  const host = await openHost(options, log);
  const exchanges = new Exchanges(log);
  const fastify = await createRouter(host, exchanges, [serverApi, v2Api], () => v2Api);
  const close = async (): Promise<void> => {
    const closed = fastify.close();
    await exchanges.drain(STOP_MILLISECONDS);
    fastify.server.closeAllConnections();
    await closed;
    await host.close();
  };
  try {
    await fastify.listen({ host: address, port });
  } catch (error) {
    await close();
    throw explainListenError(error, address, port);
  }
  const bound = (fastify.server.address() as AddressInfo).port;
  return {
    url: `http://${address.includes(':') ? `[${address}]` : address}:${bound}`,
    apps: [...host.runtimes.keys()],
    systemToken: (app, seconds = SYSTEM_TOKEN_SECONDS) =>
      host.tokens.issue(runtimeOf(host, app).app.name, { kind: 'system' }, seconds),
    async addUser(app, { login, password, roles }) {
      const { profile } = await createLogin(runtimeOf(host, app), { login, password, globalRoles: roles });
      return { profileWSID: profile };
    },
    close,
  };
}
