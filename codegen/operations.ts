import { type Schema, typeBoxSource } from './typebox.js';

interface Parameter {
  readonly name: string;
  readonly in: string;
  readonly required?: boolean;
  readonly schema: Schema;
  /** In place of `schema`, for a parameter that holds JSON. */
  readonly content?: Content;
}

type Content = Readonly<Record<string, { readonly schema: Schema }>>;

interface Operation {
  readonly operationId: string;
  readonly security?: readonly object[];
  readonly parameters?: readonly Parameter[];
  readonly requestBody?: { readonly required?: boolean; readonly content: Content };
  readonly responses: Readonly<Record<string, { readonly content?: Content }>>;
  readonly 'x-form-parameters'?: boolean;
  /** Undeclared query parameters, and an undeclared body, are ignored instead of refused. */
  readonly 'x-any-parameters'?: boolean;
}

const METHODS = ['get', 'post', 'put', 'patch', 'delete'] as const;

type PathItem = { readonly parameters?: readonly Parameter[] } & {
  readonly [M in (typeof METHODS)[number]]?: Operation;
};

export interface Spec {
  readonly servers: readonly { readonly url: string }[];
  readonly paths: Readonly<Record<string, PathItem>>;
}

function resolveReferences(node: unknown, root: unknown): unknown {
  if (Array.isArray(node)) return node.map((item) => resolveReferences(item, root));
  if (typeof node !== 'object' || node === null) return node;
  if ('$ref' in node) {
    const steps = String(node.$ref).split('/').slice(1);
    const target = steps.reduce((parent, step) => (parent as Record<string, unknown>)[step], root);
    if (target === undefined) throw new Error(`${node.$ref} leads nowhere`);
    return resolveReferences(target, root);
  }
  return Object.fromEntries(Object.entries(node).map(([key, value]) => [key, resolveReferences(value, root)]));
}

function parametersSource(parameters: readonly Parameter[], location: string, open = false): string {
  const here = parameters.filter((parameter) => parameter.in === location && !parameter.content);
  const nameOf = ({ name }: Parameter): string => (location === 'header' ? name.toLowerCase() : name);
  return typeBoxSource({
    type: 'object',
    properties: Object.fromEntries(here.map((parameter) => [nameOf(parameter), parameter.schema])),
    required: here.filter((parameter) => parameter.required).map(nameOf),
    additionalProperties: open,
  });
}

function payloadSource(parameters: readonly Parameter[]): string {
  const schema = parameters.find(({ content }) => content)?.content?.['application/json']?.schema;
  return schema ? typeBoxSource(schema) : 'undefined';
}

function bodySource({ requestBody, 'x-any-parameters': takesAnything }: Operation): string {
  if (!requestBody && takesAnything) return `bodyKind: 'ignored',\n    body: Type.Unknown()`;
  if (!requestBody) return `bodyKind: 'none',\n    body: Type.Object({}, { additionalProperties: false })`;
  const json = requestBody.content['application/json'];
  if (!json) return `bodyKind: 'stream',\n    body: Type.Unknown()`;
  return `bodyKind: '${requestBody.required ? 'required' : 'optional'}',\n    body: ${typeBoxSource(json.schema)}`;
}

function successOf(operation: Operation): { status: string; isJson: boolean } {
  const status = Object.keys(operation.responses).find((code) => code.startsWith('2'));
  if (!status) throw new Error(`${operation.operationId} declares no success`);
  return { status, isJson: operation.responses[status]?.content?.['application/json'] !== undefined };
}

/** The spec's own default does not count, so that a route whose security nobody decided is a type error. */
function tokenOf({ operationId, security }: Operation, path: string): string {
  if (!security) return `undecided: give ${operationId} its own security in the spec`;
  if (security.length === 0) return 'none';
  if (security.some((choice) => Object.keys(choice).length === 0)) return 'optional';
  if (!path.includes('{owner}/{app}')) throw new Error(`${operationId} needs a token, but its path names no app`);
  return 'required';
}

/** The source of a spec's route table, with its validators, and the types of its results. */
export function operationsSource(spec: Spec): string {
  const prefix = (spec.servers[0]?.url ?? '').replace(/\/$/, '');
  const routes: string[] = [];
  const results: string[] = [];
  for (const [path, item] of Object.entries(resolveReferences(spec.paths, spec) as Spec['paths'])) {
    for (const method of METHODS) {
      const operation = item[method];
      if (!operation) continue;
      const { operationId } = operation;
      const parameters = [...(item.parameters ?? []), ...(operation.parameters ?? [])];
      const { status, isJson } = successOf(operation);
      routes.push(`  ${operationId}: {
    method: '${method.toUpperCase()}',
    url: '${prefix}${path.replaceAll(/\{(\w+)\}/g, ':$1')}',
    status: ${status},
    token: '${tokenOf(operation, path)}',
    formParameters: ${operation['x-form-parameters'] === true},
    path: ${parametersSource(parameters, 'path')},
    query: ${parametersSource(parameters, 'query', operation['x-any-parameters'])},
    headers: ${parametersSource(parameters, 'header', true)},
    payload: ${payloadSource(parameters)},
    ${bodySource(operation)},
  },`);
      const responses = `types.${operationId.charAt(0).toUpperCase()}${operationId.slice(1)}Responses`;
      results.push(`  ${operationId}: ${isJson ? `${responses}[${status}]` : 'never'};`);
    }
  }
  return `import { Type } from '@sinclair/typebox';
import type * as types from './sdk/types.gen.js';

export const routes = {
${routes.join('\n')}
} as const;

export type Routes = typeof routes;

/** The JSON body of each operation's success. */
export interface Results {
${results.join('\n')}
}
`;
}
