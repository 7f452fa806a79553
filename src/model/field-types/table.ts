/** The field types. The compiler, the store, the documents and the extensions' types all follow this table. */
import { Type } from '@sinclair/typebox';
import type { FieldType } from './definition.js';
import { MAX_JSON_BYTES, tryJsonText } from './json-text.js';
import { currency, float, int64, roundToFloat32, safeInteger, smallInteger } from './numbers.js';
import { date, timestamp } from './times.js';

/** The most items of a list. */
export const MAX_LIST_ITEMS = 1000;

/** Whether both databases can hold this text unchanged. */
export function isStorableText(text: string): boolean {
  return text.isWellFormed() && !text.includes('\0');
}

function decodeBytes(input: string | Uint8Array): Uint8Array | undefined {
  if (typeof input !== 'string') return Buffer.from(input);
  const bytes = Buffer.from(input, 'base64');
  return bytes.toString('base64') === input ? bytes : undefined;
}

function explainText(input: unknown): string | undefined {
  if (typeof input !== 'string') return undefined;
  return input.includes('\0') ? 'it has a NUL character' : 'it has a lone surrogate, which is half of a character';
}

function explainBytes(input: unknown): string | undefined {
  if (typeof input !== 'string') return undefined;
  if (input.startsWith('data:')) return 'send only what follows the comma of a data URL';
  if (/^[\w-]+=*$/.test(input) && /[_-]/.test(input)) return 'write + and / in place of - and _';
  return /^[A-Za-z\d+/]+$/.test(input) && input.length % 4 > 1 ? 'fill it up with = to a multiple of 4' : undefined;
}

const STRING = { read: 'string', write: 'string' };

const TEXTS = ['text', 'Text', 'TEXT', 'ABC', 'AB', 'a', 'A', '1', '1234', '123456', '+15550100', 'ada@example.com'];

/** An example of 0 is no reference, so the server asks for a real one. */
const recordId = (what: string): ReturnType<typeof safeInteger> => ({
  ...safeInteger(`${what}: an integer from 0, below 2^53`, 0),
  zeroIsEmpty: true,
  examples: () => [0],
});

const JSON_TEXT = {
  aliases: [],
  column: 'text',
  comparesAs: 'nothing',
  size: MAX_JSON_BYTES,
  inViewKey: 'never',
  isJsonText: true,
  explain: (input: unknown) => tryJsonText(input).fault,
  decode(input: unknown) {
    const { text } = tryJsonText(input);
    return text === 'null' ? undefined : text;
  },
  zero: '',
  zeroIsEmpty: true,
} as const;

const definitions = {
  varchar: {
    aliases: ['text', 'character varying'],
    column: 'text',
    comparesAs: 'text',
    size: 'declared',
    inViewKey: 'last',
    expects: 'a string of Unicode text',
    explain: explainText,
    schema: Type.String(),
    decode: (text: string) => (isStorableText(text) ? text : undefined),
    zero: '',
    zeroIsEmpty: true,
    typescript: STRING,
    examples: () => TEXTS,
    takesPattern: true,
  },
  bytes: {
    aliases: ['varbinary', 'binary varying'],
    column: 'bytes',
    comparesAs: 'bytes',
    size: 'declared',
    inViewKey: 'last',
    expects: 'a string in padded base64',
    explain: explainBytes,
    schema: Type.String({ format: 'byte' }),
    native: (input) => input instanceof Uint8Array,
    decode: decodeBytes,
    zero: new Uint8Array(),
    zeroIsEmpty: true,
    zeroIsNull: true,
    typescript: { read: 'Uint8Array', write: 'Uint8Array' },
    examples: () => ['AQ=='],
  },
  int8: { ...smallInteger(8), aliases: ['tinyint'] },
  int16: { ...smallInteger(16), aliases: ['smallint'] },
  int32: { ...smallInteger(32), aliases: ['int', 'integer'] },
  int64: { ...int64, aliases: ['bigint'] },
  float32: { ...float('float', 'a number within the range of float32', roundToFloat32), aliases: ['float', 'real'] },
  float64: { ...float('double', 'a finite number', (value) => value), aliases: ['double precision'] },
  timestamp,
  date,
  currency: { ...currency, aliases: ['money'] },
  bool: {
    aliases: ['boolean'],
    column: 'bool',
    comparesAs: 'a condition',
    size: 'column',
    inViewKey: 'anywhere',
    expects: 'true or false',
    schema: Type.Boolean(),
    zero: false,
    typescript: { read: 'boolean', write: 'boolean' },
    examples: () => [true],
  },
  blob: {
    ...recordId('a BLOB ID'),
    aliases: ['binary large object'],
    note: 'The ID of a BLOB.',
    reference: { targets: ['sys.BLOB'] },
  },
  qname: {
    aliases: ['qualified name'],
    column: 'text',
    comparesAs: 'text',
    size: 511,
    inViewKey: 'anywhere',
    expects: 'a qualified name such as "shop.Order"',
    schema: Type.String({ pattern: '^([A-Za-z][A-Za-z0-9_]{0,254}\\.[A-Za-z][A-Za-z0-9_]{0,254}|\\.)$' }),
    zero: '.',
    typescript: STRING,
    examples: (owner) => [owner],
  },
  ref: { ...recordId('a record ID'), aliases: [], reference: {} },
  user: { ...recordId('the profileWSID of a user'), aliases: [], note: 'The profileWSID of a user.' },
  // `values.ts` holds an ENUM to its field's values, and a list to its field's type of item.
  enum: {
    aliases: [],
    column: 'text',
    comparesAs: 'text',
    size: 'values',
    inViewKey: 'anywhere',
    expects: 'one of the values of its ENUM',
    schema: Type.String(),
    decode: (text: string) => (text !== '' && isStorableText(text) ? text : undefined),
    zero: '',
    zeroIsEmpty: true,
    zeroIsNull: true,
    typescript: STRING,
    examples: () => TEXTS,
  },
  json: {
    ...JSON_TEXT,
    expects: 'a JSON value',
    schema: Type.Unknown(),
    zeroIsNull: true,
    typescript: { read: 'unknown', write: 'unknown' },
    examples: () => [{ key: 'value' }],
  },
  list: {
    ...JSON_TEXT,
    expects: `an array of at most ${MAX_LIST_ITEMS} items`,
    explain: (input) => (Array.isArray(input) ? JSON_TEXT.explain(input) : undefined),
    schema: Type.Array(Type.Unknown(), { maxItems: MAX_LIST_ITEMS }),
    typescript: { read: 'unknown[]', write: 'readonly unknown[]' },
    examples: () => [[]],
  },
} satisfies Record<string, FieldType>;

export type FieldTypeName = keyof typeof definitions;

export const fieldTypes: Readonly<Record<FieldTypeName, FieldType>> = definitions;

/** The names of some types, for a message. */
export function typesWhere(test: (type: FieldType) => boolean): string[] {
  return Object.entries(fieldTypes).flatMap(([name, type]) => (test(type) ? [name] : []));
}
