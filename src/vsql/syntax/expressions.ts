import type { Cursor } from './cursor.js';
import type { CheckNode, Expr, Literal, Operator } from './tree.js';

const CONSTANTS = [
  ['TRUE', true],
  ['FALSE', false],
  ['NULL', null],
] as const;

const COMPARISONS = ['=', '<>', '!=', '<=', '>=', '<', '>'] as const;

function binary(operator: Operator, left: Expr, right: Expr): Expr {
  return { kind: 'binary', operator, left, right };
}

/** Takes a number, a string, `TRUE`, `FALSE` or `NULL`, if one comes next. */
export function acceptLiteral(cursor: Cursor): Literal | undefined {
  const { source, offset, kind } = cursor.token;
  if (kind === 'string') return { source, offset, value: cursor.next().text };
  const constant = CONSTANTS.find(([word]) => cursor.acceptExact(word));
  return constant ? { source, offset, value: constant[1] } : cursor.acceptNumber();
}

function term(cursor: Cursor): Expr {
  const literal = acceptLiteral(cursor);
  if (literal) return { kind: 'literal', value: literal.value };
  if (cursor.acceptExact('(')) {
    const inner = expression(cursor);
    cursor.expect(')');
    return inner;
  }
  const name = cursor.name('a field or a value');
  if (!cursor.is('(')) return { kind: 'field', name };
  return { kind: 'call', name, args: cursor.enclosed(() => expression(cursor)) };
}

/** Every further operand makes the tree one level deeper, so it counts as nesting. */
function arithmetic(cursor: Cursor, operators: readonly Operator[], operand: () => Expr, left = operand()): Expr {
  const operator = operators.find((symbol) => cursor.acceptExact(symbol));
  if (!operator) return left;
  return cursor.nested(() => arithmetic(cursor, operators, operand, binary(operator, left, operand())));
}

function sum(cursor: Cursor): Expr {
  return arithmetic(cursor, ['+', '-'], () => arithmetic(cursor, ['*', '/', '%'], () => term(cursor)));
}

function condition(cursor: Cursor): Expr {
  if (cursor.acceptExact('NOT')) return { kind: 'not', operand: cursor.nested(() => condition(cursor)) };
  const operand = sum(cursor);
  const comparison = COMPARISONS.find((symbol) => cursor.acceptExact(symbol));
  if (comparison) return binary(comparison === '!=' ? '<>' : comparison, operand, sum(cursor));
  if (cursor.accept('IS')) {
    const negated = cursor.accept('NOT');
    cursor.expect('NULL');
    return negated ? { kind: 'not', operand: { kind: 'isNull', operand } } : { kind: 'isNull', operand };
  }
  if (cursor.accept('BETWEEN')) {
    const low = sum(cursor);
    cursor.expect('AND');
    return binary('AND', binary('>=', operand, low), binary('<=', operand, sum(cursor)));
  }
  return cursor.accept('IN') ? { kind: 'in', operand, list: cursor.enclosed(() => expression(cursor)) } : operand;
}

/** A balanced tree, so that a chain of any length stays shallow. */
function join(operator: Operator, operands: readonly Expr[]): Expr {
  if (operands.length === 1) return operands[0] as Expr;
  const half = Math.ceil(operands.length / 2);
  return binary(operator, join(operator, operands.slice(0, half)), join(operator, operands.slice(half)));
}

function chain(cursor: Cursor, operator: Operator, operand: () => Expr): Expr {
  const operands = [operand()];
  while (cursor.accept(operator)) operands.push(operand());
  return join(operator, operands);
}

function expression(cursor: Cursor): Expr {
  return cursor.nested(() => chain(cursor, 'OR', () => chain(cursor, 'AND', () => condition(cursor))));
}

/** Parses the `(expr)` after `CHECK`. Its text has one space for each run of white space and comments. */
export function parseCheck(cursor: Cursor): CheckNode {
  cursor.expect('(');
  const start = cursor.index;
  const at = cursor.token;
  const parsed = expression(cursor);
  const text = cursor.tokens
    .slice(start, cursor.index)
    .map(({ source, offset, end }, index, all) => {
      const gap = index > 0 && all[index - 1]?.end !== offset ? ' ' : '';
      return gap + source.text.slice(offset, end);
    })
    .join('');
  cursor.expect(')');
  return { at, text, expression: parsed };
}
