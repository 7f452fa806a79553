import type { Log } from '../../engine/runtime/runtime.js';
import { LOG_LEVELS, type LogLevel } from '../../host/log.js';
import { stringifyJson } from '../../model/json.js';

/** Prints a line after the time of day. */
export function say(text: string): void {
  console.log(`${new Date().toTimeString().slice(0, 8)} ${text}`);
}

function describe(fields: object, message: string): string {
  const { err, requestId: _, ...rest } = fields as Record<string, unknown>;
  if (message === 'request' && rest.method) return `${rest.status} ${rest.method} ${rest.path} (${rest.ms} ms)`;
  const details = Object.entries(rest)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => ` ${name}=${typeof value === 'string' ? value : stringifyJson(value)}`);
  return `${message}${details.join('')}${err ? `\n${err instanceof Error ? err.stack : err}` : ''}`;
}

/** A log for a person at a terminal. */
export function readableLog(least: LogLevel = 'info'): Log {
  const at =
    (level: LogLevel, label: string): Log['info'] =>
    (fields, message) => {
      if (LOG_LEVELS.indexOf(level) >= LOG_LEVELS.indexOf(least)) say(label + describe(fields, message));
    };
  return { info: at('info', ''), warn: at('warn', 'Warning: '), error: at('error', 'Error: ') };
}
