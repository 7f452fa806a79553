import { badRequest, VerandaError } from '../../model/error.js';
import { ExactNumber, isJsonObject, type JsonObject, MAX_JSON_DEPTH } from '../../model/json.js';
import { encodeValue } from '../../model/values.js';

/** The path to a number that has no finite value, such as 1e999. */
function pathToInfinity(json: unknown): string | undefined {
  if (typeof json !== 'object' || json === null)
    return typeof json === 'number' && !Number.isFinite(json) ? '' : undefined;
  for (const [name, item] of Object.entries(json)) {
    const rest = pathToInfinity(item);
    if (rest !== undefined) return `${Array.isArray(json) ? `[${name}]` : `.${name.slice(0, 80)}`}${rest}`;
  }
  return undefined;
}

/** Refuses an argument of the type `any` that the log could not give back. */
export function checkUntyped(argument: JsonObject, place: string): void {
  const path = pathToInfinity(argument);
  if (path === undefined) return;
  throw badRequest(`${place}${path} is a number beyond float64`, { code: 'invalid_value', field: place + path });
}

function encodeAny(value: unknown, depth: number): unknown {
  if (typeof value === 'bigint' || value instanceof Uint8Array) return encodeValue(value);
  if (typeof value !== 'object' || value === null || value instanceof Date || value instanceof ExactNumber)
    return value;
  if (depth > MAX_JSON_DEPTH) throw new VerandaError(500, `A result nests deeper than ${MAX_JSON_DEPTH} levels`);
  if (Array.isArray(value)) return value.map((item) => encodeAny(item, depth + 1));
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, encodeAny(item, depth + 1)]));
}

/** The JSON form of a result that is declared as `any`. */
export function encodeUntyped(functionName: string, result: unknown): JsonObject {
  if (!isJsonObject(result))
    throw new VerandaError(500, `${functionName} built an invalid result: it must be an object`);
  return encodeAny(result, 0) as JsonObject;
}
