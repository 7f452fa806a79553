/** The operations that run commands and queries. */

import { ECHO } from '../../engine/access/enter.js';
import { RAW } from '../../engine/values/arguments.js';
import { CUD, MAX_CHANGES } from '../../engine/writes/documents.js';
import { accessOf, isAnonymousOnly } from '../../model/access.js';
import {
  ANY,
  type Command,
  type Field,
  type LimitedOperation,
  type QName,
  type Query,
  type Structure,
} from '../../model/app.js';
import { isCallable } from '../../model/capabilities.js';
import { fieldSchema } from '../../model/field-types/fields.js';
import type { JsonObject } from '../../model/json.js';
import { allOf, structureOf } from '../../model/names.js';
import { ANONYMOUS, rolesOfHolder } from '../../model/roles.js';
import { mustBeGiven } from '../../model/stored-fields.js';
import { CONTAINER, ID, QNAME } from '../../model/system-fields.js';
import { type Payload, resolved, SCHEMAS, type Schema } from './base-spec.js';
import { creatableTablesOf, writableTablesOf } from './data-operations.js';
import { exampleOf, isSelfContained } from './examples.js';
import { updateOperations } from './limits.js';
import { camelCase } from './operation-ids.js';
import { type Audience, type Form, fieldsIn, mayUse } from './rights.js';
import { changeRules, grantRules, joined, type Statement } from './rules.js';
import { type Describing, RAW_ID } from './structure-schema.js';
import { jsonBody, type ParameterChange, shapeParameters, type Template } from './template.js';
import { codeList } from './words.js';

const ANYTHING: Schema = { $ref: SCHEMAS + ANY };

/** A member of a command's body. */
interface Member {
  readonly schema: Schema;
  readonly example: unknown;
}

function schemaOf(describing: Describing, type: QName, form: Form): Schema {
  return type === ANY ? ANYTHING : describing.refTo(structureOf(describing.app, type), form);
}

function argument(describing: Describing, type: QName): Member {
  const example = type === ANY ? {} : exampleOf(describing, structureOf(describing.app, type), 'Args');
  return { schema: schemaOf(describing, type, 'Args'), example };
}

function rawText({ app }: Audience): Schema {
  return fieldSchema(structureOf(app, RAW).fields.get('Body') as Field);
}

function changes(audience: Audience): Member {
  const tables = creatableTablesOf(audience.workspace).filter((table) => mayUse(audience, table, 'Insert'));
  const fields = {
    type: 'object',
    description: `The values to write. A new record also needs \`${ID}\` and \`${QNAME}\` here.`,
    additionalProperties: true,
    properties: {
      [ID]: RAW_ID,
      ...(tables.length > 0 && { [QNAME]: { type: 'string', enum: tables.map((table) => table.name) } }),
    },
  };
  const id = { type: 'integer', format: 'int64', description: 'The record to update. Leave it out to create one.' };
  const items = { type: 'object', required: ['fields'], properties: { [ID]: id, fields } };
  const table = tables.findLast((found) => !found.nested && !found.singleton && isSelfContained(found));
  const example = table
    ? {
        fields: { [ID]: 1, [QNAME]: table.name, ...exampleOf(audience, { ...table, containers: new Map() }, 'Insert') },
      }
    : { [ID]: 0, fields: {} };
  return { schema: { type: 'array', minItems: 1, maxItems: MAX_CHANGES, items }, example: [example] };
}

function commandBody(describing: Describing, command: Command, declared: Payload | undefined): Payload | null {
  if (command.param === RAW) {
    const content = { 'text/plain': { schema: rawText(describing), example: 'text' } };
    return { description: 'Any text. The command gets it unparsed.', content };
  }
  const members: Record<string, Member | undefined> = {
    args: command.param === undefined ? undefined : argument(describing, command.param),
    unloggedArgs: command.unloggedParam === undefined ? undefined : argument(describing, command.unloggedParam),
    cuds: command.name === CUD ? changes(describing) : undefined,
  };
  const general = resolved(declared?.content?.['application/json']?.schema ?? {});
  const properties = { ...general.properties };
  const example: JsonObject = {};
  for (const [name, member] of Object.entries(members)) {
    if (member) [properties[name], example[name]] = [member.schema, member.example];
    else delete properties[name];
  }
  if (Object.keys(properties).length === 0) return null;
  const required = [...(general.required ?? []), ...Object.keys(example)];
  const schema = { ...general, required: required.length > 0 ? required : undefined, properties };
  return { ...jsonBody(schema, example), required: required.length > 0 };
}

function membersNote(audience: Audience, type: Structure): string {
  const containers = [...type.containers.values()];
  const fields = fieldsIn(audience, type, 'Args').filter((field) => field.name !== QNAME);
  const needed = [
    ...fields.filter((field) => mustBeGiven(field)),
    ...containers.filter((container) => container.min > 0),
  ];
  const optional = [...fields, ...containers].filter((member) => !needed.includes(member));
  const sentence = (label: string, members: readonly { name: string }[]): string =>
    members.length > 0 ? ` ${label}: ${codeList(members.map(({ name }) => name))}.` : '';
  return `It is a \`${type.name}\` object.${sentence('Required', needed)}${sentence('Optional', optional)}`;
}

function argsParameter(describing: Describing, { param }: Query): ParameterChange | null {
  if (param === undefined) return null;
  if (param === RAW) {
    const description = 'Any text. The query gets it unparsed.';
    return { required: true, description, schema: rawText(describing), example: 'text' };
  }
  const { schema, example } = argument(describing, param);
  const note = param === ANY ? 'It can be any object.' : membersNote(describing, structureOf(describing.app, param));
  return { required: true, note, example: JSON.stringify(example), 'x-json-schema': schema };
}

function rowTypeOf({ app }: Audience, query: Query): Structure | undefined {
  if (query.result === undefined || query.result === ANY) return undefined;
  const type = structureOf(app, query.result);
  if (query.name !== ECHO) return type;
  const repeated: Field = { ...(type.fields.get('Res') as Field), name: CONTAINER, description: 'The same text.' };
  return { ...type, fields: new Map(type.fields).set(CONTAINER, repeated) };
}

/** A query that is granted to anonymous callers alone runs as one, whoever calls it. */
function rowParameters(audience: Audience, query: Query, row: Structure): Record<string, ParameterChange> {
  const { workspace } = audience;
  if (!isAnonymousOnly(workspace, query.name)) return shapeParameters(audience, row, 'Row');
  const access = accessOf(workspace, rolesOfHolder([ANONYMOUS]));
  const parameters = shapeParameters({ ...audience, access }, row, 'Row');
  const warning = 'This query ignores any token, so it includes only what anonymous callers may read.';
  return { ...parameters, include: { note: [warning, parameters.include?.note].filter(Boolean).join(' ') } };
}

const mayExecute = ({ access }: Audience, { name }: Command | Query): boolean =>
  access.allowed('EXECUTE', name) !== undefined;

function callOperations({ workspace }: Audience, { name }: Command | Query): LimitedOperation[] {
  const tables = name === CUD ? writableTablesOf(workspace) : [];
  return [
    ['EXECUTE', name],
    ...tables.flatMap((table): LimitedOperation[] => [['INSERT', table.name], ...updateOperations(table)]),
  ];
}

/** `sys.CUD` writes records as the document routes do. */
function writeRules(audience: Audience): Statement {
  const { rules } = joined(
    ...writableTablesOf(audience.workspace).flatMap((table) => [
      ...(mayUse(audience, table, 'Insert') ? [grantRules(audience, 'INSERT', table)] : []),
      ...(mayUse(audience, table, 'Update') ? [changeRules(audience, table, 'UPDATE', 'ACTIVATE', 'DEACTIVATE')] : []),
    ]),
  );
  return {
    rules,
    paragraphs: rules.length > 0 ? ["Each change is bound by the rules of its table's operations."] : [],
  };
}

export const execute: Template<Command> = {
  parameter: 'command',
  resources: (workspace) => allOf(workspace.members, 'command').filter(({ name }) => isCallable(name)),
  isGranted: mayExecute,
  countsAs: callOperations,
  id: camelCase,
  summary: (name) => `Execute ${name}`,
  details: (describing, command, base) => ({
    requestBody: commandBody(describing, command, base.requestBody),
    answer: command.result === undefined ? undefined : schemaOf(describing, command.result, 'Result'),
    statement: command.name === CUD ? writeRules(describing) : undefined,
  }),
};

export const run: Template<Query> = {
  parameter: 'query',
  resources: (workspace) => allOf(workspace.members, 'query').filter(({ name }) => isCallable(name)),
  isGranted: mayExecute,
  countsAs: callOperations,
  id: camelCase,
  summary: (name) => `Query ${name}`,
  details(describing, query) {
    const row = rowTypeOf(describing, query);
    return {
      parameters: { ...(row && rowParameters(describing, query, row)), args: argsParameter(describing, query) },
      answer: row ? describing.refTo(row, 'Row') : ANYTHING,
    };
  },
};
