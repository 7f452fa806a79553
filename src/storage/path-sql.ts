/**
 * The SQL that follows a path, and leaves the database no other choice. SQLite is told the index by name. PostgreSQL is
 * asked for the index's order, and gets the values of a list one at a time. What the index does not answer is wrapped in
 * `IS TRUE`, which neither looks into.
 */

import { compareValues } from '../model/values.js';
import { ConditionWriter, orderedEquality } from './condition-sql.js';
import { queryText } from './full-text.js';
import { lookupsIn, lookupsOf } from './operand-parts.js';
import { isOneRange } from './paths.js';
import { isPlural, type Path, type Pin, type Seek } from './seek.js';
import type { Select, Sort } from './select.js';
import type { SqlColumn, SqlTable } from './sql-table.js';

type Window = Pick<Select, 'skip' | 'limit'>;

const listOf = (columns: readonly SqlColumn[]): string => columns.map(({ sql }) => sql).join(', ');

const sortBy = ({ name, type }: SqlColumn, descending: boolean | undefined): Sort => ({
  operand: { kind: 'column', name, type },
  descending,
});

/** Whether a seek has one list, and its order starts with that list's column. */
function isOrderedByList({ pins, order }: Seek): boolean {
  const [pin, ...others] = pins.filter(isPlural);
  const first = order[0]?.operand;
  return pin?.kind === 'list' && others.length === 0 && first?.kind === 'column' && first.name === pin.column.name;
}

/** How many rows must be found before a window is full. */
export function rowsWanted({ skip = 0, limit }: Window): number | undefined {
  return limit === undefined ? undefined : Math.min(skip + limit, Number.MAX_SAFE_INTEGER);
}

/** In each `SELECT`, the row goes by the alias `t0`. */
export class PathWriter extends ConditionWriter {
  /** The path's rows, in an order and within a window. */
  rows(path: Path, order: readonly Sort[], window: Window): string {
    const { table, seeks } = path;
    const [first] = seeks;
    if (first && (this.dialect.indexedBy ? seeks.length === 1 : isOneRange(path))) {
      return this.#sorted(table, first) + this.#window(window);
    }
    if (first && seeks.length === 1 && isOrderedByList(first))
      return this.#inListOrder(table, first, window) + this.#window(window);
    // No range can give more rows than the window takes, and the fewer it gives, the fewer `UNION` has to compare.
    const limit = rowsWanted(window);
    const found = this.#union(path, table.columnList, 'UNION', (seek) =>
      limit === undefined || (seek.sorted === 0 && seeks.length === 1)
        ? this.#unsorted(table, seek, table.columnList)
        : this.#sorted(table, seek) + this.#window({ limit }),
    );
    return `SELECT ${table.columnList} FROM (${found}) t0${this.#orderBy(table, order)}${this.#window(window)}`;
  }

  /** The keys of the path's rows, or some of their columns. */
  keys(path: Path, columns = path.table.key): string {
    return this.#union(path, listOf(columns), 'UNION', (seek) => this.#unsorted(path.table, seek, listOf(columns)));
  }

  /**
   * A row for each of the first index entries that the path reads. With `isJudged`, its column `met` says whether the
   * entry's row is one of the selection.
   */
  entries(path: Path, limit: number, isJudged = false): string {
    const { table } = path;
    const all = this.#union(path, '1 AS met', 'UNION ALL', (seek) => {
      const met = isJudged ? this.#filter(table, seek) : 'TRUE';
      const scan = this.#scan(
        table,
        { ...seek, order: [], filter: isJudged ? seek.filter : [] },
        `${met} AS met`,
        false,
      );
      const hasOrder = !this.dialect.indexedBy || (isJudged && isOneRange(path));
      return scan + (hasOrder ? this.#indexOrder(table, seek) : '');
    });
    return `${all} LIMIT ${this.value(limit, 'int')}`;
  }

  /** Joins the seeks, of which `range` writes one range each. */
  #union({ table, seeks }: Path, output: string, operator: string, range: (seek: Seek) => string): string {
    if (seeks.length === 0) return `SELECT ${output} FROM ${table.sql} t0 WHERE FALSE`;
    const parts = seeks.map((seek) => {
      const lists = this.dialect.indexedBy ? [] : seek.pins.flatMap((pin, at) => this.#listTable(pin, at));
      return `SELECT t0.* FROM ${lists.join('')}${lists.length > 0 ? 'LATERAL ' : ''}(${range(seek)}) t0`;
    });
    return parts.join(` ${operator} `);
  }

  /** PostgreSQL knows that a list's positions ascend, so it sorts value by value, and a limit ends the scan. */
  #inListOrder(table: SqlTable, seek: Seek, window: Window): string {
    const position = seek.pins.findIndex(isPlural);
    const { column, values } = seek.pins[position] as Extract<Pin, { kind: 'list' }>;
    const sign = seek.order[0]?.descending ? -1 : 1;
    const sorted = values.toSorted((left, right) => sign * compareValues(left, right));
    const list = `${this.dialect.listTable?.(this.parameters.push(sorted), column.type)} WITH ORDINALITY`;
    const range = this.#sorted(table, seek) + this.#window({ limit: rowsWanted(window) });
    const order = ['place', ...seek.rangeOrder.map((sort) => this.sort(sort, table))].join(', ');
    return `SELECT t0.* FROM ${list} list${position}(item, place), LATERAL (${range}) t0 ORDER BY ${order}`;
  }

  #listTable(pin: Pin, position: number): string[] {
    if (pin.kind === 'targets') return [`(${this.#ids(pin.paths)}) list${position}(item), `];
    if (pin.kind !== 'list') return [];
    return [`${this.dialect.listTable?.(this.parameters.push(pin.values), pin.column.type)} list${position}(item), `];
  }

  #ids(paths: readonly Path[]): string {
    const idsOf = (path: Path): string =>
      path.gives
        ? `SELECT DISTINCT ${path.gives.sql} FROM (${this.keys(path, [path.gives])}) t0`
        : this.keys(path, path.table.key.slice(1));
    return paths.map(idsOf).join(' UNION ');
  }

  /** The rows of a range, in the order that the selection wants. */
  #sorted(table: SqlTable, seek: Seek): string {
    if (this.dialect.indexedBy) return this.#scan(table, seek, table.columnList) + this.#orderBy(table, seek.order);
    const scan = this.#unsorted(table, seek, table.columnList);
    if (seek.sorted === Number.POSITIVE_INFINITY) return scan;
    // With the index's first sorts in front, only the rows that tie are sorted, and a limit ends the scan.
    const order = [...(seek.sorted > 0 ? this.#pinnedOrder(table, seek) : []), ...seek.rangeOrder];
    return `SELECT ${table.columnList} FROM (${scan}) t0${this.#orderBy(table, order)}`;
  }

  #unsorted(table: SqlTable, seek: Seek, output: string): string {
    return this.#scan(table, seek, output) + (this.dialect.indexedBy ? '' : this.#indexOrder(table, seek));
  }

  #scan(table: SqlTable, seek: Seek, output: string, isFiltered = true): string {
    const { index, pins, bounds, filter, order, words } = seek;
    if (words) return this.#matches(table, words, output);
    const lookups = lookupsIn({ kind: 'and', of: filter }) + order.reduce((sum, by) => sum + lookupsOf(by.operand), 0);
    const ordered = this.#orderedPin(table, seek);
    const parts = [
      ...(this.dialect.visit ? [this.dialect.visit(1 + lookups)] : []),
      ...pins.map((pin, at) => this.#pin(pin, at, pin === ordered)),
      ...bounds.map((bound) => this.condition(bound, table)),
      ...(isFiltered && filter.length > 0 ? [this.#filter(table, seek)] : []),
    ];
    const source = `${table.sql} t0${this.dialect.indexedBy?.(table.sql, index.sql) ?? ''}`;
    return `SELECT ${output} FROM ${source} WHERE ${parts.join(' AND ') || 'TRUE'}`;
  }

  #matches(table: SqlTable, { wsid, query }: NonNullable<Seek['words']>, output: string): string {
    const { fullText, visit } = this.dialect;
    const matches = fullText.matches(table, this.value(queryText(query, wsid, fullText), 'text'));
    return `SELECT ${output} FROM ${fullText.source(table)} WHERE ${matches}${visit ? ` AND ${visit(1)}` : ''}`;
  }

  #filter(table: SqlTable, { filter }: Seek): string {
    const cheapFirst = filter.toSorted((a, b) => lookupsIn(a) - lookupsIn(b));
    return `${this.condition({ kind: 'and', of: cheapFirst }, table)} IS TRUE`;
  }

  #pin(pin: Pin, position: number, isOrdered: boolean): string {
    const { sql, type } = pin.column;
    const column = `t0.${sql}`;
    if (pin.kind === 'unset') return `${column} IS NULL`;
    if (this.dialect.indexedBy) {
      if (pin.kind === 'targets') return `${column} IN (${this.#ids(pin.paths)})`;
      if (pin.kind === 'list')
        return `${column} ${this.dialect.inList(pin.values, type, (value) => this.parameters.push(value))}`;
    }
    const value = pin.kind === 'value' ? this.value(pin.value, type) : `list${position}.item`;
    return isOrdered ? orderedEquality(column, value) : `${column} = ${value}`;
  }

  /** The pin that must stay in the order, because without it the order would fit the key or any index. */
  #orderedPin(table: SqlTable, { index, pins }: Seek): Pin | undefined {
    if (this.dialect.indexedBy || table.indexes.length === 0 || pins.length < 2) return undefined;
    const rest = index.columns.slice(pins.length);
    const isAmbiguous = index.sql ? rest.every((column) => table.key.includes(column)) : rest.length === 0;
    return isAmbiguous ? pins.at(-1) : undefined;
  }

  /** The pinned columns that the database does not know to be the same for all rows of a range. */
  #pinnedOrder(table: SqlTable, seek: Seek): Sort[] {
    const ordered = this.#orderedPin(table, seek);
    const pins = seek.pins.filter((pin) => pin === ordered || pin.kind === 'unset');
    return pins.map(({ column }) => sortBy(column, seek.rangeOrder[0]?.descending));
  }

  #indexOrder(table: SqlTable, seek: Seek): string {
    if (seek.words) return '';
    const rest = seek.index.columns.slice(seek.pins.length);
    const order = rest.map((column) => sortBy(column, seek.rangeOrder[0]?.descending));
    return this.#orderBy(table, [...this.#pinnedOrder(table, seek), ...order]);
  }

  #orderBy(table: SqlTable, order: readonly Sort[]): string {
    return order.length > 0 ? ` ORDER BY ${order.map((sort) => this.sort(sort, table)).join(', ')}` : '';
  }

  #window({ skip, limit }: Window): string {
    const text = ` LIMIT ${limit === undefined ? this.dialect.noLimit : this.value(limit, 'int')}`;
    return skip ? `${text} OFFSET ${this.value(skip, 'int')}` : text;
  }
}
