/** Finds each `CHECK` by which a role can work out a field that it may not read. */

import { accessOf, type Grant } from '../../model/access.js';
import type { Check, Expression, QName, Table, WorkspaceType } from '../../model/app.js';
import { isWritable } from '../../model/capabilities.js';
import { fieldsIn } from '../../model/expressions.js';
import { allOf } from '../../model/names.js';
import { rolesOfHolder } from '../../model/roles.js';
import { isSystemField } from '../../model/system-fields.js';
import type { Program } from './program.js';

const MAX_NAMED_ROLES = 3;

/** The fields that a condition weighs against each other. The two sides of an `AND` hold apart. */
function linkedFields(expression: Expression): string[][] {
  if (expression.kind === 'binary' && expression.operator === 'AND') {
    return [expression.left, expression.right].flatMap(linkedFields);
  }
  const fields = [...new Set(fieldsIn(expression))].filter((name) => !isSystemField(name));
  return fields.length > 1 ? [fields] : [];
}

/** Whether the grant updates rows that do not show the field. Two different conditions may mean the same rows. */
function isHidden(field: string, reads: readonly Grant[], { where }: Grant): boolean {
  const showing = reads.filter(({ fields }) => fields.has(field));
  if (showing.length === 0) return true;
  return !where && showing.length < reads.length && showing.every((read) => read.where);
}

/** A field that the role may not read, and another of the same condition with which it can try out values. */
function findLeak(
  workspace: WorkspaceType,
  role: QName,
  table: Table,
  linked: string[][],
): [string, string] | undefined {
  const access = accessOf(workspace, rolesOfHolder([role]));
  const reads = access.grants('SELECT', table.name);
  for (const write of access.grants('UPDATE', table.name)) {
    for (const fields of linked) {
      for (const hidden of fields.filter((name) => isHidden(name, reads, write))) {
        const tried = fields.find((name) => name !== hidden && write.fields.has(name));
        if (tried) return [hidden, tried];
      }
    }
  }
  return undefined;
}

function warnOfCheck(program: Program, workspace: WorkspaceType, table: Table, check: Check): boolean {
  const linked = linkedFields(check.expression);
  const at = program.conditionPlaces.get(check);
  if (!at || linked.length === 0) return false;
  const leaks = allOf(workspace.members, 'role').flatMap(({ name }) => {
    const leak = findLeak(workspace, name, table, linked);
    return leak ? [{ role: name, leak }] : [];
  });
  if (!leaks[0]) return false;
  const [hidden, tried] = leaks[0].leak;
  const roles = leaks.filter(({ leak }) => leak.join() === `${hidden},${tried}`).map(({ role }) => role);
  const named = roles.slice(0, MAX_NAMED_ROLES).join(', ') + (roles.length > MAX_NAMED_ROLES ? ' and others' : '');
  program.report.warn(
    at,
    `This CHECK tells ${named} of ${table.name}.${hidden}, which is hidden from them: trying values of ${tried} reveals it`,
    `Grant SELECT(${hidden}), take UPDATE(${tried}) away, or let a command change ${tried}.`,
  );
  return true;
}

/** Warns once of each such `CHECK`. Roles are judged one by one, with those that they include. */
export function warnOfTellingChecks(program: Program, workspaces: readonly WorkspaceType[]): void {
  const reported = new Set<Check>();
  for (const workspace of workspaces.filter(({ abstract }) => !abstract)) {
    for (const table of allOf(workspace.members, 'table').filter(isWritable)) {
      for (const check of table.checks) {
        if (!reported.has(check) && warnOfCheck(program, workspace, table, check)) reported.add(check);
      }
    }
  }
}
