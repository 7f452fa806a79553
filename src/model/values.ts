import { FormatRegistry } from '@sinclair/typebox';
import { TypeCompiler } from '@sinclair/typebox/compiler';
import { RE2JS } from 're2js';
import type { Field, QName, Value, ValueType } from './app.js';
import { badRequest, isVerandaError, quote } from './error.js';
import { maxLengthOf } from './field-types/fields.js';
import { MAX_JSON_BYTES } from './field-types/json-text.js';
import { type FieldTypeName, fieldTypes, MAX_LIST_ITEMS } from './field-types/table.js';
import { ExactNumber, parseExact, parseLossless, RawJson } from './json.js';

// TypeBox refuses a string of a format that it does not know. A format is only published: `decode` does the checking.
for (const { schema, inputSchema } of Object.values(fieldTypes)) {
  for (const { format } of [schema, ...(inputSchema?.anyOf ?? [])]) if (format) FormatRegistry.Set(format, () => true);
}

const schemaChecks = Object.fromEntries(
  Object.entries(fieldTypes).map(([name, type]) => [name, TypeCompiler.Compile(type.inputSchema ?? type.schema)]),
) as Record<FieldTypeName, ReturnType<typeof TypeCompiler.Compile>>;

const patterns = new WeakMap<ValueType, RE2JS>();

const MAX_VALUES_NAMED = 30;

/** Names the kind of a wrong value. Text is never echoed: it may be a password. */
function describe(input: unknown): string {
  if (typeof input === 'string') return 'the string given';
  if (typeof input === 'function') return 'a function';
  if (input instanceof ExactNumber) return describe(input.valueOf());
  if (typeof input === 'object' && input !== null) return Array.isArray(input) ? 'an array' : 'an object';
  if (input === Number.POSITIVE_INFINITY || input === Number.NEGATIVE_INFINITY) return 'a number beyond float64';
  return String(input).slice(0, 40);
}

function scalarOf(typeName: FieldTypeName, given: unknown): Value | undefined {
  const { native, decode } = fieldTypes[typeName];
  const input = given instanceof ExactNumber && typeName !== 'json' ? given.valueOf() : given;
  if (!schemaChecks[typeName].Check(input) && !native?.(input)) return undefined;
  return decode ? decode(input as never) : (input as Value);
}

/** The JSON text of one item, as it stands in the text of a list. */
export function listItemText(_item: ValueType, value: Value): string {
  const encoded = encodeValue(value);
  return typeof encoded === 'string' ? JSON.stringify(encoded) : String(encoded);
}

/** The stored form of a list. Equal lists have equal texts. */
export function listText(item: ValueType, values: readonly Value[]): string {
  return `[${values.map((value) => listItemText(item, value)).join(',')}]`;
}

/** The items in the stored form of a list. */
export function listItems(item: ValueType, text: Value): Value[] {
  return text === '' ? [] : (parseExact(text as string) as unknown[]).map((json) => scalarOf(item.type, json) as Value);
}

function listOf(item: ValueType, input: unknown): string | undefined {
  if (!Array.isArray(input) || input.length > MAX_LIST_ITEMS) return undefined;
  const values = Array.from(input, (json) => valueOfType(item, json));
  return values.includes(undefined) ? undefined : listText(item, values as Value[]);
}

/**
 * The value that the input stands for in a type, given in JSON or as extensions have it; `undefined` if there is none.
 * A type's name alone does not tell the values of an `ENUM` or the items of a list.
 */
export function valueOfType(type: FieldTypeName | ValueType, input: unknown): Value | undefined {
  if (typeof type === 'string') return scalarOf(type, input);
  if (type.values) return type.values.includes(input as string) ? (input as string) : undefined;
  return type.item ? listOf(type.item, input) : scalarOf(type.type, input);
}

/** Reads what `encodeValue` wrote, perhaps for another type. A value that an `ENUM` no longer has is kept. */
export function storedValue({ type, item }: ValueType, stored: unknown): Value | undefined {
  if (!fieldTypes[type].isJsonText) return scalarOf(type, stored);
  if (typeof stored !== 'string') return undefined;
  try {
    if (item) return listOf({ type: item.type }, parseExact(stored));
    return JSON.parse(stored) === null ? undefined : stored;
  } catch {
    return undefined;
  }
}

function oneOf(values: readonly string[]): string {
  const more = values.length > MAX_VALUES_NAMED ? ` and ${values.length - MAX_VALUES_NAMED} more` : '';
  return `one of ${values.slice(0, MAX_VALUES_NAMED).map(quote).join(', ')}${more}`;
}

/** As `valueOfType`, but input that does not fit is a 400. Nothing is coerced. `field` is the path within `place`. */
export function decodeValue(type: FieldTypeName | ValueType, input: unknown, place: string, field = place): Value {
  const value = valueOfType(type, input);
  if (value !== undefined) return value;
  const { type: name, values, item }: ValueType = typeof type === 'string' ? { type } : type;
  if (item && Array.isArray(input)) {
    if (input.length > MAX_LIST_ITEMS) {
      const message = `${place} has ${input.length} items; at most ${MAX_LIST_ITEMS} are allowed`;
      throw badRequest(message, { code: 'limit_exceeded', field });
    }
    for (const [index, json] of input.entries()) decodeValue(item, json, `${place}[${index}]`, `${field}[${index}]`);
  }
  const { expects, explain } = fieldTypes[name];
  const cause = explain?.(input);
  const message = `${place} must be ${values ? oneOf(values) : expects}, not ${describe(input)}${cause ? `: ${cause}` : ''}`;
  throw badRequest(message, { code: 'invalid_value', field });
}

/** Refuses a value that breaks its field's length or pattern, or has an item that does. */
export function checkValue(field: ValueType, value: Value, place: string): void {
  const { isJsonText } = fieldTypes[field.type];
  const limit = isJsonText ? MAX_JSON_BYTES : maxLengthOf(field);
  if (limit === undefined) return;
  const length = Buffer.byteLength(value as string | Uint8Array);
  if (length > limit) {
    const unit = isJsonText ? 'bytes as JSON' : typeof value === 'string' ? 'bytes in UTF-8' : 'bytes';
    throw badRequest(`${place} is ${length} ${unit}; at most ${limit} bytes are allowed`, {
      code: 'too_long',
      field: place,
    });
  }
  const { item } = field;
  if (item && maxLengthOf(item) !== undefined) {
    for (const [index, one] of listItems(item, value).entries()) checkValue(item, one, `${place}[${index}]`);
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
  const value = decodeValue(field, input, place);
  if (value === '' || (value instanceof Uint8Array && value.length === 0)) return undefined;
  checkValue(field, value, place);
  return value;
}

/** The first of its type's examples that a field accepts, in JSON form. `owner` is the field's structure. */
export function exampleValue(owner: QName, field: Field): unknown {
  return examplesOf(owner, field).find((example) => fits(field, example));
}

function examplesOf(owner: QName, { type, values, item }: ValueType): readonly unknown[] {
  const ofItems = item ? examplesOf(owner, item).map((example) => [example]) : [];
  return values ?? [...ofItems, ...fieldTypes[type].examples(owner)];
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

/** The form of a value in the log, which for most types is also its JSON form. An integer stays a `bigint` only where a `number` would round it. */
export function encodeValue(value: Value): number | bigint | string | boolean {
  if (typeof value === 'bigint') {
    const rounded = Number(value);
    return Number.isSafeInteger(rounded) ? rounded : value;
  }
  if (typeof value !== 'object') return value;
  return Buffer.from(value.buffer, value.byteOffset, value.length).toString('base64');
}

/** The JSON form of a value, for `stringifyJson`. */
export function encodeAs(type: ValueType, value: Value): unknown {
  if (typeof value !== 'string') return encodeValue(value);
  if (!fieldTypes[type.type].isJsonText) return value;
  if (value === '') return encodeZero(type);
  return type.item ? parseExact(value) : parseLossless(value);
}

/** A longer `json` value or list is not worth parsing only to be written out again. */
const MAX_PARSED_LENGTH = 4096;

/** As `encodeAs`, for what goes nowhere but into the text of an answer. */
export function encodeForAnswer(type: ValueType, value: Value): unknown {
  const isLong = typeof value === 'string' && value.length > MAX_PARSED_LENGTH && fieldTypes[type.type].isJsonText;
  return isLong ? new RawJson(value) : encodeAs(type, value);
}

/** A value as an extension gets it. What it does to that changes nothing. */
export function exportAs(type: ValueType, value: Value): unknown {
  if (typeof value === 'object') return Buffer.from(value);
  if (typeof value !== 'string') return value;
  return type.item ? listItems(type.item, value) : encodeAs(type, value);
}

/** The JSON form of an unset field, where it is shown. */
export function encodeZero({ type }: ValueType): number | bigint | string | boolean | null | [] {
  const { zero, zeroIsNull } = fieldTypes[type];
  if (type === 'list') return [];
  return zeroIsNull ? null : encodeValue(zero);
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
