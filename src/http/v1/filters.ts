/** `filters` and `orderBy` become the `where` and `order` of a read. */
import {
  checkFilterSize,
  type Filter,
  MAX_WHERE_DEPTH,
  type Path,
  type ReadRequest,
  type Test,
} from '../../engine/reads/request.js';
import { badRequest, quote } from '../../model/error.js';
import { isJsonObject } from '../../model/json.js';
import type { Element } from './elements.js';

const OPERATORS = new Map<unknown, Test['operator']>([
  ['eq', '$eq'],
  ['notEq', '$ne'],
  ['gt', '$gt'],
  ['lt', '$lt'],
]);

/** A field that is filtered or sorted by must be among those that the root element returns. */
function pathOf(elements: readonly Element[], field: unknown, parameter: string): Path {
  const root = elements.find(({ path }) => path.length === 0);
  const listed = [...(root?.fields.map((name) => [name]) ?? []), ...(root?.refs ?? [])];
  const path = listed.find((candidate) => candidate.join('/') === field);
  if (!path)
    throw badRequest(`${parameter} names ${quote(String(field))}, which the root entry of elements does not list`);
  return path;
}

function withinTolerance(test: Test, epsilon: unknown): Filter {
  const value = typeof test.value === 'bigint' ? Number(test.value) : test.value;
  if (typeof epsilon !== 'number' || epsilon < 0) throw badRequest('epsilon in filters must be a number from 0');
  return typeof value === 'number' ? { ...test, tolerance: Math.abs(value) * epsilon } : test;
}

function parseFilter(elements: readonly Element[], sent: unknown, depth: number): Filter {
  const { expr, args } = isJsonObject(sent) ? sent : { expr: undefined, args: undefined };
  if (expr === 'and' || expr === 'or') {
    if (!Array.isArray(args)) throw badRequest(`The args of "${expr}" in filters must be a list of filters`);
    if (depth >= MAX_WHERE_DEPTH)
      throw badRequest(`filters nests "and" and "or" deeper than ${MAX_WHERE_DEPTH} levels`);
    return { kind: expr, of: args.map((part) => parseFilter(elements, part, depth + 1)) };
  }
  const operator = OPERATORS.get(expr);
  if (!operator) throw badRequest('Each entry of filters needs an expr: eq, notEq, gt, lt, and, or');
  if (!isJsonObject(args) || args.value === undefined)
    throw badRequest(`The args of "${expr}" in filters need a field and a value`);
  const test: Test = { kind: 'test', path: pathOf(elements, args.field, 'filters'), operator, value: args.value };
  const epsilon = isJsonObject(args.options) ? args.options.epsilon : undefined;
  return epsilon === undefined ? test : withinTolerance(test, epsilon);
}

export function parseFilters(elements: readonly Element[], filters: readonly unknown[]): Filter {
  return checkFilterSize({ kind: 'and', of: filters.map((filter) => parseFilter(elements, filter, 0)) });
}

export function parseOrderBy(
  elements: readonly Element[],
  orderBy: readonly { field: string; desc?: boolean | null }[],
): ReadRequest['order'] {
  return orderBy.map(({ field, desc }) => ({ path: pathOf(elements, field, 'orderBy'), descending: desc === true }));
}
