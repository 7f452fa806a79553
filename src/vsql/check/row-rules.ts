/** The `WHERE` and `CHECK` of a grant. */
import type { QName, Rule } from '../../model/app.js';
import type { Report } from '../diagnostics.js';
import type { RuleNode } from '../syntax/tree.js';
import { compileCondition } from './conditions.js';
import { compact } from './fields.js';
import { warnOfFutileInsert } from './futile-inserts.js';
import type { Scope } from './program.js';
import type { Problem } from './resolve.js';
import type { Tables } from './tables.js';

const ON_ALL_NOTE = 'The condition must fit everything that ALL covers. To choose some, use WITH TAG.';

function placementProblem({ kind, right, check }: RuleNode): Problem | undefined {
  if (kind === 'revoke') {
    return { message: 'A REVOKE cannot have a condition', hint: 'Put its opposite on the GRANT.' };
  }
  if (!('target' in right)) {
    return { message: 'The grant of a role cannot have a condition', hint: "Put it on the role's own grants." };
  }
  if (right.target.kind === 'command' || right.target.kind === 'query') {
    return { message: `The grant of a ${right.target.kind} cannot have a condition`, hint: 'Test it in the code.' };
  }
  if (!check || right.actions.some(({ operation }) => operation === 'INSERT' || operation === 'UPDATE'))
    return undefined;
  return {
    message: 'CHECK needs INSERT or UPDATE in its grant',
    hint: 'It tests what is written. WHERE chooses rows.',
  };
}

export function checkConditionPlacement(report: Report, node: RuleNode): void {
  const condition = node.where ?? node.check;
  const problem = condition && placementProblem(node);
  if (problem) report.error(condition.at, problem.message, problem.hint);
}

/** Gives the rules of one statement its conditions. Names mean something else in each table, so each gets its own. */
export function withConditions(
  tables: Tables,
  scope: Scope,
  node: RuleNode,
  resources: ReadonlySet<QName>,
  rules: Rule[],
): Rule[] {
  if (!('target' in node.right)) return rules;
  const { target } = node.right;
  if (!node.where && !node.check) {
    for (const rule of rules) warnOfFutileInsert(tables, node, rule);
    return rules;
  }
  if (placementProblem(node)) return [];
  const note = target.name || target.tag ? undefined : ON_ALL_NOTE;
  return [...resources].flatMap((name) => {
    const owner = tables.entryOf(name);
    if (owner.kind === 'table' && owner.node.abstract) return [];
    const where = node.where && compileCondition(tables, owner, scope, node.where, note);
    const check = node.check && compileCondition(tables, owner, scope, node.check, note);
    return rules.map((rule) => {
      const writes = rule.operations.has('INSERT') || rule.operations.has('UPDATE');
      const conditional = compact({ ...rule, resources: new Set([name]), where, check: writes ? check : undefined });
      warnOfFutileInsert(tables, node, conditional);
      return conditional;
    });
  });
}
