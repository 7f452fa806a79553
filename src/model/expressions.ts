import type { Expression } from './app.js';

/** The fields that an expression names, in the order of its text. */
export function fieldsIn(expression: Expression): string[] {
  switch (expression.kind) {
    case 'literal':
      return [];
    case 'field':
      return [expression.name];
    case 'call':
      return expression.args.flatMap(fieldsIn);
    case 'not':
    case 'isNull':
      return fieldsIn(expression.operand);
    case 'in':
      return [expression.operand, ...expression.list].flatMap(fieldsIn);
    case 'binary':
      return [expression.left, expression.right].flatMap(fieldsIn);
  }
}
