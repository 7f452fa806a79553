import { randomBytes } from 'node:crypto';
import { badRequest, isVerandaError } from './error.js';

/** How deep objects and arrays may nest in a body or a parameter. */
export const MAX_JSON_DEPTH = 32;

export type JsonObject = Record<string, unknown>;

let exactTextsWritten = 0;

/** A number of a `json` value that a double would change. It calculates as the nearest one, and is written exactly. */
export class ExactNumber extends Number {
  constructor(readonly text: string) {
    super(text);
  }

  override toString(radix?: number): string {
    return radix === undefined ? this.text : super.toString(radix);
  }

  /** Tells `stringifyJson` that `JSON.stringify` has not written it exactly. */
  toJSON(): this {
    exactTextsWritten++;
    return this;
  }
}

/** Valid JSON text, which `stringifyJson` puts into an answer as it is. */
export class RawJson {
  constructor(readonly text: string) {}

  toJSON(): this {
    exactTextsWritten++;
    return this;
  }
}

export function isJsonObject(value: unknown): value is JsonObject {
  return (
    typeof value === 'object' &&
    value !== null &&
    !Array.isArray(value) &&
    !(value instanceof ExactNumber || value instanceof RawJson)
  );
}

const QUOTE_OR_ESCAPE = /["\\]/g;

/** The position after the string that opens at `start`, or the end of a text that does not close it. */
function endOfString(text: string, start: number): number {
  for (QUOTE_OR_ESCAPE.lastIndex = start + 1; QUOTE_OR_ESCAPE.test(text); QUOTE_OR_ESCAPE.lastIndex++) {
    if (text[QUOTE_OR_ESCAPE.lastIndex - 1] === '"') return QUOTE_OR_ESCAPE.lastIndex;
  }
  return text.length;
}

/** Looks at the text, so that nothing recursive ever runs on input that is too deep. */
function nestsDeeperThan(text: string, limit: number): boolean {
  let depth = 0;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === '"') index = endOfString(text, index) - 1;
    else if (character === '}' || character === ']') depth--;
    else if ((character === '{' || character === '[') && ++depth > limit) return true;
  }
  return false;
}

/** Written out, which lets the search skip ahead. */
const MAYBE_LARGE_INTEGER = new RegExp('\\d'.repeat(16));
const MAYBE_MANY_DIGITS = new RegExp('[\\d.]'.repeat(16));
const MAYBE_OUT_OF_RANGE = /[eE][+-]?\d\d\d+(?![\w"-])/;
const INTEGER = /^-?\d+$/;
const INTEGER_OF_64_BITS = /^-?\d{16,20}$/;
const STRING_OR_NUMBER = /"|-?\d[\d.eE+-]*/g;
/** Longer integers take too long to become a `bigint` and text again. */
const MAX_BIGINT_DIGITS = 1000;

/** Starts a string that stands for a number. It is never shown, so no input can imitate it. */
const MARK = randomBytes(12).toString('base64url');
const MARKED = new RegExp(`"${MARK}([^"]+)"`, 'g');

const isLargeInteger = (token: string): boolean =>
  INTEGER_OF_64_BITS.test(token) && !Number.isSafeInteger(Number(token));

/** Equal for all ways to write one magnitude. */
function magnitudeOf(token: string): string {
  const [, whole = '', fraction = '', exponent = '0'] = /^-?(\d+)(?:\.(\d+))?(?:[eE](.+))?$/.exec(token) ?? [];
  const digits = whole + fraction;
  const first = digits.search(/[1-9]/);
  if (first < 0) return '0';
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return `${digits.slice(first, end)}e${Number(exponent) + whole.length - first}`;
}

function isChangedByDouble(token: string): boolean {
  const rounded = Number(token);
  if (INTEGER.test(token)) return !Number.isSafeInteger(rounded);
  if (!Number.isFinite(rounded)) return true;
  return String(rounded) !== token && magnitudeOf(String(rounded)) !== magnitudeOf(token);
}

/** Turns some numbers of valid JSON into marked strings. */
function markNumbers(text: string, isMarked: (token: string) => boolean): string {
  let marked = '';
  let copied = 0;
  STRING_OR_NUMBER.lastIndex = 0;
  for (let match = STRING_OR_NUMBER.exec(text); match; match = STRING_OR_NUMBER.exec(text)) {
    const [token] = match;
    if (token === '"') STRING_OR_NUMBER.lastIndex = endOfString(text, match.index);
    else if (isMarked(token)) {
      marked += `${text.slice(copied, match.index)}"${MARK}${token}"`;
      copied = match.index + token.length;
    }
  }
  return marked + text.slice(copied);
}

type NumberReader = (token: string, holder: object, key: string | number) => unknown;

/** As `JSON.parse`, but `read` gives the numbers that `isMarked` picks. */
function parseWith(text: string, isMarked: (token: string) => boolean, read: NumberReader): unknown {
  const rounded: unknown = JSON.parse(text);
  const marked = markNumbers(text, isMarked);
  if (marked.length === text.length) return rounded;
  // A reviver takes several times as long.
  const root = [JSON.parse(marked)];
  const holders: object[] = [root];
  for (let holder = holders.pop(); holder; holder = holders.pop()) {
    const members = holder as JsonObject;
    for (const key of Array.isArray(holder) ? holder.keys() : Object.keys(holder)) {
      const value = members[key];
      if (typeof value === 'object' && value !== null) holders.push(value);
      else if (typeof value === 'string' && value.startsWith(MARK))
        members[key] = read(value.slice(MARK.length), holder, key);
    }
  }
  return root[0];
}

function parseInexactWith(text: string, read: NumberReader, isMarked = isChangedByDouble): unknown {
  const mayBeInexact = MAYBE_MANY_DIGITS.test(text) || MAYBE_OUT_OF_RANGE.test(text);
  return mayBeInexact ? parseWith(text, isMarked, read) : JSON.parse(text);
}

/**
 * As `JSON.parse`, but an integer that a `number` would round becomes a `bigint`. It reads whatever `stringifyJson`
 * writes, and a key such as `__proto__` is an ordinary one.
 */
export function parseExact(text: string): unknown {
  return MAYBE_LARGE_INTEGER.test(text) ? parseWith(text, isLargeInteger, (token) => BigInt(token)) : JSON.parse(text);
}

/** For text that may hold `json` values: each number that a double would change is a `bigint` or an `ExactNumber`. */
export function parseLossless(text: string): unknown {
  return parseInexactWith(text, (token) =>
    token.length <= MAX_BIGINT_DIGITS && INTEGER.test(token) ? BigInt(token) : new ExactNumber(token),
  );
}

/** What callers wrote for the numbers that were rounded, by the object or array that has them. */
const sources = new WeakMap<object, Map<string | number, string>>();

const roundAndRemember: NumberReader = (token, holder, key) => {
  if (isLargeInteger(token)) return BigInt(token);
  sources.set(holder, (sources.get(holder) ?? new Map<string | number, string>()).set(key, token));
  return Number(token);
};

/** `holder[key]`, but an `ExactNumber` if `parseJson` has rounded it. A copy of the holder no longer knows that. */
export function exactMember(holder: object, key: string | number): unknown {
  const value = (holder as JsonObject)[key];
  const source = typeof value === 'number' ? sources.get(holder)?.get(key) : undefined;
  return source !== undefined && Number(source) === value ? new ExactNumber(source) : value;
}

/** A double changes a shorter number only if that is out of its range, as 1e400 is. Such ones are costly for their length. */
const MIN_LONG_NUMBER = 16;
export const MAX_OUT_OF_RANGE = 1000;

/** Parses a caller's JSON as `parseExact` does, and answers a fault with a 400 that names `place`. */
export function parseJson(input: string, place: string): unknown {
  const text = input.startsWith('\uFEFF') ? input.slice(1) : input;
  if (nestsDeeperThan(text, MAX_JSON_DEPTH))
    throw badRequest(`${place} nests deeper than ${MAX_JSON_DEPTH} levels`, { code: 'limit_exceeded' });
  let outOfRange = 0;
  function isMarked(token: string): boolean {
    const isChanged = isChangedByDouble(token);
    if (!isChanged || token.length >= MIN_LONG_NUMBER || ++outOfRange <= MAX_OUT_OF_RANGE) return isChanged;
    throw badRequest(`${place} has more than ${MAX_OUT_OF_RANGE} numbers beyond the range of float64`, {
      code: 'limit_exceeded',
    });
  }
  try {
    return parseInexactWith(text, roundAndRemember, isMarked);
  } catch (error) {
    if (isVerandaError(error)) throw error;
    // Some of the parser's messages quote the input, which may hold a password.
    const reason = (error as Error).message.replace(/, (\.\.\.)?".* is not valid JSON$/s, '');
    throw badRequest(`${place} is not valid JSON: ${reason.slice(0, 120)}`, { code: 'invalid_json' });
  }
}

/** As `JSON.stringify`, but `digitsOf` may say how a number is written. */
function stringifyWith(value: unknown, digitsOf: (item: unknown) => string | undefined, indent?: number): string {
  const texts: string[] = [];
  const mark = (_key: string, item: unknown): unknown => {
    const text = item instanceof RawJson ? item.text : digitsOf(item);
    return text === undefined ? item : MARK + (texts.push(text) - 1);
  };
  return JSON.stringify(value, mark, indent).replace(MARKED, (_, at) => texts[at] as string);
}

const exactDigits = (item: unknown): string | undefined =>
  typeof item === 'bigint' || item instanceof ExactNumber ? item.toString() : undefined;

/** Writes JSON with every `bigint` and `ExactNumber` digit for digit. */
export function stringifyJson(value: unknown, indent?: number): string {
  const before = exactTextsWritten;
  try {
    const text = JSON.stringify(value, null, indent);
    if (exactTextsWritten === before) return text;
  } catch {
    // It has a bigint, or fails again below.
  }
  return stringifyWith(value, exactDigits, indent);
}

function unambiguousDigits(item: unknown): string | undefined {
  if (Object.is(item, -0)) return '-0';
  return Number.isInteger(item) && !Number.isSafeInteger(item) ? (item as number).toExponential() : exactDigits(item);
}

/** Writes JSON from which `parseExact` gets the very same values: a large `number` does not come back as a `bigint`. */
export function stringifyExact(value: unknown): string {
  return stringifyWith(value, unambiguousDigits);
}
