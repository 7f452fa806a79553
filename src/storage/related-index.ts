/** Chooses the index through which the rows that refer to one row are found. */
import type { Value } from '../model/app.js';
import { testsOf, valuesOf } from './seek.js';
import type { Condition } from './select.js';
import type { SqlColumn, SqlIndex, SqlTable } from './sql-table.js';

export interface RelatedIndex {
  readonly index: SqlIndex;
  /** Its first columns. The WSID and the ref have no value here, since they take those of the other row. */
  readonly pins: readonly { readonly column: SqlColumn; readonly value?: Value }[];
}

function pinsOf({ columns }: SqlIndex, ref: string, conditions: readonly Condition[]): RelatedIndex['pins'] {
  const pins: RelatedIndex['pins'][number][] = [];
  for (const [at, column] of columns.entries()) {
    const isGiven = at === 0 || column.name === ref;
    const [value, ...others] = (!isGiven && valuesOf(testsOf(column.name, conditions))) || [];
    if (!isGiven && (value === undefined || others.length > 0)) break;
    pins.push({ column, value });
  }
  return pins.some(({ column }) => column.name === ref) ? pins : [];
}

/** The one of which the ref and the conditions pin the most columns, and of those the shortest. Every ref has one. */
export function relatedIndex(table: SqlTable, ref: string, conditions: readonly Condition[]): RelatedIndex {
  const all = [{ columns: table.key }, ...table.indexes].map((index) => ({
    index,
    pins: pinsOf(index, ref, conditions),
  }));
  all.sort((a, b) => b.pins.length - a.pins.length || a.index.columns.length - b.index.columns.length);
  return all[0] as RelatedIndex;
}
