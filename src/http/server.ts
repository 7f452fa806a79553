import type { AddressInfo } from 'node:net';
import { SYSTEM_TOKEN_SECONDS } from '../engine/access/tokens.js';
import { type Log, runtimeOf } from '../engine/runtime/runtime.js';
import { type HostOptions, type HostParts, openHost } from '../host/host.js';
import { createLog, type LogLevel } from '../host/log.js';
import { VerandaError } from '../model/error.js';
import { createLogin } from '../sys/accounts/logins.js';
import { REGISTRY_APP } from '../sys/packages.js';
import { serverApi } from './pages/api.js';
import { RequestLifecycle } from './request/lifecycle.js';
import { createRouter } from './request/routing.js';
import { v1Api } from './v1/api.js';
import type { NotificationPolicy } from './v1/notifications.js';
import { v2Api } from './v2/api.js';

export const DEFAULT_PORT = 8080;
export const DEFAULT_HOST = '127.0.0.1';

/** How long a stopping server waits for running requests. */
const STOP_MILLISECONDS = 15_000;

export interface ServerOptions extends HostOptions {
  /** 0 picks a free one. */
  readonly port?: number;
  readonly host?: string;
  /** Addresses or CIDR ranges of the proxies whose `X-Forwarded-For` says who the caller is. */
  readonly trustProxy?: readonly string[];
  /** Serves Prometheus metrics on this port. */
  readonly metricsPort?: number;
  readonly metricsHost?: string;
  /** A request gets a 503 while this many others are waiting for their answers. */
  readonly maxRequests?: number;
  /** Whether the notifications of API v1 are `open` to anyone, as its clients expect, or need a `token` and SELECT. */
  readonly v1Notifications?: NotificationPolicy;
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
  readonly metricsUrl: string | undefined;
  /** The names of its apps, as `owner/app`. */
  readonly apps: readonly string[];
  systemToken(app: string, seconds?: number): string;
  addUser(app: string, user: NewUser): Promise<{ readonly profileWSID: number }>;
  /** Lets running requests finish, then closes the store. */
  close(): Promise<void>;
}

/** Runs `listen`, which returns the port that it got, and returns the URL. `option` is the start of the flags' names. */
async function listenOn(host: string, port: number, option: string, listen: () => Promise<number>): Promise<string> {
  try {
    return `http://${host.includes(':') ? `[${host}]` : host}:${await listen()}`;
  } catch (error) {
    const reasons: Record<string, string> = {
      EADDRINUSE: `the port is in use; choose another with ${option}port`,
      EACCES: `this user may not use the port; choose one above 1023 with ${option}port`,
      EADDRNOTAVAIL: `this machine has no such address; check ${option}host`,
      ENOTFOUND: `the name is unknown; check ${option}host`,
    };
    const reason = reasons[String((error as { code?: unknown }).code)];
    throw reason ? new VerandaError(409, `Cannot listen on ${host}:${port}: ${reason}`) : error;
  }
}

/** Starts a server. It resolves once the server takes requests. */
export function createServer(options: ServerOptions): Promise<Server> {
  return startServer(options);
}

/** As `createServer`, with parts that the caller has made. */
export async function startServer(options: Omit<ServerOptions, 'apps'> & HostParts): Promise<Server> {
  const { host: address = DEFAULT_HOST, port = DEFAULT_PORT, metricsHost = DEFAULT_HOST, metricsPort } = options;
  const log = options.log ?? createLog(options.logLevel);
  const host = await openHost(options, log);
  const lifecycle = new RequestLifecycle(log, options.maxRequests);
  const stops = [host.close];
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => {
    closing ??= stops.reduceRight((earlier, stop) => earlier.then(stop), Promise.resolve());
    return closing;
  };

  const listenForMetrics = async (wanted: number): Promise<number> => {
    const metrics = await (await import('./metrics.js')).serveMetrics(lifecycle, metricsHost, wanted);
    stops.push(metrics.close);
    return metrics.port;
  };
  const listenForRequests = async (): Promise<number> => {
    const fastify = await createRouter(
      host,
      lifecycle,
      [v2Api, serverApi, v1Api(options.v1Notifications ?? 'open')],
      options.trustProxy,
    );
    stops.push(async () => {
      const closed = fastify.close();
      await host.closeChannels();
      await lifecycle.drain(STOP_MILLISECONDS);
      fastify.server.closeAllConnections();
      await closed;
    });
    await fastify.listen({ host: address, port });
    return (fastify.server.address() as AddressInfo).port;
  };
  let urls: Pick<Server, 'url' | 'metricsUrl'>;
  try {
    urls = {
      metricsUrl:
        metricsPort === undefined
          ? undefined
          : await listenOn(metricsHost, metricsPort, '--metrics-', () => listenForMetrics(metricsPort)),
      url: await listenOn(address, port, '--', listenForRequests),
    };
  } catch (error) {
    await close();
    throw error;
  }

  return {
    ...urls,
    apps: [...host.runtimes.keys()].filter((name) => name !== REGISTRY_APP),
    systemToken: (app, seconds = SYSTEM_TOKEN_SECONDS) =>
      host.tokens.issue(runtimeOf(host, app).app.name, { kind: 'system' }, seconds),
    async addUser(app, { login, password, roles }) {
      const { profile } = await createLogin(runtimeOf(host, app), { login, password, globalRoles: roles });
      return { profileWSID: profile };
    },
    close,
  };
}
