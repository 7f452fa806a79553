import type { ColumnType } from '../../model/field-types/definition.js';
import type { Dialect } from '../driver.js';

export const PARAMETER_TYPES: Readonly<Record<ColumnType, string>> = {
  int: 'bigint',
  bigint: 'bigint',
  float: 'float8',
  bool: 'boolean',
  text: 'text',
  bytes: 'bytea',
};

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
};
