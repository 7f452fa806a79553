import { FormatRegistry } from '@sinclair/typebox';
import { TypeCompiler } from '@sinclair/typebox/compiler';
import { RE2JS } from 're2js';
import type { Field, QName, Value } from './app.js';
import { badRequest, isVerandaError, quote } from './error.js';
import { maxLengthOf } from './field-types/fields.js';
import { type FieldTypeName, fieldTypes } from './field-types/table.js';

// TypeBox refuses a string of a format that it does not know. A format is only published: `decode` does the checking.
for (const { schema } of Object.values(fieldTypes)) if (schema.format) FormatRegistry.Set(schema.format, () => true);

const schemaChecks = Object.fromEntries(
  Object.entries(fieldTypes).map(([name, type]) => [name, TypeCompiler.Compile(type.schema)]),
) as Record<FieldTypeName, ReturnType<typeof TypeCompiler.Compile>>;

const patterns = new WeakMap<Field, RE2JS>();

/** Names the kind of a wrong value. Text is never echoed: it may be a password. */
function describe(input: unknown): string {
  if (typeof input === 'string') return 'the string given';
  if (typeof input === 'object' && input !== null) return Array.isArray(input) ? 'an array' : 'an object';
  if (input === Number.POSITIVE_INFINITY || input === Number.NEGATIVE_INFINITY) return 'a number beyond float64';
  return String(input).slice(0, 40);
}

/** The value that the input stands for in a type, given in JSON or as extensions have it; `undefined` if there is none. */
export function valueOfType(typeName: FieldTypeName, input: unknown): Value | undefined {
  const { native, decode } = fieldTypes[typeName];
  if (!schemaChecks[typeName].Check(input) && !native?.(input)) return undefined;
  return decode ? decode(input as never) : (input as Value);
}

/** As `valueOfType`, but input that does not fit is a 400. Nothing is coerced. `field` is the path within `place`. */
export function decodeValue(typeName: FieldTypeName, input: unknown, place: string, field = place): Value {
  const value = valueOfType(typeName, input);
  if (value !== undefined) return value;
  const { expects, explain } = fieldTypes[typeName];
  const cause = explain?.(input);
  const message = `${place} must be ${expects}, not ${describe(input)}${cause ? `: ${cause}` : ''}`;
  throw badRequest(message, { code: 'invalid_value', field });
}

/** Refuses a value that breaks its field's length or pattern. */
export function checkValue(field: Field, value: Value, place: string): void {
  const limit = maxLengthOf(field);
  if (limit === undefined) return;
  const length = Buffer.byteLength(value as string | Uint8Array);
  if (length > limit) {
    const unit = typeof value === 'string' ? 'bytes in UTF-8' : 'bytes';
    throw badRequest(`${place} is ${length} ${unit}; at most ${limit} bytes are allowed`, {
      code: 'too_long',
      field: place,
    });
  }
  if (field.pattern === undefined) return;
  const pattern = patterns.get(field) ?? RE2JS.compile(field.pattern);
  patterns.set(field, pattern);
  if (!pattern.matcher(value as string).find()) {
    throw badRequest(`${place} does not match the pattern ${quote(field.pattern)}`, {
      code: 'pattern_mismatch',
      field: place,
    });
  }
}

/** Reads a value that is being written. `null`, empty text and empty bytes mean that the field is unset. */
export function decodeField(field: Field, input: unknown, place: string): Value | undefined {
  if (input === null || input === undefined) return undefined;
  const value = decodeValue(field.type, input, place);
  if (value === '' || (value instanceof Uint8Array && value.length === 0)) return undefined;
  checkValue(field, value, place);
  return value;
}

/** The first of its type's examples that a field accepts, in JSON form. `owner` is the field's structure. */
export function exampleValue(owner: QName, field: Field): unknown {
  return fieldTypes[field.type].examples(owner).find((example) => fits(field, example));
}

/** Whether a field could be given this input. */
export function fits(field: Field, input: unknown): boolean {
  try {
    return decodeField(field, input, field.name) !== undefined;
  } catch (error) {
    if (isVerandaError(error)) return false;
    throw error;
  }
}

/** The JSON form of a value. An integer stays a `bigint` only where a `number` would round it. */
export function encodeValue(value: Value): number | bigint | string | boolean {
  if (typeof value === 'bigint') {
    const rounded = Number(value);
    return Number.isSafeInteger(rounded) ? rounded : value;
  }
  if (typeof value !== 'object') return value;
  return Buffer.from(value.buffer, value.byteOffset, value.length).toString('base64');
}

/** The JSON form of an unset field, where it is shown. */
export function encodeZero(field: Field): number | bigint | string | boolean | null {
  const { column, zero } = fieldTypes[field.type];
  return column === 'bytes' ? null : encodeValue(zero);
}

/** Surrogates sort below U+E000..U+FFFF in UTF-16, but above them in UTF-8. */
const utf8Rank = (unit: number): number => (unit >= 0xd800 && unit < 0xe000 ? unit + 0x10000 : unit);

function compareText(left: string, right: string): number {
  const shared = Math.min(left.length, right.length);
  for (let index = 0; index < shared; index++) {
    const difference = utf8Rank(left.charCodeAt(index)) - utf8Rank(right.charCodeAt(index));
    if (difference !== 0) return difference;
  }
  return left.length - right.length;
}

/** The order that the databases use: unset first, text by its UTF-8 bytes. */
export function compareValues(left: Value | undefined, right: Value | undefined): number {
  if (left === undefined || right === undefined) return Number(left !== undefined) - Number(right !== undefined);
  if (typeof left === 'string' && typeof right === 'string') return compareText(left, right);
  if (typeof left === 'object' && typeof right === 'object') return Buffer.compare(left, right);
  return left < right ? -1 : Number(left > right);
}
