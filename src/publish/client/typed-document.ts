/** Refines a role's document with what only the app's model knows, for hey-api to turn into exact types. */
import { accessOf } from '../../model/access.js';
import { ANY, type App, type Role, type WorkspaceType } from '../../model/app.js';
import { isJsonObject, type JsonObject } from '../../model/json.js';
import { structureOf } from '../../model/names.js';
import { rolesOfHolder } from '../../model/roles.js';
import { baseComponentsOf, type Parameter, type Payload, SCHEMAS, type Schema } from '../document/base-spec.js';
import type { Form } from '../document/rights.js';
import { roleDocument } from '../document/role-document.js';
import type { Layout } from './runtime/json.js';
import { createTypes, type Kinds, type Types, verbatim } from './types.js';

/** An operation of the role's document. */
export interface ClientOperation {
  readonly id: string;
  /** The operation of API v2 that it specialises. */
  readonly general: string;
  readonly method: string;
  readonly url: string;
  readonly summary: string;
  readonly description: string;
  /** The names of the types of the records, rows or results that its answer is about. Only a batch has several. */
  readonly rows: readonly string[];
}

export interface TypedDocument {
  readonly document: JsonObject;
  readonly operations: readonly ClientOperation[];
  readonly layouts: Record<string, Layout>;
  readonly kinds: Kinds;
}

interface Operation extends JsonObject {
  operationId: string;
  summary: string;
  description: string;
  parameters?: Parameter[];
  requestBody?: Payload;
  responses: Record<string, Payload>;
  'x-veranda': { operation: string; resource?: string };
}

/** The forms in which a function takes and gives structures. Other operations write and read records. */
const FUNCTION_FORMS: Readonly<Record<string, readonly [Form, Form]>> = {
  executeCommand: ['Args', 'Result'],
  runQuery: ['Args', 'Row'],
};

/** Spells out the answers that several operations share, since each has types of its own. */
function unshareAnswers({ responses }: Operation, app: App, schemas: Record<string, Schema>): void {
  for (const { content } of Object.values(responses)) {
    const json = content?.['application/json'];
    const name = json?.schema.$ref?.slice(SCHEMAS.length) ?? '';
    if (!json || app.declarations.has(name) || !/\..*_(List|Written)_*$/.test(name)) continue;
    json.schema = structuredClone(schemas[name] as Schema);
  }
}

/** Points the references to the app's structures at the types of one form. Returns the names of those types. */
function retarget(node: unknown, form: Form, app: App, types: Types): string[] {
  if (Array.isArray(node)) return node.flatMap((item) => retarget(item, form, app, types));
  if (!isJsonObject(node)) return [];
  const name = typeof node.$ref === 'string' && node.$ref.startsWith(SCHEMAS) ? node.$ref.slice(SCHEMAS.length) : '';
  if (!name.includes('.') || name === ANY)
    return Object.values(node).flatMap((item) => retarget(item, form, app, types));
  const suffixed = app.declarations.has(name)
    ? null
    : /^(.+)_(Select|Row|Result|Args|Insert|Update|Upsert)_*$/.exec(name);
  const type = types.nameOf(structureOf(app, suffixed?.[1] ?? name), (suffixed?.[2] as Form | undefined) ?? form);
  node.$ref = SCHEMAS + type;
  return [type];
}

/** A batch spells out the fields of a new document. They are given the type that creating it alone has. */
function referToInserts(node: unknown): void {
  if (typeof node !== 'object' || node === null) return;
  const { properties } = node as Schema;
  const [table] = (properties?.table?.enum as string[] | undefined) ?? [];
  if (table && properties?.fields?.properties) properties.fields = { $ref: SCHEMAS + table };
  else for (const item of Object.values(node)) referToInserts(item);
}

/** The constraints that a client takes as objects and arrays, by name. */
function typedConstraints(row = 'SysAny'): Record<string, { schema: Schema; description: string }> {
  const list = (type: string): Schema => verbatim(`ReadonlyArray<${type}<${row}>>`);
  return {
    where: { schema: verbatim(`constraints.Where<${row}>`), description: 'A filter: `{ Qty: { $gte: 2 } }`.' },
    order: { schema: list('constraints.Order'), description: 'The fields to sort by, with `-` for descending.' },
    include: { schema: list('constraints.Include'), description: 'The refs, users and children to expand.' },
    keys: { schema: list('constraints.Key'), description: 'The fields to return. `id` stands for `sys.ID`.' },
    by: { schema: list('totals.Grouping'), description: 'The fields to group by. A time may have a unit: `:month`.' },
    sum: { schema: list('totals.Amount'), description: 'The numbers to add up.' },
    avg: { schema: list('totals.Amount'), description: 'The numbers to take the mean of.' },
    min: { schema: list('totals.Measurable'), description: 'The fields to find the lowest value of.' },
    max: { schema: list('totals.Measurable'), description: 'The fields to find the highest value of.' },
  };
}

function typedParameter({ example: _example, ...parameter }: Parameter, row: string | undefined): Parameter {
  if (parameter.in !== 'query') return parameter as Parameter;
  const args = { schema: parameter['x-json-schema'] ?? parameter.schema, description: "The query's argument." };
  return { ...parameter, ...(parameter.name === 'args' ? args : typedConstraints(row)[parameter.name]) } as Parameter;
}

function typedFindBody({ requestBody }: Operation, row: string | undefined, schemas: Record<string, Schema>): Payload {
  const general = schemas[requestBody?.content?.['application/json']?.schema.$ref?.slice(SCHEMAS.length) ?? ''];
  const typed = typedConstraints(row);
  const properties = Object.entries(general?.properties ?? {}).map(([name, schema]) => [
    name,
    typed[name] ? { ...typed[name].schema, description: typed[name].description } : schema,
  ]);
  const schema = { type: 'object', additionalProperties: false, properties: Object.fromEntries(properties) };
  return { required: true, content: { 'application/json': { schema } } };
}

/** Programs may name the answer of a write by this type, whichever operations the role has. */
const STANDING_TYPES = { $ref: `${SCHEMAS}CommandResponse` };

/** The document that a role's client is generated from. It is not one to publish. */
export function typedDocument(app: App, workspace: WorkspaceType, role: Role): TypedDocument {
  const document = roleDocument(app, workspace, role);
  const components = document.components as { schemas: Record<string, Schema>; parameters?: Record<string, Parameter> };
  const general = Object.entries({ ...baseComponentsOf(STANDING_TYPES).schemas, ...components.schemas }).filter(
    ([name]) => !name.includes('.') && !name.startsWith('Constraints'),
  ) as [string, Schema][];
  const { parameters: shared = {} } = components;
  const spelt = (parameter: Parameter): Parameter =>
    shared[String(parameter.$ref).split('/').at(-1) ?? ''] ?? parameter;
  delete components.parameters;
  const found = Object.entries(document.paths as Record<string, Record<string, Operation>>).flatMap(([url, item]) =>
    Object.entries(item).map(([method, operation]) => ({ url, method: method.toUpperCase(), operation })),
  );
  const reserved = found.flatMap(({ operation }) =>
    ['Data', 'Error', 'Errors', 'Response', 'Responses'].map((suffix) => operation.operationId + suffix),
  );
  const access = accessOf(workspace, rolesOfHolder([role.name]));
  const types = createTypes({ app, workspace, access }, [...reserved, ...general.map(([name]) => name), 'SysAny']);

  const operations = found.map(({ url, method, operation }): ClientOperation => {
    const { operationId: id, summary, description, 'x-veranda': source } = operation;
    const [input, output] = FUNCTION_FORMS[source.operation] ?? ['Insert', 'Select'];
    if (source.operation === 'writeBatch') referToInserts(operation.requestBody);
    unshareAnswers(operation, app, components.schemas);
    retarget([operation.parameters, operation.requestBody], input, app, types);
    const rows = retarget(operation.responses, output, app, types);
    if (source.operation === 'readTotals') rows.push(types.nameOf(structureOf(app, source.resource ?? ''), 'Select'));
    if (source.operation === 'findRecords')
      operation.requestBody = typedFindBody(operation, rows[0], components.schemas);
    operation.parameters &&= operation.parameters.map((parameter) => typedParameter(spelt(parameter), rows[0]));
    return { id, general: source.operation, method, url, summary, description, rows };
  });
  const { schemas, layouts, kinds } = types.finish();
  components.schemas = { ...schemas, SysAny: components.schemas[ANY] as Schema, ...Object.fromEntries(general) };
  const text = JSON.stringify(document).replaceAll(`"${SCHEMAS}${ANY}"`, `"${SCHEMAS}SysAny"`);
  return { document: JSON.parse(text), operations, layouts, kinds };
}
