/** The JSON Schema of a table, view or type, in one form and for one role. */
import type { Container, Field, Operation, Structure, Table } from '../../model/app.js';
import { fieldSchema } from '../../model/field-types/fields.js';
import { fieldTypes } from '../../model/field-types/table.js';
import { MAX_RAW_ID } from '../../model/ids.js';
import { mustBeGiven } from '../../model/stored-fields.js';
import { CONTAINER, ID, IS_ACTIVE, isSystemField, PARENT_ID, QNAME } from '../../model/system-fields.js';
import { encodeZero, exampleValue } from '../../model/values.js';
import type { Schema } from './base-spec.js';
import { deletionNote } from './deletions.js';
import { defaultOf } from './examples.js';
import {
  type Audience,
  activeStates,
  containersIn,
  type Form,
  fieldsIn,
  isFilledByTriggers,
  isInput,
  readableTargets,
  reversesIn,
  upsertKeys,
} from './rights.js';
import { fieldRules, joined, type Statement, saying, stated } from './rules.js';

/** An audience, and a way to refer to the schemas of other structures. */
export interface Describing extends Audience {
  refTo(structure: Structure, form: Form): Schema;
  /** Makes a component of a schema that several operations have, and refers to it. */
  share(name: string, schema: Schema): Schema;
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

const USER: Schema = {
  type: 'object',
  description: 'The user of a `user` field.',
  required: ['id'],
  additionalProperties: false,
  properties: { id: { type: 'integer', format: 'int64' }, displayName: { type: 'string' } },
};

/** Tables that the role cannot read go unnamed. */
function noteOn({ access }: Audience, { name, type, item, targets }: Field): string | undefined {
  if (type !== 'ref' || isSystemField(name)) return SYSTEM_NOTES[name] ?? fieldTypes[item?.type ?? type].note;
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

/** What the server does with a field, beyond storing it. */
function behaviourOf(field: Field): string {
  const { computed, nocase, serverDefault, stampsUpdates } = field;
  const notes = [
    computed && 'Computed when it is read.',
    nocase && 'Case and accents are ignored when it is compared.',
    serverDefault && `The server sets it to ${serverDefault === 'NOW' ? 'the time of creation' : 'the creating user'}.`,
    stampsUpdates && 'The server sets it to the time of each update.',
    deletionNote(field),
  ];
  return notes.filter(Boolean).join(' ');
}

function valueSchema(audience: Audience, structure: Structure, field: Field, form: Form): Schema {
  const schema: Schema = fieldSchema(field, isInput(form) ? 'input' : 'output');
  if (field.name === QNAME) return { type: 'string', enum: [structure.name] };
  // Without an example, Swagger UI shows hundreds of random characters that fit the pattern.
  if (schema.pattern !== undefined) schema.example = exampleValue(structure.name, field);
  if (field.notNull && schema.type === 'string' && !schema.enum && structure.kind !== 'view') schema.minLength = 1;
  const isTime = isInput(form) && (field.item ?? field).type === 'timestamp';
  const note = isTime ? 'In Unix milliseconds, or as ISO 8601 text with an offset.' : noteOn(audience, field);
  return described(schema, field.description, note, behaviourOf(field));
}

/** In OpenAPI 3.0, `nullable` counts only beside a `type`, and does not widen an `enum`. */
function orNull(schema: Schema): Schema {
  const [first, ...others] = (schema.anyOf as Schema[] | undefined) ?? [];
  if (first) return { ...schema, anyOf: [orNull(first), ...others] };
  if (schema.type === undefined) return schema;
  return { ...schema, nullable: true, enum: schema.enum && [...(schema.enum as unknown[]), null] };
}

function withPattern(schema: Schema, pattern: string | undefined): Schema {
  if (pattern === undefined) return schema;
  if (isPortable(pattern)) return { ...schema, pattern };
  return described(schema, schema.description as string, `Must match the RE2 pattern \`${pattern}\`.`);
}

function inputField(audience: Audience, structure: Structure, field: Field, form: Form): Schema {
  if (field.name === ID) return RAW_ID;
  if (field.name === IS_ACTIVE) return { type: 'boolean', enum: [true], description: 'A new record is active.' };
  const changes = form === 'Update' || form === 'Upsert';
  const schema = field.verifiable
    ? described({ type: 'string' }, field.description, 'Takes a verified-value token, not the value.')
    : withPattern(valueSchema(audience, structure, field, form), field.pattern);
  if (field.item) schema.items = withPattern(schema.items as Schema, field.item.pattern);
  if (!changes && !field.verifiable) schema.default = defaultOf(field);
  return changes && !field.notNull ? orNull(schema) : schema;
}

function showsZeroValues(structure: Structure, form: Form): boolean {
  return form === 'Row' || structure.kind === 'view';
}

function outputField(describing: Describing, structure: Structure, field: Field, form: Form): Schema {
  const readOnly = isSystemField(field.name) || field.computed ? true : undefined;
  const plain = valueSchema(describing, structure, field, form);
  const { description, ...value } =
    encodeZero(field) === null && showsZeroValues(structure, form) ? orNull(plain) : plain;
  if (field.type === 'user' && form !== 'Result') {
    const oneOf = [value, describing.share('IncludedUser', USER)];
    return described({ oneOf, readOnly }, description as string, 'With `include`, the user and their name.');
  }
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

function isRequired(audience: Audience, structure: Structure, field: Field, form: Form): boolean {
  const { name } = field;
  if (form === 'Update') return false;
  if (form === 'Upsert') {
    const keys = upsertKeys(audience, structure as Table);
    return mustBeGiven(field) && keys.every(({ fields }) => fields.includes(name));
  }
  if (form === 'Insert') return mustBeGiven(field) && !isFilledByTriggers(structure);
  if (form === 'Args') return name === ID || mustBeGiven(field);
  if (form === 'Select' && fieldRules(audience, 'SELECT', structure, name).rules.length > 0) return false;
  if (isSystemField(name)) return form !== 'Result' || name === QNAME;
  return field.notNull === true && !field.computed;
}

const OPERATIONS: Readonly<Partial<Record<Form, readonly Operation[]>>> = {
  Select: ['SELECT'],
  Insert: ['INSERT'],
  Update: ['UPDATE'],
  Upsert: ['INSERT', 'UPDATE'],
};

function statementOn(audience: Audience, structure: Structure, field: Field, form: Form): Statement {
  const mayBeFilled = form === 'Insert' && mustBeGiven(field) && isFilledByTriggers(structure);
  return joined(
    mayBeFilled ? saying("It is required, unless the app's code fills it in.") : saying(),
    ...(OPERATIONS[form] ?? []).map((operation) => fieldRules(audience, operation, structure, field.name)),
  );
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
    const schema = (isInput(form) ? inputField : outputField)(describing, structure, field, form);
    properties[field.name] = {
      ...schema,
      ...stated(statementOn(describing, structure, field, form), schema.description),
    };
    if (isRequired(describing, structure, field, form)) required.push(field.name);
  }
  for (const [container, child] of containersIn(describing, structure, form)) {
    properties[container.name] = containerSchema(container, describing.refTo(child, form), form);
    if (container.min > 0) required.push(container.name);
  }
  for (const [{ name, field }, table] of reversesIn(describing, structure, form)) {
    const description = `With \`include\`, the active records that refer to this one in \`${field}\`.`;
    properties[name] = { type: 'array', items: describing.refTo(table, form), description, readOnly: true };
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
