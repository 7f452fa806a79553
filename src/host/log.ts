import pino from 'pino';
import type { Log } from '../engine/runtime/runtime.js';

export const LOG_LEVELS = ['info', 'warn', 'error', 'silent'] as const;

export type LogLevel = (typeof LOG_LEVELS)[number];

/** Lines are dropped while this much is waiting for whoever reads the log. */
const MAX_BACKLOG_BYTES = 8 * 1024 * 1024;

/** How long an ending process waits for whoever reads the log. */
const EXIT_MILLISECONDS = 2000;

/** Each write wakes another thread, so lines are collected for this long. */
const BATCH_MILLISECONDS = 20;
const BATCH_BYTES = 64 * 1024;

let output: pino.DestinationStream | undefined;

/** A log that cannot be written, on a full disk for one, must neither stop the server nor keep it from ending. */
function openOutput(): pino.DestinationStream {
  let isFailing = false;
  let deadline = Number.POSITIVE_INFINITY;
  const retryEAGAIN = (): boolean => performance.now() < deadline;
  const destination = pino.destination({ dest: 1, sync: false, maxLength: MAX_BACKLOG_BYTES, retryEAGAIN });
  destination.on('error', () => (isFailing = true)).on('write', () => (isFailing = false));
  // Lines kept as strings would be copied by every garbage collection until then.
  const batch = Buffer.allocUnsafe(BATCH_BYTES);
  let used = 0;
  const flush = (): void => {
    if (used > 0) destination.write(batch.toString('utf8', 0, used));
    used = 0;
  };
  // This comes before pino's own last flush, which would try again without end.
  process.prependListener('exit', () => {
    deadline = performance.now() + EXIT_MILLISECONDS;
    try {
      flush();
      if (!isFailing) destination.flushSync();
    } catch {
      // There is nowhere left to report it.
    }
    destination.destroy();
  });
  return {
    write(line) {
      const mostBytes = line.length * 3;
      if (used + mostBytes > BATCH_BYTES) flush();
      if (mostBytes > BATCH_BYTES) return void destination.write(line);
      if (used === 0) setTimeout(flush, BATCH_MILLISECONDS).unref();
      used += batch.write(line, used);
    },
  };
}

/** One JSON object a line, on standard output. */
export function createLog(level: LogLevel = 'info'): Log {
  const formatters = { level: (label: string) => ({ level: label }) };
  output ??= openOutput();
  return pino({ level, base: undefined, formatters }, output);
}
