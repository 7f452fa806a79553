/** Refines a role's document with what only the app's model knows, for hey-api to turn into exact types. */
import { accessOf } from '../../model/access.js';
import { ANY, type App, type Role, type Structure, type WorkspaceType } from '../../model/app.js';
import { fieldTypes } from '../../model/field-types/table.js';
import { isJsonObject, type JsonObject } from '../../model/json.js';
import { structureOf } from '../../model/names.js';
import { rolesOfHolder } from '../../model/roles.js';
import { type Parameter, SCHEMAS, type Schema } from '../document/base-spec.js';
import { pascalCase } from '../document/operation-ids.js';
import { type Audience, type Form, isInput } from '../document/rights.js';
import { roleDocument } from '../document/role-document.js';
import { structureSchema } from '../document/structure-schema.js';
import type { Layout } from './runtime/json.js';

/** An operation of the role's document. */
export interface ClientOperation {
  readonly id: string;
  /** The operation of API v2 that it specialises. */
  readonly general: string;
  readonly method: string;
  readonly url: string;
  readonly summary: string;
  readonly description: string;
  /** The name of the type of the record, row or result in its answer. */
  readonly row: string | undefined;
}

export interface TypedDocument {
  readonly document: JsonObject;
  readonly operations: readonly ClientOperation[];
  readonly layouts: Record<string, Layout>;
}

interface Operation extends JsonObject {
  operationId: string;
  summary: string;
  description: string;
  parameters?: Parameter[];
  'x-veranda': { operation: string };
}

/** Carries TypeScript that JSON Schema cannot express through hey-api, as a string literal. */
const verbatim = (type: string): Schema => ({ type: 'string', enum: [`@@${type}@@`] });

/** Replaces those literals in hey-api's output with the TypeScript that they carry. */
export const withVerbatimTypes = (source: string): string => source.replace(/'@@([\w.<>[\]| ]+)@@'/g, '$1');

const SUFFIXES: Readonly<Record<Form, string>> = {
  Select: '',
  Row: 'Row',
  Result: 'Result',
  Args: 'Args',
  Insert: 'Insert',
  Update: 'Update',
};

/** The forms in which a function takes and gives structures. Other operations write and read records. */
const FUNCTION_FORMS: Readonly<Record<string, readonly [Form, Form]>> = {
  executeCommand: ['Args', 'Result'],
  runQuery: ['Args', 'Row'],
};

function refsIn(node: unknown): string[] {
  return [...JSON.stringify(node).matchAll(/"\$ref":"#\/components\/schemas\/([^"]+)"/g)].map(
    ([, name]) => name as string,
  );
}

interface Types {
  /** The name of a structure's type in one form. Each form has its own, since reading and writing differ. */
  nameOf(structure: Structure, form: Form): string;
  finish(): { schemas: Record<string, Schema>; layouts: Record<string, Layout> };
}

function createTypes(audience: Audience, reserved: readonly string[]): Types {
  const variants = new Map<string, { structure: Structure; form: Form; name: string }>();
  const taken = new Set(reserved.map((name) => name.toLowerCase()));

  function nameOf(structure: Structure, form: Form): string {
    const key = `${structure.name} ${form}`;
    const known = variants.get(key);
    if (known) return known.name;
    const plain = pascalCase(structure.name.replace('.', '_')) + SUFFIXES[form];
    let name = plain;
    for (let number = 2; taken.has(name.toLowerCase()); number++) name = `${plain}${number}`;
    taken.add(name.toLowerCase());
    variants.set(key, { structure, form, name });
    return name;
  }

  function finish(): ReturnType<Types['finish']> {
    const schemas: Record<string, Schema> = {};
    const layouts: Record<string, Layout> = {};
    const refTo = (structure: Structure, form: Form): Schema => ({ $ref: SCHEMAS + nameOf(structure, form) });
    // A Map's iterator also visits the variants that these schemas ask for.
    for (const { structure, form, name } of variants.values()) {
      const schema = structureSchema({ ...audience, refTo }, structure, form);
      const { properties = {} } = schema;
      const bigints: string[] = [];
      const links: Record<string, string[]> = {};
      for (const [member, property] of Object.entries(properties)) {
        const field = structure.fields.get(member);
        if (refsIn(property).length > 0) links[member] = refsIn(property);
        if (!field || fieldTypes[field.type].column !== 'bigint' || property.type !== 'integer') continue;
        const type = fieldTypes[field.type].typescript[isInput(form) ? 'write' : 'read'];
        properties[member] = {
          ...verbatim(property.nullable ? `${type} | null` : type),
          description: property.description,
        };
        bigints.push(member);
      }
      schemas[name] = schema;
      if (!isInput(form)) layouts[name] = { name: structure.name, bigints, links };
    }
    return { schemas, layouts };
  }

  return { nameOf, finish };
}

/** Points the references to the app's structures at the types of one form. Returns the names of those types. */
function retarget(node: unknown, form: Form, app: App, types: Types): string[] {
  if (Array.isArray(node)) return node.flatMap((item) => retarget(item, form, app, types));
  if (!isJsonObject(node)) return [];
  const name = typeof node.$ref === 'string' && node.$ref.startsWith(SCHEMAS) ? node.$ref.slice(SCHEMAS.length) : '';
  if (!name.includes('.') || name === ANY)
    return Object.values(node).flatMap((item) => retarget(item, form, app, types));
  const suffixed = app.declarations.has(name) ? null : /^(.+)_(Select|Row|Result|Args|Insert|Update)_*$/.exec(name);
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

function typedParameter({ example: _example, ...parameter }: Parameter, row = 'SysAny'): JsonObject {
  if (parameter.in !== 'query') return parameter;
  const list = (type: string): Schema => verbatim(`ReadonlyArray<constraints.${type}<${row}>>`);
  const changes: Record<string, JsonObject> = {
    where: { schema: verbatim(`constraints.Where<${row}>`), description: 'A filter: `{ Qty: { $gte: 2 } }`.' },
    order: { schema: list('Order'), description: 'The fields to sort by, with `-` for descending.' },
    include: { schema: list('Include'), description: 'The refs and containers to expand.' },
    keys: { schema: list('Key'), description: 'The fields to return. `id` stands for `sys.ID`.' },
    args: { schema: parameter['x-json-schema'] ?? parameter.schema, description: "The query's argument." },
  };
  return { ...parameter, ...changes[parameter.name] };
}

/** The document that a role's client is generated from. It is not one to publish. */
export function typedDocument(app: App, workspace: WorkspaceType, role: Role): TypedDocument {
  const document = roleDocument(app, workspace, role);
  const components = document.components as { schemas: Record<string, Schema> };
  const general = Object.entries(components.schemas).filter(([name]) => !name.includes('.'));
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
    retarget([operation.parameters, operation.requestBody], input, app, types);
    const [row] = retarget(operation.responses, output, app, types);
    if (operation.parameters) {
      operation.parameters = operation.parameters.map((parameter) => typedParameter(parameter, row) as Parameter);
    }
    return { id, general: source.operation, method, url, summary, description, row };
  });
  const { schemas, layouts } = types.finish();
  components.schemas = { ...schemas, SysAny: components.schemas[ANY] as Schema, ...Object.fromEntries(general) };
  const text = JSON.stringify(document).replaceAll(`"${SCHEMAS}${ANY}"`, `"${SCHEMAS}SysAny"`);
  return { document: JSON.parse(text), operations, layouts };
}
