/** The text in which the value of a `json` field is stored. */
import { ExactNumber, exactMember, MAX_JSON_DEPTH } from '../json.js';

/** The most bytes of the text of a `json` value or a list. */
export const MAX_JSON_BYTES = 1_000_000;

/** Why something cannot be stored as JSON. */
export class NotJson extends Error {}

const kindOf = (value: unknown): string => Object.prototype.toString.call(value).slice('[object '.length, -1);

function scalarText(value: unknown): string | undefined {
  if (typeof value === 'string') return JSON.stringify(value);
  if (value === null || typeof value === 'boolean' || typeof value === 'bigint') return String(value);
  if (value instanceof ExactNumber) return value.text;
  if (typeof value === 'number') {
    if (Number.isFinite(value)) return String(value);
    throw new NotJson(`JSON has no ${value}`);
  }
  if (value instanceof Date) {
    if (Number.isNaN(value.getTime())) throw new NotJson('it has an invalid Date');
    return JSON.stringify(value);
  }
  if (Array.isArray(value) || kindOf(value) === 'Object') return undefined;
  throw new NotJson(`JSON has no ${value === undefined ? 'undefined' : kindOf(value)}`);
}

/** Without spaces, and with every number exact. Unlike `JSON.stringify`, it drops nothing but `undefined` members. */
export function jsonText(input: unknown): string {
  let text = '';
  const holders: unknown[] = [];

  function write(given: unknown): void {
    // Code can build a value that repeats its parts too often to be written out.
    if (text.length > 8 * MAX_JSON_BYTES) throw new NotJson(`it is longer than ${MAX_JSON_BYTES} bytes`);
    const toJSON = (given as { toJSON?: unknown } | undefined)?.toJSON;
    const value = typeof toJSON === 'function' && kindOf(given) === 'Object' ? toJSON.call(given) : given;
    const scalar = scalarText(value);
    if (scalar !== undefined) {
      text += scalar;
      return;
    }
    if (holders.includes(given)) throw new NotJson('it contains itself');
    if (holders.push(given) > MAX_JSON_DEPTH) throw new NotJson(`it nests deeper than ${MAX_JSON_DEPTH} levels`);
    const isArray = Array.isArray(value);
    let separator = '';
    text += isArray ? '[' : '{';
    for (const key of isArray ? value.keys() : Object.keys(value)) {
      const member = exactMember(value, key);
      if (member === undefined && !isArray) continue;
      text += isArray ? separator : `${separator}${JSON.stringify(key)}:`;
      separator = ',';
      write(member);
    }
    text += isArray ? ']' : '}';
    holders.pop();
  }

  write(input);
  return text;
}

/** The text, or why there is none. */
export function tryJsonText(input: unknown): { text?: string; fault?: string } {
  try {
    return { text: jsonText(input) };
  } catch (error) {
    if (error instanceof NotJson) return { fault: error.message };
    throw error;
  }
}
