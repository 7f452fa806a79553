import { parse, stringify } from 'lossless-json';
import { badRequest } from './error.js';

/** How deep objects and arrays may nest in a body or a parameter. */
export const MAX_JSON_DEPTH = 32;

export type JsonObject = Record<string, unknown>;

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Looks at the text, so that nothing recursive ever runs on input that is too deep. */
function nestsDeeperThan(text: string, limit: number): boolean {
  let depth = 0;
  let inString = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (inString) {
      if (character === '\\') index++;
      else if (character === '"') inString = false;
    } else if (character === '"') inString = true;
    else if (character === '}' || character === ']') depth--;
    else if ((character === '{' || character === '[') && ++depth > limit) return true;
  }
  return false;
}

const MAYBE_BEYOND_DOUBLE = /\d{16}/;
const PLAIN_INTEGER = /^-?\d{16,20}$/;

function parseNumber(digits: string): number | bigint {
  const rounded = Number(digits);
  return Number.isSafeInteger(rounded) || !PLAIN_INTEGER.test(digits) ? rounded : BigInt(digits);
}

function refusePrototypeKey(key: string, value: unknown): unknown {
  if (key === '__proto__') throw new SyntaxError('the key "__proto__" is not allowed');
  return value;
}

/** Parses JSON that the server wrote itself. An integer that a `number` would round becomes a `bigint`. */
export function parseExact(text: string): unknown {
  if (!MAYBE_BEYOND_DOUBLE.test(text)) return JSON.parse(text);
  // lossless-json assigns keys, so this one would replace an object's prototype.
  JSON.parse(text, refusePrototypeKey);
  return parse(text, null, { parseNumber, onDuplicateKey: ({ newValue }) => newValue });
}

/** Parses a caller's JSON as `parseExact` does, and answers a fault with a 400 that names `place`. */
export function parseJson(input: string, place: string): unknown {
  const text = input.startsWith('\uFEFF') ? input.slice(1) : input;
  if (nestsDeeperThan(text, MAX_JSON_DEPTH)) throw badRequest(`${place} nests deeper than ${MAX_JSON_DEPTH} levels`);
  try {
    return parseExact(text);
  } catch (error) {
    // Some of the parser's messages quote the input, which may hold a password.
    const reason = (error as Error).message.replace(/, (\.\.\.)?".* is not valid JSON$/s, '');
    throw badRequest(`${place} is not valid JSON: ${reason.slice(0, 120)}`);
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
