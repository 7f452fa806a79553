/** `filters` and `orderBy` become the `where` and `order` of a read. */

import { resolvePath } from '../../engine/reads/operands.js';
import {
  type Filter,
  MAX_CONDITIONS,
  MAX_WHERE_DEPTH,
  type Path,
  type ReadRequest,
  type Test,
} from '../../engine/reads/request.js';
import type { Scope } from '../../engine/runtime/scope.js';
import { atField } from '../../engine/values/refusals.js';
import type { Structure } from '../../model/app.js';
import { badRequest, quote, type VerandaError } from '../../model/error.js';
import { isJsonObject } from '../../model/json.js';
import { decodeValue } from '../../model/values.js';
import type { Element } from './elements.js';

const OPERATORS = new Map<unknown, Test['operator']>([
  ['eq', '$eq'],
  ['notEq', '$ne'],
  ['gt', '$gt'],
  ['lt', '$lt'],
]);

const invalidFilter = (message: string, field?: string): VerandaError =>
  badRequest(message, { code: 'invalid_filter', field });

/** A field that is filtered or sorted by must be among those that the root element returns. */
function pathOf(elements: readonly Element[], field: string, parameter: string): Path {
  const root = elements.find(({ path }) => path.length === 0);
  const listed = [...(root?.fields.map((name) => [name]) ?? []), ...(root?.refs ?? [])];
  const path = listed.find((candidate) => candidate.join('/') === field);
  if (!path)
    throw invalidFilter(`${parameter} names ${quote(field)}, which the root entry of elements does not list`, field);
  return path;
}

function withinTolerance(test: Test, epsilon: unknown): Test {
  const value = typeof test.value === 'bigint' ? Number(test.value) : test.value;
  if (typeof epsilon !== 'number' || epsilon < 0) throw invalidFilter('epsilon in filters must be a number from 0');
  return typeof value === 'number' ? { ...test, tolerance: Math.abs(value) * epsilon } : test;
}

/** Checks the value against the field's type here, so that an error speaks of `filters`. */
function typedTest(scope: Scope, structure: Structure, test: Test): Test {
  const name = test.path.join('/');
  const { field } = atField(name, () => resolvePath(scope, structure, test.path, 'filters'));
  if (test.value !== null) decodeValue(field, test.value, `${name} in filters`, name);
  return test;
}

function parseTest(elements: readonly Element[], expr: unknown, args: unknown): Test {
  const operator = OPERATORS.get(expr);
  if (!operator) throw invalidFilter('Each entry of filters needs an expr: eq, notEq, gt, lt, and, or');
  if (!isJsonObject(args) || typeof args.field !== 'string' || args.value === undefined)
    throw invalidFilter(`The args of "${expr}" in filters need the name of a field and a value`);
  if (args.value === null && (operator === '$gt' || operator === '$lt'))
    throw invalidFilter(`"${expr}" in filters cannot compare ${quote(args.field)} with null`, args.field);
  const test: Test = { kind: 'test', path: pathOf(elements, args.field, 'filters'), operator, value: args.value };
  return withinTolerance(test, (isJsonObject(args.options) ? args.options.epsilon : undefined) ?? 0);
}

/** `structure` is that of the rows, if the query declares one. */
export function parseFilters(
  scope: Scope,
  structure: Structure | undefined,
  elements: readonly Element[],
  filters: readonly unknown[],
): Filter {
  let conditions = 0;
  function parse(sent: unknown, depth: number): Filter {
    const { expr, args } = isJsonObject(sent) ? sent : { expr: undefined, args: undefined };
    const isLeaf = !Array.isArray(args) || args.length === 0;
    if (isLeaf && ++conditions > MAX_CONDITIONS)
      throw badRequest(`filters has more than ${MAX_CONDITIONS} conditions`, { code: 'limit_exceeded' });
    if (expr !== 'and' && expr !== 'or') {
      const test = parseTest(elements, expr, args);
      return structure ? typedTest(scope, structure, test) : test;
    }
    if (!Array.isArray(args)) throw invalidFilter(`The args of "${expr}" in filters must be a list of filters`);
    if (expr === 'or' && isLeaf) throw invalidFilter('"or" in filters needs at least one filter');
    if (depth >= MAX_WHERE_DEPTH)
      throw badRequest(`filters nests "and" and "or" deeper than ${MAX_WHERE_DEPTH} levels`, {
        code: 'limit_exceeded',
      });
    return { kind: expr, of: args.map((part) => parse(part, depth + 1)) };
  }
  return { kind: 'and', of: filters.map((filter) => parse(filter, 0)) };
}

export function parseOrderBy(
  elements: readonly Element[],
  orderBy: readonly { field: string; desc?: boolean | null }[],
): ReadRequest['order'] {
  return orderBy.map(({ field, desc }) => ({ path: pathOf(elements, field, 'orderBy'), descending: desc === true }));
}
