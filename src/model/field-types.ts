import { type TSchema, Type } from '@sinclair/typebox';
import type { Field, FieldTypeName, Value } from './app.js';

export const DEFAULT_MAX_LENGTH = 255;

const INT64_MIN = -(2n ** 63n);
const INT64_MAX = 2n ** 63n - 1n;

/** How a value is stored. `int` and `bigint` are both 64 bits wide; they come back as `number` and as `bigint`. */
export type ColumnType = 'int' | 'bigint' | 'float' | 'bool' | 'text' | 'bytes';

/** All that the server knows about one field type. */
export interface FieldType {
  readonly column: ColumnType;
  /** What a value must be; completes "… must be". */
  readonly expects: string;
  /** The JSON form. The same schema is published and checks what comes in. */
  readonly schema: TSchema;
  /** Turns what passed `schema`, or `native`, into the value; `undefined` refuses it after all. */
  readonly decode?: (input: never) => Value | undefined;
  /** Recognises a form that JSON Schema cannot describe. */
  readonly native?: (input: unknown) => boolean;
  /** The value of an unset field where one is needed. */
  readonly zero: Value;
  /** The TypeScript types with which extensions read and write it. */
  readonly typescript: { readonly read: string; readonly write: string };
}

const NUMBER = { read: 'number', write: 'number' };
const STRING = { read: 'string', write: 'string' };

/** Adding zero turns -0 into 0, which the databases would otherwise treat differently. */
const withoutNegativeZero = (value: number): number => value + 0;

function integer(minimum: number, maximum: number, format: string): FieldType {
  return {
    column: 'int',
    expects: `an integer from ${minimum} to ${maximum}`,
    schema: Type.Integer({ format, minimum, maximum }),
    decode: withoutNegativeZero,
    zero: 0,
    typescript: NUMBER,
  };
}

const smallInteger = (bits: number): FieldType => integer(-(2 ** (bits - 1)), 2 ** (bits - 1) - 1, 'int32');

function safeInteger(expects: string, minimum?: number): FieldType {
  return {
    column: 'int',
    expects,
    schema: Type.Integer({ format: 'int64', ...(minimum === undefined ? {} : { minimum }) }),
    decode: (value: number) => (Number.isSafeInteger(value) ? withoutNegativeZero(value) : undefined),
    zero: 0,
    typescript: NUMBER,
  };
}

const int64: FieldType = {
  column: 'bigint',
  expects: `an integer from ${INT64_MIN} to ${INT64_MAX}`,
  schema: Type.Integer({ format: 'int64' }),
  native: (input) => typeof input === 'bigint',
  decode(value: number | bigint) {
    if (typeof value === 'number') return Number.isSafeInteger(value) ? BigInt(value) : undefined;
    return value >= INT64_MIN && value <= INT64_MAX ? value : undefined;
  },
  zero: 0n,
  typescript: { read: 'bigint', write: 'bigint | number' },
};

function float(format: string, expects: string, round: (value: number) => number): FieldType {
  return {
    column: 'float',
    expects,
    schema: Type.Number({ format }),
    native: (input) => typeof input === 'bigint',
    decode(input: number | bigint) {
      const value = round(Number(input));
      return Number.isFinite(value) ? withoutNegativeZero(value) : undefined;
    },
    zero: 0,
    typescript: NUMBER,
  };
}

/** The shortest decimal that stands for the same float32, so that 1.4 reads back as 1.4. */
function roundToFloat32(value: number): number {
  const exact = Math.fround(value);
  for (let digits = 1; digits < 9; digits++) {
    const shorter = Number(exact.toPrecision(digits));
    if (Math.fround(shorter) === exact) return shorter;
  }
  return Number(exact.toPrecision(9));
}

const NUL_OR_LONE_SURROGATE = /[\0\p{Surrogate}]/u;

/** Whether both databases can hold this text unchanged. */
export function isStorableText(text: string): boolean {
  return !NUL_OR_LONE_SURROGATE.test(text);
}

function decodeBytes(input: string | Uint8Array): Uint8Array | undefined {
  if (typeof input !== 'string') return Buffer.from(input);
  const bytes = Buffer.from(input, 'base64');
  return bytes.toString('base64') === input ? bytes : undefined;
}

export const fieldTypes: Readonly<Record<FieldTypeName, FieldType>> = {
  int8: smallInteger(8),
  int16: smallInteger(16),
  int32: smallInteger(32),
  int64,
  currency: int64,
  timestamp: safeInteger('Unix milliseconds: an integer of less than 2^53 in magnitude'),
  float32: float('float', 'a number within the range of float32', roundToFloat32),
  float64: float('double', 'a finite number', (value) => value),
  bool: {
    column: 'bool',
    expects: 'true or false',
    schema: Type.Boolean(),
    zero: false,
    typescript: { read: 'boolean', write: 'boolean' },
  },
  varchar: {
    column: 'text',
    expects: 'a string without NUL characters or lone surrogates',
    schema: Type.String(),
    decode: (text: string) => (isStorableText(text) ? text : undefined),
    zero: '',
    typescript: STRING,
  },
  bytes: {
    column: 'bytes',
    expects: 'a string in padded base64',
    schema: Type.String({ format: 'byte' }),
    native: (input) => input instanceof Uint8Array,
    decode: decodeBytes,
    zero: new Uint8Array(),
    typescript: { read: 'Uint8Array', write: 'Uint8Array' },
  },
  qname: {
    column: 'text',
    expects: 'a qualified name such as "shop.Order"',
    schema: Type.String({ pattern: '^([A-Za-z][A-Za-z0-9_]{0,254}\\.[A-Za-z][A-Za-z0-9_]{0,254}|\\.)$' }),
    zero: '.',
    typescript: STRING,
  },
  ref: safeInteger('a record ID: an integer from 0, below 2^53', 0),
  blob: safeInteger('a BLOB ID: an integer from 0, below 2^53', 0),
};

/** The most bytes that a `varchar` or `bytes` field holds; `undefined` for other types. */
export function maxLengthOf(field: Field): number | undefined {
  return field.type === 'varchar' || field.type === 'bytes' ? (field.maxLength ?? DEFAULT_MAX_LENGTH) : undefined;
}

/** The JSON Schema of one field's values. JSON Schema counts characters, so `maxLength` is an upper bound. */
export function fieldSchema(field: Field): TSchema {
  const bytes = maxLengthOf(field);
  const maxLength = bytes !== undefined && field.type === 'bytes' ? Math.ceil(bytes / 3) * 4 : bytes;
  return { ...fieldTypes[field.type].schema, ...(maxLength === undefined ? {} : { maxLength }) };
}
