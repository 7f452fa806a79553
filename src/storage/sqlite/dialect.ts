import type { Dialect } from '../driver.js';
import { sqliteFullText } from './full-text.js';

/** The SQL function that a selection calls for each row it looks at. */
export const VISIT = 'veranda_visit';

/** The start of 0001-01-01. */
const JULIAN_DAY_ONE = 1721425.5;

export const sqliteDialect: Dialect = {
  columnTypes: { int: 'INTEGER', bigint: 'INTEGER', float: 'REAL', bool: 'INT', text: 'TEXT', bytes: 'BLOB' },
  // SQLite plans a statement anew for each value of a bare parameter in LIMIT.
  parameter: () => '+?',
  inList(values, _type, bind) {
    for (const value of values) bind(value);
    return `IN (?${', ?'.repeat(values.length - 1)})`;
  },
  unsetLowest: () => '',
  visit: (weight) => `${VISIT}(${weight})`,
  indexedBy: (table, index = `sqlite_autoindex_${table}_1`) => ` INDEXED BY ${index}`,
  noLimit: '-1',
  tableOptions: (bulky) => (bulky ? ' STRICT' : ' STRICT, WITHOUT ROWID'),
  maxIndexBytes: Number.POSITIVE_INFINITY,
  fullText: sqliteFullText,
  position: 'instr',
  foldedMatch: (text, sought, atStart, bind) =>
    `instr(veranda_fold(${text}), ${bind(sought)}) ${atStart ? '= 1' : '> 0'}`,
  listHas: (list, item) => `EXISTS (SELECT 1 FROM json_each(${list}) WHERE value = (${item}) ->> '$')`,
  calculate: (type, operator, left, right) => `veranda_calculate('${type}', '${operator}', ${left}, ${right})`,
  sum: (value) => `veranda_sum(${value})`,
  integerWithin: (value, [min, max]) => `veranda_integer(${value}, ${min}, ${max})`,
  floatOfSum: (sum) => `veranda_float(${sum})`,
  dateOfDay: (day) => `date(${day} + ${JULIAN_DAY_ONE})`,
  dayOfDate: (date) => `CAST(julianday(${date}) - ${JULIAN_DAY_ONE} AS INTEGER)`,
};
