/** The JSON Schema of a table, view or type, in one form and for one role. */
import type { Container, Field, Structure, Table } from '../../model/app.js';
import { fieldSchema } from '../../model/field-types/fields.js';
import { fieldTypes } from '../../model/field-types/table.js';
import { MAX_RAW_ID } from '../../model/ids.js';
import { CONTAINER, ID, IS_ACTIVE, isSystemField, PARENT_ID, QNAME } from '../../model/system-fields.js';
import { encodeValue, encodeZero, exampleValue } from '../../model/values.js';
import type { Schema } from './base-spec.js';
import {
  type Audience,
  activeStates,
  containersIn,
  type Form,
  fieldsIn,
  isInput,
  mustBeSent,
  readableTargets,
} from './rights.js';

/** An audience, and a way to refer to the schemas of other structures. */
export interface Describing extends Audience {
  refTo(structure: Structure, form: Form): Schema;
}

const SYSTEM_NOTES: Readonly<Record<string, string>> = {
  [ID]: "The record's ID.",
  [IS_ACTIVE]: 'False once the record is deactivated.',
  [PARENT_ID]: 'The ID of the record that holds this one.',
  [CONTAINER]: "The name of the parent's container.",
};

export const RAW_ID: Schema = {
  type: 'integer',
  format: 'int64',
  minimum: 1,
  maximum: MAX_RAW_ID,
  description: 'A raw ID: a number that stands for the new record in this request, and is its key in `newIDs`.',
};

/** Tables that the role cannot read go unnamed. */
function noteOn({ access }: Audience, { name, type, targets }: Field): string | undefined {
  if (type !== 'ref' || isSystemField(name)) return SYSTEM_NOTES[name] ?? fieldTypes[type].note;
  const areKnown = targets?.every((target) => access.allowed('SELECT', target));
  return targets && areKnown ? `The ID of a ${targets.join(' or ')} record.` : 'The ID of a record.';
}

function described(schema: Schema, ...paragraphs: (string | undefined)[]): Schema {
  return { ...schema, description: paragraphs.filter(Boolean).join('\n\n') || undefined };
}

/** JSON Schema's patterns are ECMAScript's, which lack some of RE2's syntax. */
function isPortable(pattern: string): boolean {
  try {
    return Boolean(new RegExp(pattern, 'u'));
  } catch {
    return false;
  }
}

function valueSchema(audience: Audience, structure: Structure, field: Field): Schema {
  const schema: Schema = fieldSchema(field);
  if (field.name === QNAME) return { type: 'string', enum: [structure.name] };
  // Without an example, Swagger UI shows hundreds of random characters that fit the pattern.
  if (schema.pattern !== undefined) schema.example = exampleValue(structure.name, field);
  if (field.notNull && schema.type === 'string' && structure.kind !== 'view') schema.minLength = 1;
  return described(schema, field.description, noteOn(audience, field));
}

function inputField(audience: Audience, structure: Structure, field: Field, form: Form): Schema {
  if (field.name === ID) return RAW_ID;
  if (field.name === IS_ACTIVE) return { type: 'boolean', enum: [true], description: 'A new record is active.' };
  const nullable = form === 'Update' && !field.notNull ? true : undefined;
  if (field.verifiable) {
    return described({ type: 'string', nullable }, field.description, 'Takes a verified-value token, not the value.');
  }
  const schema: Schema = { ...valueSchema(audience, structure, field), nullable };
  const preset = form === 'Update' || field.default === undefined ? undefined : encodeValue(field.default);
  if (typeof preset !== 'bigint') schema.default = preset;
  if (field.pattern === undefined || isPortable(field.pattern))
    return { ...schema, pattern: field.pattern ?? schema.pattern };
  return described(schema, schema.description as string, `Must match the RE2 pattern \`${field.pattern}\`.`);
}

function showsZeroValues(structure: Structure, form: Form): boolean {
  return form === 'Row' || structure.kind === 'view';
}

function outputField(describing: Describing, structure: Structure, field: Field, form: Form): Schema {
  const readOnly = isSystemField(field.name) ? true : undefined;
  const nullable = encodeZero(field) === null && showsZeroValues(structure, form) ? true : undefined;
  const { description, ...value }: Schema = { ...valueSchema(describing, structure, field), nullable };
  const targets = form === 'Result' ? [] : readableTargets(describing, structure, field);
  if (targets.length === 0) return { ...value, description, readOnly };
  // Only `sys.QName` is sure to tell the records of two tables apart.
  const areDistinct =
    targets.length === 1 || targets.every((table) => describing.access.allowed('SELECT', table.name)?.has(QNAME));
  const choices = [value, ...targets.map((table) => describing.refTo(table, 'Select'))];
  const schema = { [areDistinct ? 'oneOf' : 'anyOf']: choices, readOnly };
  return described(schema, description as string, 'With `include`, the record itself.');
}

function containerSchema(container: Container, items: Schema, form: Form): Schema {
  const bounds = form === 'Args' ? { minItems: container.min || undefined, maxItems: container.max } : {};
  const note = form === 'Select' ? 'Present with `include`, unless it is empty.' : undefined;
  return described({ type: 'array', items, ...bounds }, container.description, note);
}

function isRequired(field: Field, form: Form): boolean {
  if (form === 'Update') return false;
  if (isInput(form)) return isSystemField(field.name) ? form === 'Args' && field.name === ID : mustBeSent(field);
  if (isSystemField(field.name)) return form !== 'Result' || field.name === QNAME;
  return field.notNull === true;
}

function activeSwitch(audience: Audience, table: Table): Record<string, Schema> {
  const states = activeStates(audience, table);
  if (states.length === 0) return {};
  const effects = states.map((active) => (active ? '`true` activates' : '`false` deactivates')).join(' and ');
  const description = `${effects} the record. Change no other field with it.`;
  return { [IS_ACTIVE]: { type: 'boolean', enum: states.length === 1 ? states : undefined, description } };
}

export function structureSchema(describing: Describing, structure: Structure, form: Form): Schema {
  const properties: Record<string, Schema> = {};
  const required: string[] = [];
  for (const field of fieldsIn(describing, structure, form)) {
    properties[field.name] = isInput(form)
      ? inputField(describing, structure, field, form)
      : outputField(describing, structure, field, form);
    if (isRequired(field, form)) required.push(field.name);
  }
  for (const [container, child] of containersIn(describing, structure, form)) {
    properties[container.name] = containerSchema(container, describing.refTo(child, form), form);
    if (container.min > 0) required.push(container.name);
  }
  if (form === 'Update' && structure.kind === 'table') Object.assign(properties, activeSwitch(describing, structure));
  return {
    type: 'object',
    description: structure.description,
    required: required.length > 0 ? required : undefined,
    additionalProperties: false,
    properties,
  };
}
