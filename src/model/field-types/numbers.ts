/** What the numeric field types are made from. */
import { Type } from '@sinclair/typebox';
import type { FieldType } from './definition.js';

const INT64_MIN = -(2n ** 63n);
const INT64_MAX = 2n ** 63n - 1n;

type Unnamed = Omit<FieldType, 'aliases'>;

const DECIMAL = /^\s*-?\d+(\.\d+)?\s*$/;

const explainQuotes = (input: unknown): string | undefined =>
  typeof input === 'string' && DECIMAL.test(input) ? 'send the number without quotes' : undefined;

function explainInt64(input: unknown): string | undefined {
  const isRounded = Number.isInteger(input) && Math.abs(input as number) < 2 ** 63;
  return isRounded
    ? 'beyond 2^53, write all its digits with no point or exponent, or use a bigint in code'
    : explainQuotes(input);
}

const NUMERIC = {
  explain: explainQuotes,
  comparesAs: 'a number',
  size: 'column',
  inViewKey: 'anywhere',
  zero: 0,
  typescript: { read: 'number', write: 'number' },
  // It passes most checks.
  examples: () => [1],
} as const;

/** Adding zero turns -0 into 0, which the databases would otherwise treat differently. */
const withoutNegativeZero = (value: number): number => value + 0;

export function smallInteger(bits: number): Unnamed {
  const [minimum, maximum] = [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1];
  return {
    ...NUMERIC,
    column: 'int',
    expects: `an integer from ${minimum} to ${maximum}`,
    schema: Type.Integer({ format: 'int32', minimum, maximum }),
    decode: withoutNegativeZero,
  };
}

export function safeInteger(expects: string, minimum?: number): Unnamed {
  return {
    ...NUMERIC,
    column: 'int',
    expects,
    schema: Type.Integer({ format: 'int64', ...(minimum === undefined ? {} : { minimum }) }),
    decode: (value: number) => (Number.isSafeInteger(value) ? withoutNegativeZero(value) : undefined),
  };
}

export const int64: Unnamed = {
  ...NUMERIC,
  column: 'bigint',
  expects: `an integer from ${INT64_MIN} to ${INT64_MAX}`,
  explain: explainInt64,
  schema: Type.Integer({ format: 'int64' }),
  native: (input) => typeof input === 'bigint',
  decode(value: number | bigint) {
    if (typeof value === 'number') return Number.isSafeInteger(value) ? BigInt(value) : undefined;
    return value >= INT64_MIN && value <= INT64_MAX ? value : undefined;
  },
  zero: 0n,
  typescript: { read: 'bigint', write: 'bigint | number' },
};

function explainAmount(input: unknown): string | undefined {
  if (typeof input !== 'number' || !Number.isFinite(input) || Number.isInteger(input)) return explainInt64(input);
  const digits = input.toFixed(4);
  const count = BigInt(digits.replace('.', ''));
  if (count < INT64_MIN || count > INT64_MAX) return undefined;
  return `for ${Number(digits)}${Number(digits) === input ? '' : ', the nearest amount,'} send ${count}`;
}

export const currency: Unnamed = {
  ...int64,
  expects: 'a 64-bit integer that counts ten-thousandths (1.5 is 15000)',
  explain: explainAmount,
  examples: () => [10000],
  note: 'In ten-thousandths of a unit.',
};

export function float(format: string, expects: string, round: (value: number) => number): Unnamed {
  return {
    ...NUMERIC,
    column: 'float',
    expects,
    schema: Type.Number({ format }),
    native: (input) => typeof input === 'bigint',
    decode(input: number | bigint) {
      const value = round(Number(input));
      return Number.isFinite(value) ? withoutNegativeZero(value) : undefined;
    },
  };
}

/** The shortest decimal that stands for the same float32, so that 1.4 reads back as 1.4. */
export function roundToFloat32(value: number): number {
  const exact = Math.fround(value);
  for (let digits = 1; digits < 9; digits++) {
    const shorter = Number(exact.toPrecision(digits));
    if (Math.fround(shorter) === exact) return shorter;
  }
  return Number(exact.toPrecision(9));
}
