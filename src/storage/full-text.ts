/**
 * A relation with `fullText` has a column of ready-made words, each after `WORD_MARK` and before a space. The database's
 * own full-text index has them with the WSID in front, so that a search reads no entry of another workspace.
 */
import type { SqlTable } from './sql-table.js';

/** No word has it. */
export const WORD_MARK = '_';

/** A word starts with `WORD_MARK`, and has only letters, digits and marks after that. */
export type WordQuery =
  | { readonly kind: 'word'; readonly text: string; readonly isPrefix?: boolean }
  | { readonly kind: 'and' | 'or'; readonly of: readonly WordQuery[] };

/** The SQL names of a table that is being created. */
export interface NewTable {
  readonly sql: string;
  readonly definitions: readonly string[];
  readonly key: readonly string[];
}

export interface FullTextDialect {
  /** Creates the table, and the index on its column `words`. */
  create(table: NewTable, words: string): string[];
  /** What must go with the table. */
  drop(table: string): string[];
  /** The table under the alias `t0`, and the condition by which the index finds its rows. */
  source(table: SqlTable): string;
  matches(table: SqlTable, parameter: string): string;
  readonly and: string;
  readonly or: string;
  word(text: string, isPrefix: boolean): string;
}

export function queryText(query: WordQuery, wsid: number, dialect: FullTextDialect): string {
  if (query.kind === 'word') return dialect.word(wsid + query.text, query.isPrefix === true);
  return `(${query.of.map((part) => queryText(part, wsid, dialect)).join(dialect[query.kind])})`;
}
