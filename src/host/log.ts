import pino from 'pino';
import type { Log } from '../engine/runtime.js';

export const LOG_LEVELS = ['info', 'warn', 'error', 'silent'] as const;

export type LogLevel = (typeof LOG_LEVELS)[number];

/** Lines are dropped while this much is waiting for whoever reads the log. */
const MAX_BACKLOG_BYTES = 8 * 1024 * 1024;

/** How long an ending process waits for whoever reads the log. */
const EXIT_MILLISECONDS = 2000;

let output: pino.DestinationStream | undefined;

/** A log that cannot be written, on a full disk for one, must neither stop the server nor keep it from ending. */
function openOutput(): pino.DestinationStream {
  let isFailing = false;
  let deadline = Number.POSITIVE_INFINITY;
  const retryEAGAIN = (): boolean => performance.now() < deadline;
  const destination = pino.destination({ dest: 1, sync: false, maxLength: MAX_BACKLOG_BYTES, retryEAGAIN });
  destination.on('error', () => (isFailing = true)).on('write', () => (isFailing = false));
  // This comes before pino's own last flush, which would try again without end.
  process.prependListener('exit', () => {
    deadline = performance.now() + EXIT_MILLISECONDS;
    try {
      if (!isFailing) destination.flushSync();
    } catch {
      // There is nowhere left to report it.
    }
    destination.destroy();
  });
  return destination;
}

/** One JSON object a line, on standard output. */
export function createLog(level: LogLevel = 'info'): Log {
  const formatters = { level: (label: string) => ({ level: label }) };
  output ??= openOutput();
  return pino({ level, base: undefined, formatters }, output);
}
