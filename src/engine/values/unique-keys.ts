/** How the values of a `UNIQUE` are stored, as the key of the claim on them. */

import { createHash } from 'node:crypto';
import type { Field, Row, Table, Unique, Value } from '../../model/app.js';
import { fieldTypes } from '../../model/field-types/table.js';
import { fold } from '../../model/folding.js';
import { IS_ACTIVE } from '../../model/system-fields.js';
import { encodeValue } from '../../model/values.js';

/** Longer values are stored as their hash, so that they fit into an index. */
const MAX_PLAIN_LENGTH = 200;

export type UniqueKey = readonly [wsid: number, table: string, values: string];

export function uniqueValues(table: Table, fields: readonly string[], row: Row): Value[] {
  return fields.map((name) => {
    const { type, nocase } = table.fields.get(name) as Field;
    const value = (Object.hasOwn(row, name) ? row[name] : undefined) ?? fieldTypes[type].zero;
    return nocase ? fold(value as string) : value;
  });
}

/** The key under which a record claims its values of these fields. Unset fields count as zero. */
export function uniqueKey(wsid: number, table: Table, fields: readonly string[], row: Row): UniqueKey {
  const values = uniqueValues(table, fields, row).map((value) => String(encodeValue(value)));
  const text = `${fields}${JSON.stringify(values)}`;
  return [wsid, table.name, text.length > MAX_PLAIN_LENGTH ? createHash('sha256').update(text).digest('base64') : text];
}

export function holdsClaims(record: Row): boolean {
  return record[IS_ACTIVE] !== false;
}

/** The key that a record claims for a unique, if it claims one. */
export function claimOf(wsid: number, table: Table, unique: Unique, record: Row): UniqueKey | undefined {
  const isUnset = (name: string): boolean =>
    record[name] === undefined ||
    (record[name] === 0 && fieldTypes[(table.fields.get(name) as Field).type].zeroIsEmpty === true);
  const isExempt = !holdsClaims(record) || (unique.nullsDistinct && unique.fields.some(isUnset));
  return isExempt ? undefined : uniqueKey(wsid, table, unique.fields, record);
}
