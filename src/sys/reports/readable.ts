/** How the reports show stored records as JSON text. */
import type { Scope } from '../../engine/runtime/scope.js';
import type { Row, Table } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { type JsonObject, stringifyJson } from '../../model/json.js';
import { QNAME } from '../../model/system-fields.js';
import { encodeForAnswer, encodeZero } from '../../model/values.js';

/** The length of the fields that hold this text. */
export const MAX_REPORT_BYTES = 32 * 1024 * 1024;

/** The fields of a record that the caller may read, less those in `omit`. Unset ones are left out unless `zeroes` is set. */
export function readableJson(
  { access }: Scope,
  table: Table,
  row: Row,
  options: { omit?: readonly string[]; zeroes?: boolean } = {},
): JsonObject {
  const allowed = access.allowed('SELECT', table.name);
  const json: JsonObject = {};
  for (const field of table.fields.values()) {
    const { name } = field;
    if (!allowed?.has(name) || options.omit?.includes(name)) continue;
    const value = name === QNAME ? table.name : Object.hasOwn(row, name) ? row[name] : undefined;
    if (value !== undefined) json[name] = encodeForAnswer(field, value);
    else if (options.zeroes) json[name] = encodeZero(field);
  }
  return json;
}

/** Counts what goes into one result, so that the work stops as soon as it cannot fit. */
export function reportBudget({ allowance }: Scope, advice: string): (json: JsonObject) => JsonObject {
  // Keys and brackets around each record are allowed for.
  const OVERHEAD_BYTES = 32;
  let bytes = 0;
  return (json) => {
    const size = Buffer.byteLength(stringifyJson(json)) + OVERHEAD_BYTES;
    bytes += size;
    if (bytes > MAX_REPORT_BYTES)
      throw badRequest(`The result would be larger than ${MAX_REPORT_BYTES} bytes; ${advice}`);
    // It is held as objects, and then as the text of the result.
    allowance.use(2 * size);
    return json;
  };
}
