/** Compiles a `CHECK`, the condition of a grant or the value of a computed field. The parts are in `condition/`. */
import type { Check, Expression, Field, Formula } from '../../model/app.js';
import type { ConditionNode } from '../syntax/tree.js';
import { type CheckContext, type FormulaContext, Unusable } from './condition/context.js';
import { expectSort } from './condition/operators.js';
import { compact } from './fields.js';
import type { Entry, Program, Scope } from './program.js';
import type { Stored, Tables } from './tables.js';

/** How many operators and operands a `CHECK` may have. The operand of a `BETWEEN` counts twice. */
export const MAX_CHECK_TERMS = 10_000;

/** The same for a grant's condition or a computed field, with all that it leads to. */
export const MAX_RULE_TERMS = 500;

/** Resolves a `CHECK (expr)`. Voedger accepts any, so one that cannot be evaluated is dropped with a warning. */
export function compileCheck(
  program: Program,
  owner: Entry,
  fields: ReadonlyMap<string, Field>,
  node: ConditionNode,
  name?: string,
): Check | undefined {
  const context: CheckContext = { kind: 'check', program, owner, fields, terms: { count: 0, most: MAX_CHECK_TERMS } };
  try {
    const { expression } = expectSort(context, node.expression, 'a condition');
    const check = compact({ name, text: node.text, expression });
    program.conditionPlaces.set(check, node.at);
    return check;
  } catch (error) {
    if (!(error instanceof Unusable)) throw error;
    const { problem, at = node.at } = error;
    const reason = problem?.message.replace(/^Unknown /, 'there is no ');
    return problem && program.report.warn(at, `This CHECK is ignored: ${reason}`, problem.hint);
  }
}

/** For a formula on the rows of `owner` that is written in `scope`. */
export function formulaContext(tables: Tables, owner: Stored, scope = owner.scope): FormulaContext {
  const terms = { count: 0, most: MAX_RULE_TERMS };
  return { kind: 'formula', program: tables.program, tables, owner, scopes: [scope, owner.scope], terms };
}

/** Makes a formula of what `compile` gives, and reports a fault as an error. `note` is added to its hint. */
export function compileFormula(
  program: Program,
  node: ConditionNode,
  compile: () => Expression,
  note?: string,
): Formula | undefined {
  try {
    const formula = { text: node.text, expression: compile() };
    program.conditionPlaces.set(formula, node.at);
    return formula;
  } catch (error) {
    if (!(error instanceof Unusable)) throw error;
    const { problem, at = node.at } = error;
    return problem && program.report.error(at, problem.message, [problem.hint, note].join(' ').trim() || undefined);
  }
}

/** Resolves the `WHERE` or `CHECK` of a grant for one table or view. */
export function compileCondition(
  tables: Tables,
  owner: Stored,
  scope: Scope,
  node: ConditionNode,
  note?: string,
): Formula | undefined {
  const context = formulaContext(tables, owner, scope);
  return compileFormula(
    tables.program,
    node,
    () => expectSort(context, node.expression, 'a condition').expression,
    note,
  );
}
