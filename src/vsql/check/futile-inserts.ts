/** Warns of a grant of INSERT under which no record can be created. */
import type { Expression, Field, Rule, Table } from '../../model/app.js';
import { ANONYMOUS } from '../../model/roles.js';
import { mustBeGiven } from '../../model/stored-fields.js';
import type { RuleNode } from '../syntax/tree.js';
import type { Problem } from './resolve.js';
import type { Tables } from './tables.js';

/** The reverse ref in which a condition demands a record. */
function demandedReverse(table: Table, expression: Expression | undefined): string | undefined {
  if (expression?.kind === 'binary' && expression.operator === 'AND') {
    return demandedReverse(table, expression.left) ?? demandedReverse(table, expression.right);
  }
  if (expression?.kind !== 'aggregate' || expression.function !== 'EXISTS') return undefined;
  return expression.steps.length === 0 && table.reverses?.has(expression.link) ? expression.link : undefined;
}

function unfilled(field: Field, { role, fields }: Rule): Problem | undefined {
  if (fields?.includes(field.name)) return undefined;
  if (field.stampsUpdates && mustBeGiven(field)) {
    return { message: `${field.name} is NOT NULL, and is set only on updates`, hint: 'Give it DEFAULT NOW.' };
  }
  if (role !== ANONYMOUS || !field.notNull || field.serverDefault !== 'CURRENT_USER') return undefined;
  const message = `${field.name} is NOT NULL, and without a login there is no CURRENT_USER`;
  return { message, hint: `Make ${field.name} optional, or grant this to sys.AuthenticatedUser.` };
}

function obstacle(table: Table, rule: Rule): Problem | undefined {
  const reverse = demandedReverse(table, rule.where?.expression) ?? demandedReverse(table, rule.check?.expression);
  if (reverse) {
    const hint = 'Grant INSERT in a statement of its own, with a condition that a new record can meet.';
    return { message: `a new record has no ${reverse} yet`, hint };
  }
  if (table.triggers?.INSERT.length) return undefined;
  for (const field of table.fields.values()) {
    const problem = field.notNull ? unfilled(field, rule) : undefined;
    if (problem) return problem;
  }
  return undefined;
}

export function warnOfFutileInsert(tables: Tables, node: RuleNode, rule: Rule): void {
  if (rule.effect !== 'grant' || !rule.operations.has('INSERT')) return;
  for (const name of rule.resources) {
    const entry = tables.entryOf(name);
    const table = entry && tables.structureOf(entry);
    const problem = table?.kind === 'table' ? obstacle(table, rule) : undefined;
    if (!problem) continue;
    tables.program.report.warn(node.at, `This grant alone cannot create a ${name}: ${problem.message}`, problem.hint);
  }
}
