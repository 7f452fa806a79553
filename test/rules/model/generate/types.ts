/** The kinds of field, each with few values, so that conditions hit and sorts tie, and with its awkward ones. */
import { DAY, NOW } from '../plain/values.js';

const TEXTS = ['red', 'Red', 'réd fox', 'fox', 'Fox, redder', 'Ёж', 'еж 10%', "o'x_"];

export const TYPES = {
  int32: { name: 'Small', vsql: 'int32', values: [0, 0, 1, 1, 2, 3, -1, -7, 2147483647, -2147483648] },
  int64: { name: 'Big', vsql: 'int64', values: [0, 1, 2, 3, -1, 9007199254740993n, 2n ** 63n - 1n, -(2n ** 63n)] },
  // Their sums do not depend on the order of adding.
  float64: { name: 'Real', vsql: 'float64', values: [0, 0.5, 0.5, 1, 2, 2.25, -1.5, 1e221] },
  bool: { name: 'Flag', vsql: 'bool', values: [false, true] },
  text: { name: 'Word', vsql: 'varchar(40)', values: TEXTS },
  nocase: { name: 'Name', vsql: 'varchar(40)', values: TEXTS },
  enum: { name: 'Kind', vsql: "ENUM('red', 'open', 'Closed')", values: ['red', 'open', 'Closed'] },
  date: { name: 'Day', vsql: 'date', values: ['2029-12-31', '2030-01-14', '2030-01-15', '2030-01-16'] },
  timestamp: { name: 'Time', vsql: 'timestamp', values: [0, NOW - 20 * DAY, NOW - 1, NOW, NOW + DAY] },
  list: { name: 'Labels', vsql: 'varchar(40)[]', values: [[], ['red'], ['Red', 'fox'], ['fox', 'Ёж', 'fox']] },
  user: { name: 'Who', vsql: 'user' },
};

export const INTEGERS = ['int32', 'int64'];
export const NUMBERS = [...INTEGERS, 'float64'];
export const COMPARABLE = Object.keys(TYPES).filter((type) => type !== 'list');

export const ofType = (fields, types) => fields.filter(({ type }) => types.includes(type));

export function literalText(value) {
  if (typeof value === 'boolean') return value ? 'TRUE' : 'FALSE';
  if (Array.isArray(value)) return literalText(JSON.stringify(value));
  return typeof value === 'string' ? `'${value.replaceAll("'", "\\'")}'` : String(value);
}
