/** Turns a database's refusal of a table or a row into one that names it. */
import { isVerandaError, VerandaError } from '../model/error.js';
import type { Relation } from './relation.js';

/** PostgreSQL's class of "program limit exceeded", and the code that SQLite gives to a statement that is too large. */
const BEYOND_LIMITS = /^(54...|SQLITE_ERROR|SQLITE_TOOBIG)$/;

/** Any other failure is returned as it is. */
export function cannotStore({ app, name, columns, key }: Relation, error: unknown): unknown {
  const cause = (isVerandaError(error) ? error.cause : error) as { code?: string } | undefined;
  if (!BEYOND_LIMITS.test(cause?.code ?? '')) return error;
  return new VerandaError(
    400,
    `Nothing was changed. The database cannot hold ${name} of ${app}, which takes ${columns.length} columns, ` +
      `${key.length} of them in its key. Give it fewer or shorter fields`,
    { cause },
  );
}
