import type { Row, Table } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { isJsonObject } from '../../model/json.js';
import { isSystemField } from '../../model/system-fields.js';
import { unknownField } from './refusals.js';
import { decodeMember, type InputRules } from './trees.js';

/** Reads new values for an existing record. `null` unsets a field, unless it is to count as not sent. */
export function decodeUpdate(table: Table, input: unknown, rules: InputRules & { readonly ignoreNull?: boolean }): Row {
  if (!isJsonObject(input)) throw badRequest(`The changes to a ${table.name} must be an object of fields`);
  const sent = Object.keys(input).flatMap((name) => {
    const field = table.fields.get(name);
    if (table.containers.has(name)) {
      throw badRequest(`${name} is a container. Change its records through ${table.containers.get(name)?.of}`);
    }
    if (!field) throw unknownField(table, name, '', rules.unknownNameStatus);
    const value = input[name];
    return value === undefined || (value === null && (rules.ignoreNull || isSystemField(name))) ? [] : [field];
  });
  rules.authorize?.(
    table,
    sent.map((field) => field.name),
  );
  return Object.fromEntries(
    sent.map((field) => [field.name, decodeMember(table, field, input[field.name], '', rules)]),
  );
}
