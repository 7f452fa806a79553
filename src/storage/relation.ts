import type { Row, Value } from '../model/app.js';
import type { ColumnType } from '../model/field-types/definition.js';

export interface Column {
  readonly name: string;
  readonly type: ColumnType;
  /** The most that a `text` or `bytes` value takes. It tells whether the column fits into an index. */
  readonly maxBytes?: number;
}

declare const rowType: unique symbol;

/** A stored table, by logical names. Tables, views and the server's own records are all relations. */
export interface Relation<R extends Row = Row> {
  /** The app that it belongs to. */
  readonly app: string;
  readonly name: string;
  readonly columns: readonly Column[];
  /** Never unset. Rows are kept in this order. */
  readonly key: readonly string[];
  readonly indexes: readonly (readonly string[])[];
  /** Rows are so large that they should be written one at a time and kept apart from the key's index. */
  readonly bulky?: boolean;
  /** Nearly every request reads it, so a driver that sees all writes may keep its rows in memory. */
  readonly hot?: boolean;
  /** The column of words that has a full-text index. The key starts with a WSID and the ID of the words' record. */
  readonly fullText?: string;
  readonly [rowType]?: R;
}

export type Key = readonly Value[];

export function keyOf(relation: Relation, row: Row): Key {
  return relation.key.map((name) => row[name] as Value);
}

/** Text that is equal for equal keys. */
export function keyText(key: Key): string {
  let text = '';
  for (const part of key) text += `${typeof part === 'object' ? Buffer.from(part).toString('hex') : part}\0`;
  return text;
}

/** Declares a relation whose rows have a TypeScript type. */
export function defineRelation<R extends Row>(
  app: string,
  name: string,
  columns: { readonly [Name in keyof R]-?: ColumnType },
  shape: {
    readonly key: readonly (keyof R & string)[];
    readonly indexes?: readonly (readonly (keyof R & string)[])[];
    readonly bulky?: boolean;
    readonly hot?: boolean;
    readonly fullText?: keyof R & string;
  },
): Relation<R> {
  const list = Object.entries<ColumnType>(columns).map(([column, type]) => ({ name: column, type }));
  return { app, name, columns: list, indexes: [], ...shape };
}
