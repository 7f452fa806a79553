import { isVerandaError, VerandaError } from '../model/error.js';

/** A statement was refused for what it held, and its transaction is rolled back. The others in it may be tried again. */
export class RolledBack extends Error {
  constructor(cause: unknown) {
    super('A statement was refused', { cause });
  }
}

/** For the failure of a statement. One that is a fault of the database would fail everybody alike. */
export function isFaultOfDatabase(error: unknown): boolean {
  return isVerandaError(error) && error.status >= 503;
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

export class StatementTimeout extends VerandaError {
  constructor(milliseconds: number) {
    const advice = 'Narrow the filter, or add an INDEX for it';
    super(503, `The database needed more than ${milliseconds} ms for one statement. ${advice}`);
  }
}

export function outdated(): VerandaError {
  const message = "Another node has changed the stored schema. This node needs a restart with the app's new version";
  return new VerandaError(503, message, { retryAfter: 1 });
}
