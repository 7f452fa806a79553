/** The SQL functions by which SQLite computes what the server would in memory. */
import type Database from 'better-sqlite3';
import type { Value } from '../../model/app.js';
import { fold } from '../../model/folding.js';
import { ExactSum } from '../exact-sum.js';
import { type Arithmetic, combineAs, floatOfSum, integerWithin } from '../operations.js';

const FUNCTIONS: Readonly<Record<string, (...values: never[]) => Value | undefined>> = {
  veranda_fold: (text: string) => fold(text),
  veranda_calculate: (type: 'float' | 'bigint', operator: Arithmetic, left: Value, right: Value) =>
    combineAs(type, operator, left, right),
  veranda_integer: (value: Value, min: bigint, max: bigint) => integerWithin(value, [min, max]),
  veranda_float: floatOfSum,
};

export function addFunctions(database: Database.Database): void {
  for (const [name, compute] of Object.entries(FUNCTIONS)) {
    database.function(name, { deterministic: true, safeIntegers: true, varargs: true }, (...values) =>
      values.includes(null) ? null : (compute(...(values as never[])) ?? null),
    );
  }
  database.aggregate('veranda_sum', {
    safeIntegers: true,
    start: () => new ExactSum(),
    step(sum: ExactSum, value: unknown) {
      if (value !== null) sum.add(value as number | bigint);
    },
    result: String,
  });
}
