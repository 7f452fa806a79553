import type { Check, CheckFunction, Expression, Field } from '../../model/app.js';
import type { FieldType } from '../../model/field-types/definition.js';
import { type FieldTypeName, fieldTypes } from '../../model/field-types/table.js';
import type { Place } from '../diagnostics.js';
import { type CheckNode, type Expr, spell } from '../syntax/tree.js';
import { compact } from './fields.js';
import type { Entry, Program } from './program.js';
import { lookUp, type Problem, unknownField } from './resolve.js';

/** How many operators and operands a `CHECK` may have. The operand of a `BETWEEN` counts twice. */
export const MAX_CHECK_TERMS = 10_000;

/** What can be compared with what. `undefined` goes with anything. */
type Sort = FieldType['comparesAs'] | undefined;

interface Typed {
  readonly expression: Expression;
  readonly sort: Sort;
}

const LITERAL_SORTS: Readonly<Record<string, Sort>> = {
  number: 'a number',
  bigint: 'a number',
  string: 'text',
  boolean: 'a condition',
};

function sortOf(type: FieldTypeName | undefined): Sort {
  return type && fieldTypes[type].comparesAs;
}

class Unusable extends Error {
  constructor(
    readonly problem: Problem | undefined,
    readonly at?: Place,
  ) {
    super(problem?.message);
  }
}

interface Context {
  readonly program: Program;
  readonly owner: Entry;
  readonly fields: ReadonlyMap<string, Field>;
  terms: number;
}

function expectSort(context: Context, node: Expr, sort: Sort): Expression {
  const found = compile(context, node);
  if (!sort || !found.sort || found.sort === sort) return found.expression;
  const named = 'name' in node ? node.name : undefined;
  const subject = named ? `${spell(named)} is ${found.sort}` : `it has ${found.sort}`;
  throw new Unusable({ message: `${subject} where ${sort} is needed` }, named);
}

function fieldValue({ program, owner, fields }: Context, { name }: Extract<Expr, { kind: 'field' }>): Typed {
  const field = fields.get(spell(name));
  if (field) return { expression: { kind: 'field', name: field.name }, sort: sortOf(field.type) };
  if (program.report.skipped.has(name.text)) throw new Unusable(undefined);
  const problem = unknownField(program, owner.name, spell(name), [...fields.keys(), 'TRUE', 'FALSE', 'NULL']);
  const hint = name.text === 'this' ? 'Pass the function the fields that it needs.' : problem.hint;
  throw new Unusable({ ...problem, hint }, name);
}

function call(context: Context, { name, args }: Extract<Expr, { kind: 'call' }>): Typed {
  const found = lookUp(context.program, context.owner.scope, name, ['function']);
  if (!found || 'message' in found) throw new Unusable(found, name);
  const { params, result } = context.program.declarations.get(found) as CheckFunction;
  if (args.length !== params.length) {
    const count = `${params.length} argument${params.length === 1 ? '' : 's'}`;
    throw new Unusable({ message: `${found.name} takes ${count}, not ${args.length}` }, name);
  }
  const compiled = args.map((arg, index) => expectSort(context, arg, sortOf(params[index]?.type)));
  return { expression: { kind: 'call', name: found.name, args: compiled }, sort: sortOf(result) };
}

function binary(context: Context, { operator, left, right }: Extract<Expr, { kind: 'binary' }>): Typed {
  const logical = operator === 'AND' || operator === 'OR';
  if (logical || '+-*/%'.includes(operator)) {
    const sort = logical ? 'a condition' : 'a number';
    const operands = { left: expectSort(context, left, sort), right: expectSort(context, right, sort) };
    return { expression: { kind: 'binary', operator, ...operands }, sort };
  }
  const first = compile(context, left);
  const operands = { left: first.expression, right: expectSort(context, right, first.sort) };
  return { expression: { kind: 'binary', operator, ...operands }, sort: 'a condition' };
}

function compile(context: Context, node: Expr): Typed {
  if (++context.terms > MAX_CHECK_TERMS) throw new Unusable({ message: `it has more than ${MAX_CHECK_TERMS} terms` });
  switch (node.kind) {
    case 'literal':
      return { expression: node, sort: LITERAL_SORTS[typeof node.value] };
    case 'field':
      return fieldValue(context, node);
    case 'call':
      return call(context, node);
    case 'binary':
      return binary(context, node);
    case 'in': {
      const { expression: operand, sort } = compile(context, node.operand);
      const list = node.list.map((element) => expectSort(context, element, sort));
      return { expression: { kind: 'in', operand, list }, sort: 'a condition' };
    }
    default: {
      const operand = expectSort(context, node.operand, node.kind === 'not' ? 'a condition' : undefined);
      return { expression: { kind: node.kind, operand }, sort: 'a condition' };
    }
  }
}

/** Resolves a `CHECK (expr)`. Voedger accepts any, so one that cannot be evaluated is dropped with a warning. */
export function compileCheck(
  program: Program,
  owner: Entry,
  fields: ReadonlyMap<string, Field>,
  node: CheckNode,
  name?: string,
): Check | undefined {
  try {
    const expression = expectSort({ program, owner, fields, terms: 0 }, node.expression, 'a condition');
    const check = compact({ name, text: node.text, expression });
    program.checkPlaces.set(check, node.at);
    return check;
  } catch (error) {
    if (!(error instanceof Unusable)) throw error;
    const { problem, at = node.at } = error;
    const reason = problem?.message.replace(/^Unknown /, 'there is no ');
    return problem && program.report.warn(at, `This CHECK is ignored: ${reason}`, problem.hint);
  }
}
