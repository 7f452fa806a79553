/** What the names in a request mean for rows with a declared type, and for rows without one. */

import { ANY, type Query, type Structure, type Tree, type Value } from '../../model/app.js';
import { badRequest, quote } from '../../model/error.js';
import { isComparable } from '../../model/field-types/fields.js';
import { fold } from '../../model/folding.js';
import { decodeValue } from '../../model/values.js';
import type { Scope } from '../runtime/scope.js';
import { type Names, planFilter } from './conditions.js';
import { resolveAny, resolvePath } from './operands.js';
import type { TestedField } from './operators.js';
import { type Presented, present } from './present.js';
import type { Path, ReadRequest } from './request.js';
import { planShape } from './shape.js';

/** How the names in a request are understood, and how a batch of rows becomes JSON. */
export interface RowForm {
  readonly names: Names;
  /** The computed fields that the rows must come with. */
  readonly computes: readonly string[];
  present(rows: readonly Tree[]): Promise<Presented>;
}

function testedField(
  scope: Scope,
  structure: Structure,
  path: Path,
  parameter: string,
  unsetIsZero?: boolean,
): TestedField {
  const { operand, field, empty } = resolvePath(scope, structure, path, parameter, { unsetIsZero });
  const name = path.join('.');
  function requireComparable(): void {
    if (isComparable(field)) return;
    const hint = parameter === 'where' ? `; use ${field.item ? '$has, [] or ' : ''}$exists` : '';
    const message = `${parameter} cannot compare ${name}, which is ${field.item ? 'a list' : 'json'}${hint}`;
    throw badRequest(message, { code: 'invalid_filter', field: name });
  }
  if (parameter !== 'where') requireComparable();
  function decode(input: unknown): Value {
    // The empty list is the one that can be looked for whole.
    if (!field.item || !Array.isArray(input) || input.length > 0) requireComparable();
    const value = decodeValue(field, input, `${name} in ${parameter}`, name);
    return field.nocase ? fold(value as string) : value;
  }
  return { operand, empty, field, decode };
}

export function declaredNames(scope: Scope, structure: Structure, unsetIsZero?: boolean): Names {
  return {
    field: (path, parameter) => testedField(scope, structure, path, parameter, unsetIsZero),
    any: (path, filter) =>
      resolveAny(scope, structure, path, (table) => planFilter(filter, declaredNames(scope, table))),
  };
}

export function declaredForm(scope: Scope, structure: Structure, request: ReadRequest): RowForm {
  const shape = planShape(scope, structure, request);
  return {
    names: declaredNames(scope, structure, request.unsetIsZero),
    computes: shape.computes,
    present: (rows) => present(scope, shape, rows),
  };
}

/** Without a declared type, constraints go by the top-level names that the rows happen to have. */
export function untypedForm(query: Query, { include, keys }: ReadRequest): RowForm {
  const untyped = (path: Path, parameter: string): Error =>
    badRequest(`${parameter} cannot use ${quote(path.join('.'))}: ${query.name} declares no result type`, {
      code: 'invalid_filter',
      field: path.join('.'),
    });
  const nameOf = (path: Path, parameter: string): string => {
    if (query.result === ANY && path.length === 1 && parameter !== 'include') return path[0] as string;
    throw untyped(path, parameter);
  };
  for (const path of include ?? []) nameOf(path, 'include');
  const names = keys && new Set(keys.map((path) => nameOf(path, 'keys')));
  const decode = (input: unknown): Value => {
    if (typeof input === 'object')
      throw badRequest('where must compare with a number, a string, true or false', { code: 'invalid_value' });
    return input as Value;
  };
  return {
    names: {
      field: (path, parameter) => ({
        operand: { kind: 'column', name: nameOf(path, parameter), type: 'text' },
        decode,
      }),
      any(path) {
        throw untyped(path, 'where');
      },
    },
    computes: [],
    present: async (rows) => ({
      rows: names
        ? rows.map((row) => Object.fromEntries(Object.entries(row).filter(([name]) => names.has(name))))
        : rows,
      includedBytes: 0,
      heldBytes: 0,
    }),
  };
}
