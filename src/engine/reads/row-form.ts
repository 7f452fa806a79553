/** What the names in a request mean for rows with a declared type, and for rows without one. */

import { ANY, type Query, type Structure, type Tree, type Value } from '../../model/app.js';
import { badRequest, quote } from '../../model/error.js';
import { decodeValue } from '../../model/values.js';
import type { Scope } from '../runtime/scope.js';
import type { Resolve } from './conditions.js';
import { resolvePath } from './operands.js';
import { type Presented, present } from './present.js';
import type { Path, ReadRequest } from './request.js';
import { planShape } from './shape.js';

/** How the names in a request are understood, and how a batch of rows becomes JSON. */
export interface RowForm {
  readonly resolve: Resolve;
  present(rows: readonly Tree[]): Promise<Presented>;
}

export function declaredForm(scope: Scope, structure: Structure, request: ReadRequest): RowForm {
  const shape = planShape(scope, structure, request);
  return {
    resolve(path, parameter) {
      const { operand, field, empty } = resolvePath(scope, structure, path, parameter, request.unsetIsZero);
      const name = path.join('.');
      return { operand, empty, decode: (input) => decodeValue(field.type, input, `${name} in ${parameter}`, name) };
    },
    present: (rows) => present(scope, shape, rows),
  };
}

/** Without a declared type, constraints go by the top-level names that the rows happen to have. */
export function untypedForm(query: Query, { include, keys }: ReadRequest): RowForm {
  const nameOf = (path: Path, parameter: string): string => {
    if (query.result === ANY && path.length === 1 && parameter !== 'include') return path[0] as string;
    throw badRequest(`${parameter} cannot use ${quote(path.join('.'))}: ${query.name} declares no result type`, {
      code: 'invalid_filter',
      field: path.join('.'),
    });
  };
  for (const path of include ?? []) nameOf(path, 'include');
  const names = keys && new Set(keys.map((path) => nameOf(path, 'keys')));
  const decode = (input: unknown): Value => {
    if (typeof input === 'object')
      throw badRequest('where must compare with a number, a string, true or false', { code: 'invalid_value' });
    return input as Value;
  };
  return {
    resolve: (path, parameter) => ({
      operand: { kind: 'column', name: nameOf(path, parameter), type: 'text' },
      decode,
    }),
    present: async (rows) => ({
      rows: names
        ? rows.map((row) => Object.fromEntries(Object.entries(row).filter(([name]) => names.has(name))))
        : rows,
      includedBytes: 0,
      heldBytes: 0,
    }),
  };
}
