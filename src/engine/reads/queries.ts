/** Makes a query function the source of a read. */

import type { Query, Structure } from '../../model/app.js';
import type { Scope } from '../runtime/scope.js';
import { decodeArgument } from '../values/arguments.js';
import type { Listing } from './page.js';
import { rowStructure } from './query-rows.js';
import { read } from './read.js';
import { narrowedTo, type ReadRequest } from './request.js';

/** A query whose argument has been checked, and which has not run yet. */
export interface QuerySource {
  /** That of its rows, unless they are untyped. */
  readonly structure: Structure | undefined;
  list(request: ReadRequest): Listing;
}

/** Prepares a query that the caller has been admitted to. */
export async function openQuery(scope: Scope, query: Query, input: unknown): Promise<QuerySource> {
  const args = decodeArgument(scope, query, query.param, input, 'args') ?? {};
  const stored = await scope.runtime.code.tableQueries[query.name]?.(scope, args);
  if (stored) {
    return {
      structure: stored.table,
      list: (request) => read(scope, stored.table, narrowedTo(stored.id, request)),
    };
  }
  const structure = rowStructure(scope, query);
  return { structure, list: (request) => read(scope, { kind: 'query', query, args, structure }, request) };
}
