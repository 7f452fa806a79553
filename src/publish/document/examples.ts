/** The requests that Swagger UI fills in. They work as they are, unless they need an ID or a token from the user. */
import type { Field, Structure, Table, View } from '../../model/app.js';
import { isReference } from '../../model/field-types/fields.js';
import type { JsonObject } from '../../model/json.js';
import { packageOf } from '../../model/names.js';
import { AUTHENTICATED_USER } from '../../model/roles.js';
import { ID, IS_ACTIVE, isSystemField } from '../../model/system-fields.js';
import { encodeValue, exampleValue } from '../../model/values.js';
import { type Audience, activeStates, containersIn, type Form, fieldsIn, mustBeSent } from './rights.js';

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

function valueFor(structure: Structure, field: Field): unknown {
  if (field.verifiable) return 'verified-value token';
  const preset = field.default === undefined ? builtInValue(structure, field) : encodeValue(field.default);
  if (preset !== undefined && typeof preset !== 'bigint') return preset;
  return exampleValue(structure.name, field);
}

function isGuessable(structure: Structure, field: Field): boolean {
  return !isReference(field) && !field.verifiable && valueFor(structure, field) !== undefined;
}

/** Whether a record or argument can be made up without anything from the user. */
export function isSelfContained(structure: Structure): boolean {
  return [...structure.fields.values()].every(
    (field) => isSystemField(field.name) || !mustBeSent(field) || isGuessable(structure, field),
  );
}

/** A new record or an argument, with one child in each container that can have one. */
export function exampleOf(audience: Audience, root: Structure, form: Form): JsonObject {
  let lastRawId = 0;
  const build = (structure: Structure, ancestors: readonly Structure[]): JsonObject => {
    const example: JsonObject = form === 'Args' && structure.kind === 'table' ? { [ID]: ++lastRawId } : {};
    for (const field of fieldsIn(audience, structure, form)) {
      if (isSystemField(field.name) || !(mustBeSent(field) || isGuessable(structure, field))) continue;
      example[field.name] = valueFor(structure, field) ?? '?';
    }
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
  const field = fieldsIn(audience, table, 'Update').find((candidate) => isGuessable(table, candidate));
  if (field) return { [field.name]: valueFor(table, field) };
  const [active] = activeStates(audience, table);
  return active === undefined ? {} : { [IS_ACTIVE]: active };
}

export function partitionExample(view: View): JsonObject {
  return Object.fromEntries(view.partitionKey.map((name) => [name, valueFor(view, view.fields.get(name) as Field)]));
}
