/** Writes large records in pieces, so that their text neither is whole in memory nor holds up other callers. */
import type { Allowance } from '../../engine/runtime/allowance.js';
import { isJsonObject, stringifyJson } from '../../model/json.js';

const CHUNK_LENGTH = 256 * 1024;

const isNested = (value: unknown): value is object => Array.isArray(value) || isJsonObject(value);

/** For records as the engine presents them: plain objects and arrays, in which nothing is undefined. */
function* piecesOf(value: unknown): Iterable<string> {
  if (!isNested(value) || !Object.values(value).some(isNested)) return yield stringifyJson(value);
  const isArray = Array.isArray(value);
  let separator = isArray ? '[' : '{';
  for (const [name, member] of isArray ? value.entries() : Object.entries(value)) {
    yield isArray ? separator : `${separator}${JSON.stringify(name)}:`;
    yield* piecesOf(member);
    separator = ',';
  }
  yield isArray ? ']' : '}';
}

/** The JSON of some values, with commas between. */
export async function* largeJson(allowance: Allowance, values: readonly unknown[]): AsyncIterable<string> {
  let chunk = '';
  for (const [index, value] of values.entries()) {
    if (index > 0) chunk += ',';
    for (const piece of piecesOf(value)) {
      chunk += piece;
      if (chunk.length < CHUNK_LENGTH) continue;
      yield chunk;
      chunk = '';
      await allowance.pace(CHUNK_LENGTH);
    }
  }
  yield chunk;
}
