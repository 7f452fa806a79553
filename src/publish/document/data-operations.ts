/** The operations on tables and views. */
import type { LimitedOperation, Table, View, WorkspaceType } from '../../model/app.js';
import { isWritable } from '../../model/capabilities.js';
import type { JsonObject } from '../../model/json.js';
import { holdersOf } from '../../model/links.js';
import { allOf, concreteTables, tableOf } from '../../model/names.js';
import { CONTAINER, PARENT_ID } from '../../model/system-fields.js';
import type { Payload, Schema } from './base-spec.js';
import { deletionEffects } from './deletions.js';
import { exampleOf, partitionExample, updateExample } from './examples.js';
import { insertOperations, updateOperations } from './limits.js';
import { type Audience, fieldsIn, mayUse } from './rights.js';
import { changeRules, grantRules, joined, parentRules, readRules, type Statement } from './rules.js';
import type { Describing } from './structure-schema.js';
import {
  type Details,
  jsonBody,
  type ParameterChange,
  type Resource,
  shapeParameters,
  type Template,
} from './template.js';
import { codeList } from './words.js';

export const tablesOf = (workspace: WorkspaceType): Table[] => concreteTables(workspace.members);
export const selectOperations = (_audience: Audience, { name }: Resource): LimitedOperation[] => [['SELECT', name]];

/** The tables that the document routes write. */
export const writableTablesOf = (workspace: WorkspaceType): Table[] => tablesOf(workspace).filter(isWritable);

/** A descriptor is created with its workspace, and a nested record needs a container to go into. */
export function creatableTablesOf(workspace: WorkspaceType): Table[] {
  return writableTablesOf(workspace).filter(
    (table) => table.name !== workspace.descriptor && (!table.nested || holdersOf(workspace, table).length > 0),
  );
}

function containerNames({ workspace }: Audience, table: Table): string[] {
  return [...new Set(holdersOf(workspace, table).map(([, container]) => container.name))];
}

/** The fields of a nested record, and those that say where it goes. */
export function withAddress(audience: Audience, table: Table, fields: Schema): Schema {
  const address = {
    type: 'object',
    required: [PARENT_ID, CONTAINER],
    properties: {
      [PARENT_ID]: { type: 'integer', format: 'int64' },
      [CONTAINER]: { type: 'string', enum: containerNames(audience, table) },
    },
  };
  return { allOf: [fields, address] };
}

/** A nested record's parent is left for the user to fill in. */
export function newRecordExample(audience: Audience, table: Table): JsonObject {
  const address = table.nested ? { [PARENT_ID]: 0, [CONTAINER]: containerNames(audience, table)[0] } : {};
  return { ...address, ...exampleOf(audience, table, 'Insert') };
}

function newRecordBody(describing: Describing, table: Table, description: string): Payload {
  const fields = describing.refTo(table, 'Insert');
  const example = newRecordExample(describing, table);
  if (!table.nested) return jsonBody(fields, example, table.containers.size > 0 ? description : undefined);
  const parents = [...new Set(holdersOf(describing.workspace, table).map(([parent]) => parent.name))];
  return jsonBody(
    withAddress(describing, table, fields),
    example,
    `Set \`${PARENT_ID}\` to the ID of the ${parents.join(' or ')} record that is to hold the new one.`,
  );
}

export const PREFER: ParameterChange = { schema: { type: 'string', enum: ['return=representation'] } };

/** A write answers with its record to those who may read it. */
function writtenRecord(describing: Describing, table: Table): Details {
  if (!mayUse(describing, table, 'Select')) return { parameters: { Prefer: null } };
  return {
    parameters: { Prefer: PREFER },
    answer: describing.refTo(table, 'Select'),
    shareAnswer: (schema) => describing.share(`${table.name}_Written`, schema),
  };
}

/** Those of the record, and of the records that it may bring for its containers. */
export function createRules(audience: Audience, table: Table): Statement {
  const tables = insertOperations(audience, table).map(([, name]) => tableOf(audience.app, name));
  return joined(...tables.map((each) => grantRules(audience, 'INSERT', each)), parentRules(audience, table));
}

export function updateRules(audience: Audience, table: Table): Statement {
  return joined(changeRules(audience, table, 'UPDATE', 'ACTIVATE', 'DEACTIVATE'), deletionEffects(audience, table));
}

export function deactivateRules(audience: Audience, table: Table): Statement {
  return joined(changeRules(audience, table, 'DEACTIVATE'), deletionEffects(audience, table));
}

export const create: Template<Table> = {
  parameter: 'table',
  resources: creatableTablesOf,
  isGranted: (audience, table) => mayUse(audience, table, 'Insert'),
  countsAs: insertOperations,
  id: (name) => `create${name}`,
  summary: (name) => `Create ${name}`,
  details: (describing, table, base) => ({
    ...writtenRecord(describing, table),
    requestBody: newRecordBody(describing, table, base.description),
    statement: createRules(describing, table),
  }),
};

const SINGLETON_ID = {
  description: 'Always 0: a workspace has at most one such record.',
  schema: { type: 'integer', format: 'int64', enum: [0] },
};

/** The change to the `id` of a read. */
export function idParameter(table: Table): Record<string, ParameterChange> {
  return table.singleton ? { id: SINGLETON_ID } : {};
}

export const read: Template<Table> = {
  parameter: 'table',
  resources: tablesOf,
  isGranted: (audience, table) => mayUse(audience, table, 'Select'),
  countsAs: selectOperations,
  id: (name) => `get${name}`,
  summary: (name) => `Get ${name}`,
  details: (describing, table) => ({
    parameters: { ...shapeParameters(describing, table, 'Select'), ...idParameter(table) },
    answer: describing.refTo(table, 'Select'),
    statement: readRules(describing, table),
  }),
};

export const update: Template<Table> = {
  parameter: 'table',
  resources: writableTablesOf,
  isGranted: (audience, table) => mayUse(audience, table, 'Update'),
  countsAs: (_audience, table) => updateOperations(table),
  id: (name) => `update${name}`,
  summary: (name) => `Update ${name}`,
  details: (describing, table) => ({
    ...writtenRecord(describing, table),
    requestBody: jsonBody(
      describing.refTo(table, 'Update'),
      updateExample(describing, table),
      fieldsIn(describing, table, 'Update').length > 0
        ? 'The fields to change. `null` unsets one. Any other field may come along as it was read, and is ignored.'
        : 'This role can change none of the declared fields. They may come along as they were read, and are ignored.',
    ),
    statement: updateRules(describing, table),
  }),
};

export const deactivate: Template<Table> = {
  parameter: 'table',
  resources: writableTablesOf,
  isGranted: ({ access }, table) => access.allowed('DEACTIVATE', table.name) !== undefined,
  countsAs: (_audience, table) => [['DEACTIVATE', table.name]],
  id: (name) => `deactivate${name}`,
  summary: (name) => `Deactivate ${name}`,
  details: (describing, table) => ({
    ...writtenRecord(describing, table),
    statement: deactivateRules(describing, table),
  }),
};

export const readView: Template<View> = {
  parameter: 'view',
  resources: (workspace) => allOf(workspace.members, 'view'),
  // Every read names the partition key in `where`, which needs SELECT on those fields.
  isGranted: ({ access }, view) => view.partitionKey.every((name) => access.allowed('SELECT', view.name)?.has(name)),
  countsAs: selectOperations,
  id: (name) => `read${name}`,
  summary: (name) => `Read ${name}`,
  details: (describing, view) => ({
    parameters: {
      ...shapeParameters(describing, view, 'Select'),
      where: {
        required: true,
        note: `It must pin the partition key, ${codeList(view.partitionKey)}, by value or with \`$in\`.`,
        example: JSON.stringify(partitionExample(view)),
      },
    },
    answer: describing.refTo(view, 'Select'),
    statement: readRules(describing, view),
  }),
};
