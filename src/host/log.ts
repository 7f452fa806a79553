import pino from 'pino';
import type { Log } from '../engine/runtime.js';

export const LOG_LEVELS = ['info', 'warn', 'error', 'silent'] as const;

export type LogLevel = (typeof LOG_LEVELS)[number];

/** Lines are dropped while this much is waiting for whoever reads the log. */
const MAX_BACKLOG_BYTES = 8 * 1024 * 1024;

/** One JSON object a line, on standard output. */
export function createLog(level: LogLevel = 'info'): Log {
  const formatters = { level: (label: string) => ({ level: label }) };
  const destination = pino.destination({ dest: 1, sync: false, maxLength: MAX_BACKLOG_BYTES });
  // A log that cannot be written, on a full disk for one, must not stop the server.
  destination.on('error', () => {});
  return pino({ level, base: undefined, formatters }, destination);
}
