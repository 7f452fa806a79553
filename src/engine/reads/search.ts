/** The `search` of a read. */

import type { Structure, Table } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { wordsOf } from '../../model/words.js';
import { constant } from '../../storage/operand-forms.js';
import { ALWAYS, allOfThese, type Condition, NEVER } from '../../storage/select.js';
import { type Search, searchFor } from '../access/gate/search.js';
import type { Scope } from '../runtime/scope.js';
import { planFilter } from './conditions.js';
import type { Filter } from './request.js';
import { declaredNames } from './row-form.js';

export const MAX_SEARCH_LENGTH = 1000;
export const MAX_SEARCH_WORDS = 16;

/** An empty search box asks for nothing. Text that has no word in it, only signs, finds nothing. */
export function planSearch(
  scope: Scope,
  structure: Structure | undefined,
  text: string | undefined,
): Search | undefined {
  if (text === undefined) return undefined;
  const refusal = (message: string, code: string): Error => badRequest(message, { code, field: 'search' });
  if (structure?.kind !== 'table' || !structure.search) {
    throw refusal(`search needs a table with SEARCH (…), which ${structure?.name} is not`, 'invalid_filter');
  }
  if (text.length > MAX_SEARCH_LENGTH)
    throw refusal(`search has more than ${MAX_SEARCH_LENGTH} characters`, 'limit_exceeded');
  if (text.trim() === '') return undefined;
  const words = wordsOf(text);
  const last = words.pop();
  if (last === undefined) return { where: NEVER, rank: constant(0, 'int') };
  const distinct = [...new Set(words), last];
  if (distinct.length > MAX_SEARCH_WORDS)
    throw refusal(`search has more than ${MAX_SEARCH_WORDS} words`, 'limit_exceeded');
  return searchFor(scope, structure, distinct);
}

/** What the rows of a table meet that a `where` and a `search` ask for. */
export function planRows(scope: Scope, table: Table, where: Filter | undefined, search: string | undefined): Condition {
  return allOfThese(planFilter(where, declaredNames(scope, table)), planSearch(scope, table, search)?.where ?? ALWAYS);
}
