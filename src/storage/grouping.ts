/** Totals: the rows of a selection in groups, each with its count and its measures. */
import type { Value } from '../model/app.js';
import type { TableOf } from './condition-sql.js';
import type { Dialect, RawRow, Statement } from './driver.js';
import { columnsIn } from './operand-parts.js';
import { PathWriter } from './path-sql.js';
import type { Path } from './seek.js';
import type { Operand, Select } from './select.js';
import { decodeColumn } from './sql-table.js';

export const PERIODS = ['year', 'month', 'week', 'day', 'hour'] as const;
export type Period = (typeof PERIODS)[number];

/** From each time on, local time is so far ahead of UTC; all in milliseconds. The first also holds before its time. */
export type ZoneOffsets = readonly (readonly [from: number, offset: number])[];

export interface GroupKey {
  readonly operand: Operand;
  /** Turns a timestamp or a date into the name of its period: `2026`, `2026-12`, a week's Monday, `2026-12-19T14`. */
  readonly period?: Period | undefined;
}

export interface Measure {
  /** `count` is of the values that are set. A `sum` is exact, and comes as decimal text. */
  readonly function: 'sum' | 'count' | 'min' | 'max';
  readonly operand: Operand;
}

/** `limit` is the most groups. They come in no order. */
export interface Grouping extends Pick<Select, 'from' | 'where' | 'tenant'> {
  readonly by: readonly GroupKey[];
  readonly measures: readonly Measure[];
  readonly offsets: ZoneOffsets;
  readonly limit: number;
}

export interface Group {
  readonly by: readonly (Value | undefined)[];
  readonly count: number;
  readonly measures: readonly (Value | undefined)[];
}

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
/** Times are counted from 0001-01-01, a Monday, so that none is negative. One outside the years to 9999 has no period. */
const YEAR_ONE = -62_135_596_800_000;
const YEAR_TEN_THOUSAND = 253_402_300_800_000;
const LENGTHS = { year: 4, month: 7, day: 10 };

function offsetAt(time: string, offsets: ZoneOffsets): string {
  if (offsets.length === 1) return `(${offsets[0]?.[1]})`;
  const [early, late] = [offsets.slice(0, offsets.length >> 1), offsets.slice(offsets.length >> 1)];
  return `CASE WHEN ${time} < ${late[0]?.[0]} THEN ${offsetAt(time, early)} ELSE ${offsetAt(time, late)} END`;
}

function localTime(time: string, offsets: ZoneOffsets): string {
  const isNamed = `${time} BETWEEN ${YEAR_ONE + DAY} AND ${YEAR_TEN_THOUSAND - DAY}`;
  return `CASE WHEN ${isNamed} THEN ${time} + ${-YEAR_ONE} + ${offsetAt(time, offsets)} END`;
}

/** `value` is a date, or a local time. */
function periodName(value: string, { operand, period }: GroupKey, dialect: Dialect): string {
  if (!period) return value;
  const isDate = operand.type === 'text';
  const day = isDate ? dialect.dayOfDate(value) : `${value} / ${DAY}`;
  if (period === 'week') return dialect.dateOfDay(`${day} / 7 * 7`);
  const date = isDate ? value : dialect.dateOfDay(day);
  if (period !== 'hour') return `substr(${date}, 1, ${LENGTHS[period]})`;
  return `${date} || 'T' || substr(CAST(100 + ${value} / ${HOUR} % 24 AS TEXT), 2)`;
}

export function groupStatement(grouping: Grouping, path: Path, dialect: Dialect, tableOf: TableOf): Statement {
  const { by, measures, offsets, limit } = grouping;
  const { table } = path;
  const writer = new PathWriter(dialect, tableOf);
  const operands = [...by, ...measures].map(({ operand }) => operand);
  const used = new Set(operands.flatMap(columnsIn));
  const columns = table.columns.filter((column) => used.has(column.name) || table.key.includes(column));
  const values = operands.map((operand, at) => `${writer.operand(operand, table)} AS v${at}`);
  // With an OFFSET, neither database copies a value's expression to each place that names it.
  const fence = `LIMIT ${dialect.noLimit} OFFSET 0`;
  const rows = `SELECT ${['1 AS one', ...values].join(', ')} FROM (${writer.keys(path, columns)}) t0 ${fence}`;
  const isTime = (at: number): boolean => by[at]?.period !== undefined && by[at].operand.type !== 'text';
  const locals = operands.map((_, at) => (isTime(at) ? `${localTime(`v${at}`, offsets)} AS v${at}` : `v${at}`));
  const outputs = [
    ...by.map((key, at) => periodName(`v${at}`, key, dialect)),
    'count(*)',
    ...measures.map(({ function: name, operand }, at) =>
      name === 'sum' ? dialect.sum(`v${by.length + at}`, operand.type) : `${name}(v${by.length + at})`,
    ),
  ];
  const groups = by.length > 0 ? ` GROUP BY ${by.map((_, at) => at + 1).join(', ')}` : '';
  const source = `SELECT ${['one', ...locals].join(', ')} FROM (${rows}) found ${fence}`;
  const text = `SELECT ${outputs.join(', ')} FROM (${source}) placed${groups} LIMIT ${limit}`;
  return { text, parameters: writer.parameters, bigints: true };
}

export function decodeGroup({ by, measures }: Grouping, raw: RawRow): Group {
  return {
    by: by.map(({ operand, period }, at) => decodeColumn(period ? 'text' : operand.type, raw[at])),
    count: Number(raw[by.length]),
    measures: measures.map(({ function: name, operand }, at) =>
      decodeColumn(name === 'sum' ? 'text' : name === 'count' ? 'int' : operand.type, raw[by.length + 1 + at]),
    ),
  };
}
