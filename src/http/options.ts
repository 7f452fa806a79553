import type { Log } from '../engine/runtime/runtime.js';
import type { HostOptions } from '../host/host.js';
import type { LogLevel } from '../host/log.js';
import type { RouterOptions } from './request/routing.js';
import type { NotificationPolicy } from './v1/notifications.js';
export const DEFAULT_PORT = 8080;
export const DEFAULT_HOST = '127.0.0.1';

export interface ServerOptions extends HostOptions, RouterOptions {
  /** 0 picks a free one. */
  readonly port?: number;
  readonly host?: string;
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
