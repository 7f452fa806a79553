import type { Expression } from './app.js';

/** The fields of its own structure that an expression names, in the order of its text. */
export function fieldsIn(expression: Expression): string[] {
  switch (expression.kind) {
    case 'literal':
    case 'currentUser':
    case 'now':
    case 'dateOf':
      return [];
    case 'path':
    case 'aggregate':
      return expression.steps.slice(0, 1).map(({ ref }) => ref);
    case 'visible':
      return [expression.steps[0]?.ref ?? expression.ref];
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
