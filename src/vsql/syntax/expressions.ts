import type { Cursor } from './cursor.js';
import type { ConditionNode, Expr, Literal, Name, Operator } from './tree.js';

const CONSTANTS = [
  ['TRUE', true],
  ['FALSE', false],
  ['NULL', null],
] as const;

const COMPARISONS = ['=', '<>', '!=', '<=', '>=', '<', '>'] as const;

function binary(operator: Operator, left: Expr, right: Expr): Expr {
  return { kind: 'binary', at: left.at, operator, left, right };
}

/** Takes a number, a string, `TRUE`, `FALSE` or `NULL`, if one comes next. */
export function acceptLiteral(cursor: Cursor): Literal | undefined {
  const { source, offset, kind } = cursor.token;
  if (kind === 'string') return { source, offset, value: cursor.next().text };
  const constant = CONSTANTS.find(([word]) => cursor.acceptExact(word));
  return constant ? { source, offset, value: constant[1] } : cursor.acceptNumber();
}

function call(cursor: Cursor, name: Name): Expr {
  if (cursor.is(')', 1) && ['NOW', 'CURRENT_USER'].includes(name.text.toUpperCase())) {
    cursor.abandon(`${name.text} takes no parentheses`, `Write ${name.text.toUpperCase()}.`);
  }
  cursor.expect('(');
  if (cursor.is('*') || (cursor.is('SELECT') && cursor.is('FROM', 2))) {
    cursor.fail('a field', 'Name a container or a reverse ref, as in COUNT(Lines WHERE Qty > 0).');
  }
  const args = cursor.list(() => expression(cursor));
  const where = cursor.accept('WHERE') ? expression(cursor) : undefined;
  cursor.expect(')');
  return { kind: 'call', at: name, name, args, where };
}

function term(cursor: Cursor): Expr {
  const literal = acceptLiteral(cursor);
  if (literal) return { kind: 'literal', at: literal, value: literal.value };
  if (cursor.acceptExact('(')) {
    const inner = expression(cursor);
    cursor.expect(')');
    return inner;
  }
  const at = cursor.token;
  const words = [cursor.id('a field or a value')];
  while (cursor.acceptExact('.')) words.push(cursor.id());
  if (!cursor.is('(') || words.length > 2) return { kind: 'field', at, words, quoted: at.kind === 'quoted' };
  const { source, offset, text } = at;
  return call(cursor, words[1] ? { source, offset, qualifier: text, text: words[1].text } : at);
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

function not(operand: Expr): Expr {
  return { kind: 'not', at: operand.at, operand };
}

/** Takes a `BETWEEN` or an `IN`, if one comes next. */
function acceptRange(cursor: Cursor, operand: Expr): Expr | undefined {
  if (cursor.accept('BETWEEN')) {
    const low = sum(cursor);
    cursor.expect('AND');
    return binary('AND', binary('>=', operand, low), binary('<=', operand, sum(cursor)));
  }
  if (!cursor.accept('IN')) return undefined;
  return { kind: 'in', at: operand.at, operand, list: cursor.enclosed(() => expression(cursor)) };
}

function condition(cursor: Cursor): Expr {
  if (cursor.acceptExact('NOT')) return not(cursor.nested(() => condition(cursor)));
  const operand = sum(cursor);
  const comparison = COMPARISONS.find((symbol) => cursor.acceptExact(symbol));
  if (comparison) return binary(comparison === '!=' ? '<>' : comparison, operand, sum(cursor));
  if (cursor.accept('IS')) {
    const negated = cursor.accept('NOT');
    cursor.expect('NULL');
    const isNull: Expr = { kind: 'isNull', at: operand.at, operand };
    return negated ? not(isNull) : isNull;
  }
  const negated = (cursor.is('IN', 1) || cursor.is('BETWEEN', 1)) && cursor.acceptExact('NOT');
  const range = acceptRange(cursor, operand) ?? operand;
  return negated ? not(range) : range;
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

/** Parses a condition. Its text has one space for each run of white space and comments. */
export function parseCondition(cursor: Cursor): ConditionNode {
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
  return { at, text, expression: parsed };
}

/** Parses the `(expr)` after `CHECK`. */
export function parseCheck(cursor: Cursor): ConditionNode {
  cursor.expect('(');
  const parsed = parseCondition(cursor);
  cursor.expect(')');
  return parsed;
}
