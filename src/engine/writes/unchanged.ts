/**
 * What was read can be saved: a field that an update sends with the value that it has counts as not sent.
 * Only what the caller may read is ever compared, so no answer tells whether a guess was right.
 */
import { isDeepStrictEqual } from 'node:util';
import type { Field, Row, Table } from '../../model/app.js';
import type { JsonObject } from '../../model/json.js';
import { CONTAINER, ID, IS_ACTIVE, isSystemField, PARENT_ID, QNAME } from '../../model/system-fields.js';
import { compareValues, encodeZero, valueOfType } from '../../model/values.js';
import { fieldNamed, ID_ALIAS } from '../reads/names.js';
import type { Scope } from '../runtime/scope.js';
import { inputFor } from '../values/trees.js';
import type { DocumentUpdate } from './document-change.js';

/** What was sent under a name, in a form that may be copied to another object. */
export function sentValue(table: Table, json: JsonObject, name: string): unknown {
  const field = table.fields.get(name);
  return field ? inputFor(field, json) : json[name];
}

/** Whether a record's field has the value that is given for it in JSON. */
export function holds(table: Table, record: Row, field: Field, input: unknown): boolean {
  const value = field.name === QNAME ? table.name : Object.hasOwn(record, field.name) ? record[field.name] : undefined;
  if (input === null) return value === undefined;
  if (input === '' && value === undefined && field.type !== 'json') return valueOfType(field, input) !== undefined;
  const given = valueOfType(field, input);
  return given !== undefined && compareValues(given, value) === 0;
}

/** Whether an unset field is given as API v1 shows it. */
function isShownZero(record: Row, field: Field, input: unknown): boolean {
  const zero = field.type === 'bytes' ? '' : encodeZero(field);
  return record[field.name] === undefined && isDeepStrictEqual(input, zero);
}

/** The fields of an update that ask for something. `readable` are those that the record shows to the caller. */
export function changedFields(
  scope: Scope,
  table: Table,
  update: DocumentUpdate,
  record?: Row,
  readable?: ReadonlySet<string>,
): JsonObject {
  const { id, fields, ignoreNull } = update;
  const isSentBack =
    ignoreNull || Object.hasOwn(fields, ID) || (fieldNamed(table, ID_ALIAS)?.name === ID && ID_ALIAS in fields);
  const writable = scope.access.allowed('UPDATE', table.name);

  function isChanged([name, input]: [string, unknown]): boolean {
    const field = fieldNamed(table, name);
    if (!field) return true;
    if (input === null && (ignoreNull || isSystemField(field.name))) return false;
    if (field.name === ID) return input !== id;
    // It may have another value by now, through no change of this record.
    if (field.computed) return !isSentBack;
    // These cannot change, and refusing only a wrong value would give the right one away.
    if (!record || !readable?.has(name)) return name !== PARENT_ID && name !== CONTAINER;
    if (ignoreNull && !writable?.has(name) && isShownZero(record, field, input)) return false;
    return !holds(table, record, field, input);
  }

  const changed = Object.keys(fields)
    .map((name): [string, unknown] => [name, sentValue(table, fields, name)])
    .filter(isChanged);
  // With nothing else to it, a repeated deactivation or activation is still one.
  const isSwitch = changed.length === 0 && (Object.keys(fields).length === 1 || !writable);
  if (isSwitch && typeof fields[IS_ACTIVE] === 'boolean') return { [IS_ACTIVE]: fields[IS_ACTIVE] };
  return Object.fromEntries(changed.map(([name, input]) => [fieldNamed(table, name)?.name ?? name, input]));
}
