import { randomUUID } from 'node:crypto';
import { stringify } from 'lossless-json';
import { badRequest } from './error.js';

/** How deep objects and arrays may nest in a body or a parameter. */
export const MAX_JSON_DEPTH = 32;

export type JsonObject = Record<string, unknown>;

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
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
const MAYBE_BEYOND_DOUBLE = new RegExp('\\d'.repeat(16));
const PLAIN_INTEGER = /^-?\d{16,20}$/;
const STRING_OR_NUMBER = /"|-?\d[\d.eE+-]*/g;

/** Starts a string that stands for a large integer. It is never shown, so no input can imitate it. */
const MARK = randomUUID();

/** Turns each integer of valid JSON that a `number` would round into a marked string. */
function markLargeIntegers(text: string): string {
  let marked = '';
  let copied = 0;
  STRING_OR_NUMBER.lastIndex = 0;
  for (let match = STRING_OR_NUMBER.exec(text); match; match = STRING_OR_NUMBER.exec(text)) {
    const [token] = match;
    if (token === '"') STRING_OR_NUMBER.lastIndex = endOfString(text, match.index);
    else if (PLAIN_INTEGER.test(token) && !Number.isSafeInteger(Number(token))) {
      marked += `${text.slice(copied, match.index)}"${MARK}${token}"`;
      copied = match.index + token.length;
    }
  }
  return marked + text.slice(copied);
}

const unmark = (_key: string, value: unknown): unknown =>
  typeof value === 'string' && value.startsWith(MARK) ? BigInt(value.slice(MARK.length)) : value;

/**
 * As `JSON.parse`, but an integer that a `number` would round becomes a `bigint`. It reads whatever `stringifyJson`
 * writes, and a key such as `__proto__` is an ordinary one.
 */
export function parseExact(text: string): unknown {
  const rounded: unknown = JSON.parse(text);
  const marked = MAYBE_BEYOND_DOUBLE.test(text) ? markLargeIntegers(text) : text;
  return marked.length === text.length ? rounded : JSON.parse(marked, unmark);
}

/** Parses a caller's JSON as `parseExact` does, and answers a fault with a 400 that names `place`. */
export function parseJson(input: string, place: string): unknown {
  const text = input.startsWith('\uFEFF') ? input.slice(1) : input;
  if (nestsDeeperThan(text, MAX_JSON_DEPTH))
    throw badRequest(`${place} nests deeper than ${MAX_JSON_DEPTH} levels`, { code: 'limit_exceeded' });
  try {
    return parseExact(text);
  } catch (error) {
    // Some of the parser's messages quote the input, which may hold a password.
    const reason = (error as Error).message.replace(/, (\.\.\.)?".* is not valid JSON$/s, '');
    throw badRequest(`${place} is not valid JSON: ${reason.slice(0, 120)}`, { code: 'invalid_json' });
  }
}

/** Writes JSON with every `bigint` digit for digit. */
export function stringifyJson(value: unknown, indent?: number): string {
  try {
    return JSON.stringify(value, null, indent);
  } catch {
    return stringify(value, null, indent) as string;
  }
}

const AMBIGUOUS_NUMBERS = [
  { test: (value: unknown) => Object.is(value, -0), stringify: () => '-0' },
  {
    test: (value: unknown) => Number.isInteger(value) && !Number.isSafeInteger(value),
    stringify: (value: unknown) => (value as number).toExponential(),
  },
];

/** Writes JSON from which `parseExact` gets the very same values: a large `number` does not come back as a `bigint`. */
export function stringifyExact(value: unknown): string {
  return stringify(value, null, undefined, AMBIGUOUS_NUMBERS) as string;
}
