import pino from 'pino';
import type { Log } from '../engine/runtime.js';

export const LOG_LEVELS = ['info', 'warn', 'error', 'silent'] as const;

export type LogLevel = (typeof LOG_LEVELS)[number];

/** One JSON object a line, on standard output. */
export function createLog(level: LogLevel = 'info'): Log {
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ level, base: undefined, formatters }, pino.destination({ dest: 1, sync: false }));
}
