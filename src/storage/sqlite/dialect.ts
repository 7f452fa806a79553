import type { Dialect } from '../driver.js';

/** The SQL function that a selection calls for each row it looks at. */
export const VISIT = 'veranda_visit';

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
};
