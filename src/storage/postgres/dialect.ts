import type { ColumnType } from '../../model/field-types/definition.js';
import type { Dialect } from '../driver.js';
import { type Arithmetic, INT64, MAX_FLOAT_SUM, type Range, SAFE_EXPONENT } from '../operations.js';
import { foldedMatch } from './folded-match.js';
import { postgresFullText } from './full-text.js';

export const PARAMETER_TYPES: Readonly<Record<ColumnType, string>> = {
  int: 'bigint',
  bigint: 'bigint',
  float: 'float8',
  bool: 'boolean',
  text: 'text',
  bytes: 'bytea',
};

/** Names its value once. `GREATEST` passes over NULL, which so ends up at the lower bound. */
function strictlyBetween(value: string, low: string, high: string): string {
  return `NULLIF(NULLIF(LEAST(GREATEST(${value}, ${low}), ${high}), ${low}), ${high})`;
}

function integerWithin(value: string, [min, max]: Range): string {
  return `${strictlyBetween(`(${value})::numeric`, String(min - 1n), String(max + 1n))}::bigint`;
}

/** PostgreSQL fails a statement for one overflow or division by zero, whichever row it is in. */
function calculate(type: ColumnType, operator: Arithmetic, left: string, right: string): string {
  if (type === 'float') {
    const isSafe = (name: string): string =>
      `(${name} = 0 OR abs(${name}) BETWEEN 1e-${SAFE_EXPONENT} AND 1e${SAFE_EXPONENT})`;
    const result = `a ${operator} ${operator === '/' ? 'NULLIF(b, 0)' : 'b'}`;
    const operands = `SELECT (${left})::float8 a, (${right})::float8 b OFFSET 0`;
    return `(SELECT CASE WHEN ${isSafe('a')} AND ${isSafe('b')} THEN ${result} END FROM (${operands}) operands)`;
  }
  const name = operator === '/' ? 'div' : operator === '%' && 'mod';
  const first = `(${left})::numeric`;
  return integerWithin(name ? `${name}(${first}, NULLIF(${right}, 0))` : `${first} ${operator} ${right}`, INT64);
}

export const postgresDialect: Dialect = {
  // The collation "C" compares by bytes, as SQLite does, whatever the database's locale is.
  columnTypes: { ...PARAMETER_TYPES, text: 'text COLLATE "C"' },
  parameter: (position, type) => `$${position}::${PARAMETER_TYPES[type]}${type === 'text' ? ' COLLATE "C"' : ''}`,
  inList: (values, type, bind) => `= ANY ($${bind(values)}::${PARAMETER_TYPES[type]}[])`,
  listTable: (position, type) => `unnest($${position}::${PARAMETER_TYPES[type]}[])`,
  unsetLowest: (descending) => (descending ? ' NULLS LAST' : ' NULLS FIRST'),
  noLimit: 'ALL',
  tableOptions: () => '',
  // A B-tree entry holds 2704 bytes, its headers included.
  maxIndexBytes: 2500,
  fullText: postgresFullText,
  position: 'strpos',
  foldedMatch,
  listHas: (list, item) => `(${list})::jsonb @> (${item})::jsonb`,
  calculate,
  sum: (value, type) => `COALESCE(sum(${value}${type === 'float' ? '::text::numeric' : ''}), 0)`,
  integerWithin,
  floatOfSum: (sum) => `${strictlyBetween(sum, String(-MAX_FLOAT_SUM), String(MAX_FLOAT_SUM))}::float8`,
  dateOfDay: (day) => `to_char((date '0001-01-01' + (${day})::int)::timestamp, 'YYYY-MM-DD')`,
  dayOfDate: (date) => `((${date})::date - date '0001-01-01')`,
};
