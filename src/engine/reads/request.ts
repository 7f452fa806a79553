/** The first stage of a read: the text of the constraints becomes a request, still without any schema. */
import { badRequest, quote, type VerandaError } from '../../model/error.js';
import { isJsonObject, parseJson } from '../../model/json.js';
import { ID } from '../../model/system-fields.js';
import { type Operator, operators } from './operators.js';

export const MAX_PATH_STEPS = 8;
export const MAX_WHERE_DEPTH = 8;
export const MAX_CONDITIONS = 100;
export const MAX_WHERE_VALUES = 1000;
/** PostgreSQL keeps 32 patterns compiled, and would compile more than that anew for each row. */
export const MAX_TEXT_MATCHES = 24;
const MAX_PATHS = { order: 8, include: 32, keys: 2000 };

/** The names of the refs or containers to go through, then a last name. */
export type Path = readonly string[];

export interface Test {
  readonly kind: 'test';
  readonly path: Path;
  readonly operator: Operator;
  /** Still in its JSON form. */
  readonly value: unknown;
  /** For `$eq` and `$ne` on a float: how far a value may be off and still count as equal. */
  readonly tolerance?: number;
}

/** A filter on the records of a container or reverse ref. */
export interface LinkTest {
  readonly kind: 'some' | 'none';
  readonly path: Path;
  readonly filter: Filter;
}

export type Filter = Test | LinkTest | { readonly kind: 'and' | 'or'; readonly of: readonly Filter[] };

export interface ReadRequest {
  readonly where?: Filter | undefined;
  readonly search?: string | undefined;
  readonly order?: readonly { readonly path: Path; readonly descending: boolean }[] | undefined;
  readonly skip?: number | undefined;
  /** Absent means all. */
  readonly limit?: number | undefined;
  readonly include?: readonly Path[] | undefined;
  readonly keys?: readonly Path[] | undefined;
  /** Whether the last page says how many rows meet `where`. */
  readonly count?: boolean;
  /** Where to go on from. With one, the last page says where to go on from next. */
  readonly cursor?: string | undefined;
  /** Whether an unset field is filtered, sorted and shown as its zero value. */
  readonly unsetIsZero?: boolean;
  /** Whether values take the form that extensions have them in, and not that of JSON. */
  readonly forCode?: boolean;
}

export interface Constraints {
  /** JSON text, or what that stands for. */
  readonly where?: string | object | undefined;
  readonly search?: string | undefined;
  readonly order?: string;
  readonly skip?: number;
  readonly limit?: number;
  readonly include?: string;
  readonly keys?: string;
  readonly count?: number;
  readonly cursor?: string;
}

const malformed = (message: string, field?: string): VerandaError =>
  badRequest(message, { code: 'invalid_filter', field: field?.slice(0, 255) });

const overLimit = (message: string): VerandaError => badRequest(message, { code: 'limit_exceeded' });

const STEP = /"([^"]+)"|(sys\.(?:ID|QName|IsActive|ParentID|Container)(?![^.])|[^."]+)/y;

export function parsePath(text: string, parameter: string): Path {
  const steps: string[] = [];
  for (let position = 0; position <= text.length; position = STEP.lastIndex + 1) {
    STEP.lastIndex = position;
    const match = STEP.exec(text);
    if (!match || (text[STEP.lastIndex] ?? '.') !== '.') {
      throw malformed(`${parameter} has the malformed path ${quote(text)}; join names with dots`);
    }
    if (steps.push((match[1] ?? match[2]) as string) > MAX_PATH_STEPS) {
      throw overLimit(`${parameter} has a path that nests deeper than ${MAX_PATH_STEPS} steps`);
    }
  }
  return steps;
}

function splitList(text: string | undefined, parameter: keyof typeof MAX_PATHS): string[] | undefined {
  if (!text) return undefined;
  const items = text.split(',');
  if (items.length > MAX_PATHS[parameter])
    throw overLimit(`${parameter} has more than ${MAX_PATHS[parameter]} entries`);
  return items.map((item) => item.trim());
}

function parseTests(name: string, condition: unknown, depth: number): Filter[] {
  const path = parsePath(name, 'where');
  if (!isJsonObject(condition) || condition instanceof Uint8Array || condition instanceof Date)
    return [{ kind: 'test', path, operator: '$eq', value: condition }];
  const entries = Object.entries(condition);
  if (entries.length === 0) throw malformed(`where gives ${quote(name)} neither a value nor an operator`, name);
  return entries.map(([key, value]): Filter => {
    if (key === '$some' || key === '$none') {
      if (!isJsonObject(value)) throw malformed(`${key} of ${quote(name)} in where must be a filter, such as {}`, name);
      return { kind: key === '$some' ? 'some' : 'none', path, filter: parseFilter(value, depth + 1) };
    }
    if (!Object.hasOwn(operators, key)) {
      const known = [...Object.keys(operators), '$some', '$none'];
      throw malformed(`where has the unknown operator ${quote(key)}; use ${known.join(', ')}`, name);
    }
    const operator = key as Operator;
    const { expects } = operators[operator];
    if (expects && !expects.test(value))
      throw malformed(`${operator} of ${quote(name)} in where must be ${expects.text}`, name);
    return { kind: 'test', path, operator, value };
  });
}

function parseFilter(json: unknown, depth: number): Filter {
  if (!isJsonObject(json)) throw malformed('where, and each entry of its $and and $or, must be a JSON object');
  if (depth > MAX_WHERE_DEPTH)
    throw overLimit(`where nests $and, $or, $some and $none deeper than ${MAX_WHERE_DEPTH} levels`);
  const of = Object.entries(json).flatMap(([name, value]): Filter[] => {
    if (!name.startsWith('$')) return parseTests(name, value, depth);
    if (name !== '$and' && name !== '$or') {
      throw malformed(`where has the unknown operator ${quote(name)} in place of a field; use $and or $or`);
    }
    if (!Array.isArray(value) || value.length === 0 || value.length > MAX_CONDITIONS) {
      throw malformed(`${name} in where must be an array of 1 to ${MAX_CONDITIONS} filters`);
    }
    return [{ kind: name === '$and' ? 'and' : 'or', of: value.map((item) => parseFilter(item, depth + 1)) }];
  });
  return { kind: 'and', of };
}

function leavesOf(filter: Filter): Filter[] {
  if ('filter' in filter) return [filter, ...leavesOf(filter.filter)];
  return filter.kind === 'test' || filter.of.length === 0 ? [filter] : filter.of.flatMap(leavesOf);
}

/** Refuses a filter that is larger than the limits allow. */
export function checkFilterSize(filter: Filter): Filter {
  const leaves = leavesOf(filter);
  if (leaves.length > MAX_CONDITIONS) throw overLimit(`where has more than ${MAX_CONDITIONS} conditions`);
  const matches = leaves.filter((leaf) => leaf.kind === 'test' && ['$startsWith', '$contains'].includes(leaf.operator));
  if (matches.length > MAX_TEXT_MATCHES)
    throw overLimit(`where has $startsWith and $contains more than ${MAX_TEXT_MATCHES} times`);
  const values = leaves.reduce(
    (sum, leaf) => sum + ('value' in leaf && Array.isArray(leaf.value) ? leaf.value.length : 0),
    0,
  );
  if (values > MAX_WHERE_VALUES) throw overLimit(`The lists in where have more than ${MAX_WHERE_VALUES} values`);
  return filter;
}

export function parseConstraints({
  where,
  search,
  order,
  skip,
  limit,
  include,
  keys,
  count,
  cursor,
}: Constraints): ReadRequest {
  const json = typeof where === 'string' ? parseJson(where, 'where') : where;
  return {
    where: json === undefined ? undefined : checkFilterSize(parseFilter(json, 0)),
    search,
    order: splitList(order, 'order')?.map((item) => {
      const descending = item.startsWith('-');
      return { path: parsePath(descending ? item.slice(1) : item, 'order'), descending };
    }),
    skip,
    limit: limit || undefined,
    count: count === 1,
    cursor,
    include: splitList(include, 'include')?.map((item) => parsePath(item, 'include')),
    keys: splitList(keys, 'keys')?.map((item) => parsePath(item, 'keys')),
  };
}

/** The request, for the record with this ID alone. Without one it keeps all its rows. */
export function narrowedTo(id: number | undefined, request: ReadRequest): ReadRequest {
  const hasId: Filter[] = id === undefined ? [] : [{ kind: 'test', path: [ID], operator: '$eq', value: id }];
  return { ...request, where: { kind: 'and', of: hasId.concat(request.where ?? []) } };
}
