/** Reads the hand-written spec of API v2, which every role's document specialises. */
import { spec } from '../../../generated/v2/spec.gen.js';
import { isJsonObject, type JsonObject } from '../../model/json.js';

export interface Schema extends JsonObject {
  $ref?: string;
  properties?: Record<string, Schema>;
  required?: string[];
}

export interface Parameter extends JsonObject {
  name: string;
  description?: string;
  schema: Schema;
}

/** A request body or a response. */
export interface Payload extends JsonObject {
  content?: Record<string, { schema: Schema; example?: unknown }>;
}

export interface BaseOperation {
  readonly path: string;
  readonly method: string;
  readonly operationId: string;
  readonly tags: readonly string[];
  readonly summary: string;
  readonly description: string;
  readonly security: readonly JsonObject[];
  /** Those of the path, then its own. */
  readonly parameters: readonly Parameter[];
  readonly requestBody?: Payload;
  readonly responses: Readonly<Record<string, Payload>>;
}

type Components = Record<string, JsonObject>;

export const SCHEMAS = '#/components/schemas/';

export const base = spec as {
  servers: [{ url: string }];
  security: JsonObject[];
  tags: { name: string; description: string }[];
  paths: Record<string, JsonObject & { parameters?: Parameter[] }>;
  components: Components;
};

function placeOf(ref: string): [section: string, name: string] {
  return ref.split('/').slice(2) as [string, string];
}

/** What a reference into the spec's components stands for; any other node as it is. */
export function resolved<Node extends JsonObject>(node: Node): Node {
  if (typeof node.$ref !== 'string') return node;
  const [section, name] = placeOf(node.$ref);
  return (base.components[section]?.[name] as Node | undefined) ?? node;
}

export function baseOperation(operationId: string): BaseOperation {
  for (const [path, item] of Object.entries(base.paths)) {
    for (const [method, found] of Object.entries(item)) {
      if (!isJsonObject(found) || found.operationId !== operationId) continue;
      const operation = { security: base.security, parameters: [], ...found, path, method } as unknown as BaseOperation;
      return {
        ...operation,
        parameters: [...(item.parameters ?? []), ...operation.parameters].map(resolved),
        requestBody: operation.requestBody && resolved(operation.requestBody),
      };
    }
  }
  throw new Error(`API v2 has no operation ${operationId}`);
}

function refsIn(node: unknown): string[] {
  if (typeof node !== 'object' || node === null) return [];
  return Object.entries(node).flatMap(([key, value]) =>
    key === '$ref' && typeof value === 'string' ? [value] : refsIn(value),
  );
}

/** The spec's stand-in for a record, row or result of any app. */
const PLACEHOLDER = `${SCHEMAS}Fields`;

function reachesPlaceholder(node: unknown, seen = new Set<string>()): boolean {
  return refsIn(node).some(
    ($ref) => $ref === PLACEHOLDER || (!seen.has($ref) && reachesPlaceholder(resolved({ $ref }), seen.add($ref))),
  );
}

/** Puts `schema` wherever `node` has the stand-in. Components on the way there are inlined. */
export function filledWith<Node>(node: Node, schema: Schema): Node {
  if (!reachesPlaceholder(node)) return node;
  if (Array.isArray(node)) return node.map((item) => filledWith(item, schema)) as Node;
  if ((node as Schema).$ref === PLACEHOLDER) return schema as Node;
  const entries = Object.entries(resolved(node as JsonObject));
  return Object.fromEntries(entries.map(([key, value]) => [key, filledWith(value, schema)])) as Node;
}

/** A member that is still the stand-in was filled with nothing: the `result` of a write that has none. */
function withoutUnfilled(component: Schema): Schema {
  if (!component.properties) return component;
  const filled = Object.entries(component.properties).filter(([, property]) => property.$ref !== PLACEHOLDER);
  return { ...component, properties: Object.fromEntries(filled) };
}

/** The spec's components that `node` refers to, directly or through others, by section. */
export function baseComponentsOf(node: unknown): Components {
  const components: Components = {};
  const refs = new Set(refsIn(node));
  // A Set's iterator also visits what is added on the way.
  for (const ref of refs) {
    const [section, name] = placeOf(ref);
    const found = base.components[section]?.[name];
    if (!isJsonObject(found)) continue;
    const component = withoutUnfilled(found);
    components[section] = { ...components[section], [name]: component };
    for (const inner of refsIn(component)) refs.add(inner);
  }
  return components;
}
