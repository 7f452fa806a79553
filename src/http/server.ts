/** Starts and stops a server: its host, its routes and its ports. */

import type { AddressInfo } from 'node:net';
import { type Administration, administrationOf } from '../host/administration.js';
import { type HostParts, openHost } from '../host/host.js';
import { createLog } from '../host/log.js';
import { listenOn } from './listen.js';
import { DEFAULT_HOST, DEFAULT_PORT, type ServerOptions } from './options.js';
import { serverApi } from './pages/api.js';
import { RequestLifecycle } from './request/lifecycle.js';
import { staggerNewConnections } from './request/new-connections.js';
import { createRouter, type RouterParts } from './request/routing.js';
import { v1Api } from './v1/api.js';
import { v2Api } from './v2/api.js';

/** How long a stopping server waits for running requests. */
const STOP_MILLISECONDS = 15_000;

/** When more connections than this wait to be accepted, a new one is dropped and tried again a second later. */
const BACKLOG = 4096;

export interface Server extends Administration {
  /** Where it listens, without a slash at the end. */
  readonly url: string;
  readonly metricsUrl: string | undefined;
  /** Lets running requests finish, then closes the store. */
  close(): Promise<void>;
}

/** Starts a server. It resolves once the server takes requests. */
export function createServer(options: ServerOptions): Promise<Server> {
  return startServer(options);
}

/** As `createServer`, with parts that the caller has made. */
export async function startServer(options: Omit<ServerOptions, 'apps'> & HostParts & RouterParts): Promise<Server> {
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
      options,
    );
    stops.push(async () => {
      const closed = fastify.close();
      await host.closeChannels();
      await lifecycle.drain(STOP_MILLISECONDS);
      fastify.server.closeAllConnections();
      await closed;
    });
    staggerNewConnections(fastify.server);
    await fastify.listen({ host: address, port, backlog: BACKLOG });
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

  return { ...urls, ...administrationOf(host), close };
}
