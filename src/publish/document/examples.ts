/** The requests that Swagger UI fills in. They work as they are, unless they need an ID or a token from the user. */
import type { Grant } from '../../model/access.js';
import type { Expression, Field, Structure, Table, View } from '../../model/app.js';
import { isReference } from '../../model/field-types/fields.js';
import type { JsonObject } from '../../model/json.js';
import { packageOf } from '../../model/names.js';
import { AUTHENTICATED_USER } from '../../model/roles.js';
import { isServerSet, mustBeGiven } from '../../model/stored-fields.js';
import { ID, IS_ACTIVE, isSystemField } from '../../model/system-fields.js';
import { encodeAs, encodeValue, exampleValue, fits } from '../../model/values.js';
import { type Audience, activeStates, containersIn, type Form, fieldsIn } from './rights.js';

/** What the fields of `sys` insist on, by their name. The role is one that gives nothing away. */
const BUILT_IN_VALUES: Readonly<Record<string, unknown>> = {
  Email: 'ada@example.com',
  Roles: AUTHENTICATED_USER,
  ExpireDatetime: Date.UTC(2100, 0, 1),
  EmailTemplate: `text:Join workspace \${WSID} with the invitation \${InviteID} and the code \${VerificationCode}.`,
  'sys.InitiateUpdateInviteRolesParams.EmailTemplate': `text:Your roles are now \${Roles}.`,
  'sys.CollectionParams.Schema': 'sys.WorkspaceDescriptor',
  'sys.CollectionParams.ID': 0,
  EventTypes: 'all',
  RangeUnit: 'Offset',
  IndexForTimestamps: 'sys.WLogDates',
  Query: 'SELECT * FROM sys.WorkspaceDescriptor',
  'sys.Invite.Email': 'bo@example.com',
};

function builtInValue({ name: owner }: Structure, { name }: Field): unknown {
  return packageOf(owner) === 'sys' ? (BUILT_IN_VALUES[`${owner}.${name}`] ?? BUILT_IN_VALUES[name]) : undefined;
}

/** Whether a plain JSON document can hold it unchanged. */
function isPlain(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return typeof value !== 'bigint';
  return !(value instanceof Number) && Object.values(value).every(isPlain);
}

/** A field's `DEFAULT` in JSON form, if a document can show it. */
export function defaultOf(field: Field): unknown {
  const preset = field.default === undefined ? undefined : encodeAs(field, field.default);
  return isPlain(preset) ? preset : undefined;
}

function valueFor(structure: Structure, field: Field): unknown {
  if (field.verifiable) return 'verified-value token';
  return defaultOf(field) ?? builtInValue(structure, field) ?? exampleValue(structure.name, field);
}

function isGuessable(structure: Structure, field: Field): boolean {
  const needsId = isReference(field) || (field.item ?? field).type === 'user';
  return !needsId && !field.verifiable && !isServerSet(field) && valueFor(structure, field) !== undefined;
}

/** The values that a condition plainly asks for, as in `Status = 'closed' AND NOT Internal`. */
function valuesAskedBy(condition: Expression | undefined): [field: string, value: unknown][] {
  const asked = (field: Expression, value: Expression | undefined): [string, unknown][] =>
    field.kind === 'field' && value?.kind === 'literal' && value.value !== null
      ? [[field.name, encodeValue(value.value)]]
      : [];
  if (condition?.kind === 'field') return [[condition.name, true]];
  if (condition?.kind === 'not') return asked(condition.operand, { kind: 'literal', value: false });
  if (condition?.kind === 'in') return asked(condition.operand, condition.list[0]);
  if (condition?.kind !== 'binary') return [];
  const { operator, left, right } = condition;
  if (operator === 'AND') return [...valuesAskedBy(left), ...valuesAskedBy(right)];
  if (operator === 'OR') return valuesAskedBy(left).length > 0 ? valuesAskedBy(left) : valuesAskedBy(right);
  return ['=', '<=', '>='].includes(operator) ? [...asked(left, right), ...asked(right, left)] : [];
}

/** What a written record must hold to meet conditions, as far as the fields can hold it. */
function valuesMeeting(fields: readonly Field[], ...formulas: Grant['where'][]): JsonObject {
  const asked = formulas.flatMap((formula) => valuesAskedBy(formula?.expression));
  return Object.fromEntries(
    asked.filter(
      ([name, value]) => isPlain(value) && fields.some((field) => field.name === name && fits(field, value)),
    ),
  );
}

/** The one grant that a new record is made to meet: the first that has all the fields which it needs. */
function insertGrant({ access }: Audience, { name, fields }: Structure): Grant | undefined {
  const needed = [...fields.values()].filter((field) => mustBeGiven(field));
  return access.grants('INSERT', name).find((grant) => needed.every((field) => grant.fields.has(field.name)));
}

/** Whether a record or argument can be made up without anything from the user. */
export function isSelfContained(structure: Structure): boolean {
  return [...structure.fields.values()].every((field) => !mustBeGiven(field) || isGuessable(structure, field));
}

/** A new record or an argument, with one child in each container that can have one. */
export function exampleOf(audience: Audience, root: Structure, form: Form): JsonObject {
  let lastRawId = 0;
  const build = (structure: Structure, ancestors: readonly Structure[]): JsonObject => {
    const example: JsonObject = form === 'Args' && structure.kind === 'table' ? { [ID]: ++lastRawId } : {};
    const grant = form === 'Insert' ? insertGrant(audience, structure) : undefined;
    const fields = fieldsIn(audience, structure, form).filter(
      ({ name }) => !isSystemField(name) && grant?.fields.has(name) !== false,
    );
    for (const field of fields) {
      if (mustBeGiven(field) || isGuessable(structure, field)) example[field.name] = valueFor(structure, field) ?? '?';
    }
    Object.assign(example, valuesMeeting(fields, grant?.where, grant?.check));
    const path = [...ancestors, structure];
    for (const [container, child] of containersIn(audience, structure, form)) {
      const spoilsIt = container.min === 0 && !isSelfContained(child) && path.every(isSelfContained);
      if (!spoilsIt && !path.includes(child)) example[container.name] = [build(child, path)];
    }
    return example;
  };
  return build(root, []);
}

/** One field only, so that trying it overwrites little. */
export function updateExample(audience: Audience, table: Table): JsonObject {
  const [grant] = audience.access.grants('UPDATE', table.name);
  const fields = fieldsIn(audience, table, 'Update').filter(({ name }) => grant?.fields.has(name));
  const asked = valuesMeeting(fields, grant?.check ?? grant?.where);
  const field = fields.find((candidate) => isGuessable(table, candidate));
  if (grant?.check && Object.keys(asked).length > 0) return asked;
  if (field) return { [field.name]: asked[field.name] ?? valueFor(table, field) };
  const [active] = activeStates(audience, table);
  return active === undefined ? {} : { [IS_ACTIVE]: active };
}

export function partitionExample(view: View): JsonObject {
  return Object.fromEntries(view.partitionKey.map((name) => [name, valueFor(view, view.fields.get(name) as Field)]));
}
