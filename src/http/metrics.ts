import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { RequestLifecycle } from './request/lifecycle.js';

export interface MetricsServer {
  readonly port: number;
  close(): Promise<void>;
}

/** Serves Prometheus metrics at `/metrics`, on a port of its own: they are not for the API's callers. */
export async function serveMetrics(lifecycle: RequestLifecycle, host: string, port: number): Promise<MetricsServer> {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });
  const requests = new Counter({
    name: 'veranda_requests_total',
    help: 'Requests answered, by operation and status.',
    labelNames: ['operation', 'status'],
    registers,
  });
  const durations = new Histogram({
    name: 'veranda_request_duration_seconds',
    help: 'Time from the arrival of a request to the end of its answer.',
    labelNames: ['operation'],
    buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10],
    registers,
  });
  new Gauge({
    name: 'veranda_requests_in_flight',
    help: 'Requests that wait for the start of their answer.',
    registers,
    collect() {
      this.set(lifecycle.working);
    },
  });
  lifecycle.observe = (operation, status, milliseconds) => {
    requests.inc({ operation, status });
    durations.observe({ operation }, milliseconds / 1000);
  };

  const server = createServer(async (request, response) => {
    if (request.url?.split('?')[0] !== '/metrics') response.writeHead(404).end('The metrics are at /metrics\n');
    else response.writeHead(200, { 'Content-Type': registry.contentType }).end(await registry.metrics());
  });
  await once(server.listen(port, host), 'listening');
  return {
    port: (server.address() as AddressInfo).port,
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
