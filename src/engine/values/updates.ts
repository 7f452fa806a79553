import type { Row, Table } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { isJsonObject } from '../../model/json.js';
import { isSystemField } from '../../model/system-fields.js';
import { decodeMember, type InputRules, inputFor, refuseComputed, unknownMember } from './trees.js';

/** Reads new values for an existing record. `null` unsets a field. */
export function decodeUpdate(table: Table, input: unknown, rules: InputRules): Row {
  if (!isJsonObject(input))
    throw badRequest(`The changes to a ${table.name} must be an object of fields`, { code: 'invalid_value' });
  const sent = Object.keys(input).flatMap((name) => {
    const field = table.fields.get(name);
    if (table.containers.has(name)) {
      throw badRequest(`${name} is a container. Change its records through ${table.containers.get(name)?.of}`, {
        code: 'immutable_field',
        field: name,
      });
    }
    if (!field) throw unknownMember(table, name, '', rules);
    const value = input[name];
    if (value !== undefined) refuseComputed(table, name, '', rules);
    return value === undefined || (value === null && isSystemField(name)) ? [] : [field];
  });
  rules.authorize?.(
    table,
    sent.map((field) => field.name),
    '',
  );
  return Object.fromEntries(
    sent.map((field) => [field.name, decodeMember(table, field, inputFor(field, input), '', rules)]),
  );
}
