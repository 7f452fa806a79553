/**
 * What was read can be saved: a field that an update sends with the value that it has counts as not sent.
 * Only what the caller may read is ever compared, so no answer tells whether a guess was right.
 */
import type { Field, Row, Table } from '../../model/app.js';
import { fieldTypes } from '../../model/field-types/table.js';
import type { JsonObject } from '../../model/json.js';
import { CONTAINER, ID, IS_ACTIVE, isSystemField, PARENT_ID, QNAME } from '../../model/system-fields.js';
import { compareValues, encodeValue, valueOfType } from '../../model/values.js';
import { rowCondition } from '../access/grants.js';
import { fieldNamed } from '../reads/names.js';
import type { Scope } from '../runtime/scope.js';
import type { DocumentUpdate } from './document-change.js';

/** The fields that the caller may read in every record of a table; `undefined` if they may not see all records. */
export function comparableFields(scope: Scope, table: Table): ReadonlySet<string> | undefined {
  return rowCondition(scope, table) ? undefined : scope.access.allowed('SELECT', table.name);
}

/** Whether a record's field has the value that is given for it in JSON. */
export function holds(table: Table, record: Row, field: Field, input: unknown): boolean {
  const value = field.name === QNAME ? table.name : Object.hasOwn(record, field.name) ? record[field.name] : undefined;
  if (input === null) return value === undefined;
  if (input === '' && value === undefined) return valueOfType(field.type, input) !== undefined;
  const given = valueOfType(field.type, input);
  return given !== undefined && compareValues(given, value) === 0;
}

/** Whether an unset field is given as API v1 shows it. */
function isShownZero(record: Row, { name, type }: Field, input: unknown): boolean {
  return record[name] === undefined && input === encodeValue(fieldTypes[type].zero);
}

/** The fields of an update that ask for something. `record` is absent if the caller may not read it. */
export function changedFields(scope: Scope, table: Table, update: DocumentUpdate, record: Row | undefined): JsonObject {
  const { id, fields, ignoreNull } = update;
  const readable = record && comparableFields(scope, table);
  const writable = scope.access.allowed('UPDATE', table.name);

  function isChanged([name, input]: [string, unknown]): boolean {
    const field = fieldNamed(table, name);
    if (!field) return true;
    if (input === null && (ignoreNull || isSystemField(field.name))) return false;
    if (field.name === ID) return input !== id;
    // These cannot change, and refusing only a wrong value would give the right one away.
    if (!record || !readable?.has(name)) return name !== PARENT_ID && name !== CONTAINER;
    if (ignoreNull && !writable?.has(name) && isShownZero(record, field, input)) return false;
    return !holds(table, record, field, input);
  }

  const changed = Object.entries(fields).filter(isChanged);
  // With nothing else to it, a repeated deactivation or activation is still one.
  const isSwitch = changed.length === 0 && (Object.keys(fields).length === 1 || !writable);
  if (isSwitch && typeof fields[IS_ACTIVE] === 'boolean') return { [IS_ACTIVE]: fields[IS_ACTIVE] };
  return Object.fromEntries(changed.map(([name, input]) => [fieldNamed(table, name)?.name ?? name, input]));
}
