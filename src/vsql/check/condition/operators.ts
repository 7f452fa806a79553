/** Walks a condition, and gives each part of it a sort. */
import type { Expr } from '../../syntax/tree.js';
import { callValue } from './calls.js';
import { comparable, listElement, type Operand, refuseIncomparable, refuseSort } from './comparisons.js';
import { type Context, refuse, type Sort, type Typed } from './context.js';
import { literalValue, namedValue } from './values.js';

type BinaryNode = Extract<Expr, { kind: 'binary' }>;

export function expectSort(context: Context, node: Expr, sort: Sort): Operand {
  const found = compileOperand(context, node);
  refuseIncomparable(found);
  return !sort || !found.sort || found.sort === sort ? found : refuseSort(context, found, sort);
}

function arithmetic(context: Context, node: BinaryNode): Typed {
  const { operator } = node;
  const [left, right] = [expectSort(context, node.left, 'a number'), expectSort(context, node.right, 'a number')];
  const float = [left, right].find(({ isFloat }) => isFloat);
  if (float && operator === '%' && context.kind === 'formula') refuse(float.node.at, '% takes only integers');
  return {
    expression: { kind: 'binary', operator, left: left.expression, right: right.expression },
    sort: 'a number',
    isFloat: float !== undefined,
    isTime: left.isTime || right.isTime,
    isFieldFree: left.isFieldFree && right.isFieldFree,
  };
}

function binary(context: Context, node: BinaryNode): Typed {
  const { operator } = node;
  if ('+-*/%'.includes(operator)) return arithmetic(context, node);
  const condition = (side: Expr) => expectSort(context, side, 'a condition').expression;
  const [left, right] =
    operator === 'AND' || operator === 'OR'
      ? [condition(node.left), condition(node.right)]
      : comparable(context, compileOperand(context, node.left), compileOperand(context, node.right));
  return { expression: { kind: 'binary', operator, left, right }, sort: 'a condition' };
}

function compile(context: Context, node: Expr): Typed {
  switch (node.kind) {
    case 'literal':
      return literalValue(context, node);
    case 'field':
      return namedValue(context, node);
    case 'call':
      return callValue(context, node, expectSort);
    case 'binary':
      return binary(context, node);
    case 'in': {
      const operand = compileOperand(context, node.operand);
      const list = node.list.map((element) => listElement(context, operand, compileOperand(context, element)));
      return { expression: { kind: 'in', operand: operand.expression, list }, sort: 'a condition' };
    }
    default: {
      const { kind, operand } = node;
      const found = kind === 'not' ? expectSort(context, operand, 'a condition') : compileOperand(context, operand);
      return { expression: { kind, operand: found.expression }, sort: 'a condition' };
    }
  }
}

export function compileOperand(context: Context, node: Expr): Operand {
  const { terms, kind } = context;
  if (++terms.count > terms.most) {
    refuse(undefined, `${kind === 'check' ? 'it' : 'This condition'} has more than ${terms.most} terms`);
  }
  return { ...compile(context, node), node };
}
