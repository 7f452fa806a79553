import { VerandaError } from '../model/error.js';
import { Slots } from './slots.js';

/** How many lists longer than one batch a node reads at a time. Each occupies a connection until it is taken. */
export const MAX_LONG_READS = 16;

export function longReadSlots(): Slots {
  const message = `The server is already sending ${MAX_LONG_READS} long lists. Try again, or ask for pages with limit`;
  return new Slots(MAX_LONG_READS, 10_000, message);
}

export function diskFull(cause: unknown): VerandaError {
  const message = 'The disk of the database is full, so nothing was written. Stored data is intact';
  return new VerandaError(507, message, { cause });
}

export function unavailable(cause: unknown): VerandaError {
  return new VerandaError(503, 'The database is unavailable. Try again', { cause, retryAfter: 1 });
}

export function outcomeUnknown(cause: unknown): VerandaError {
  const message =
    'The database did not confirm the commit, so the change may or may not be stored. Check before repeating it';
  return new VerandaError(503, message, { cause, retryAfter: 1 });
}

export function busy(reason: string): VerandaError {
  return new VerandaError(503, `${reason}. Try again`, { retryAfter: 1 });
}

export function statementTimedOut(milliseconds: number): VerandaError {
  const advice = 'Narrow the filter, or add an INDEX for it';
  return new VerandaError(503, `The database needed more than ${milliseconds} ms for one statement. ${advice}`);
}

export function outdated(): VerandaError {
  const message = "Another node has changed the stored schema. This node needs a restart with the app's new version";
  return new VerandaError(503, message, { retryAfter: 1 });
}
