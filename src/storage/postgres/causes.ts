/** Names the limits of PostgreSQL that trying again does not get past. */
import { VerandaError } from '../../model/error.js';

const REMEDIES: Readonly<Record<string, string>> = {
  '25P04': 'PostgreSQL ended the transaction at its transaction_timeout. Raise that setting for this user',
  '53400': 'PostgreSQL has reached a configured limit, such as temp_file_limit. Raise that setting for this user',
  '42501': 'The database user lacks a privilege. It needs CREATE on the schema, and must own the tables in it',
  '25006': 'The database is read-only. Connect to the primary, with a user who may write',
};

const LOCK_TABLE_FULL =
  'PostgreSQL has no room for the locks on this many tables in one transaction. ' +
  'Raise max_locks_per_transaction, and restart PostgreSQL';

interface DatabaseError {
  readonly code?: string;
  readonly hint?: string;
}

function databaseErrorOf(error: unknown): DatabaseError {
  return ((error as Error | undefined)?.cause ?? error ?? {}) as DatabaseError;
}

/** The SQLSTATE of a failure, or of the one behind it. */
export function codeOf(error: unknown): string {
  return databaseErrorOf(error).code ?? '';
}

/** The failure of a schema change, a backup or a restore, as an operator needs it. */
export function explainInSession(error: unknown): unknown {
  const cause = databaseErrorOf(error);
  // The name of the setting is in the hint in every language.
  const remedy = cause.hint?.includes('max_locks_per_transaction') ? LOCK_TABLE_FULL : REMEDIES[cause.code ?? ''];
  return remedy ? new VerandaError(500, `Nothing was changed. ${remedy}`, { cause }) : error;
}
