/** Which document writes wait for more than rows by key, and so must not share a transaction with other workspaces. */
import type { Expression, Table, WorkspaceType } from '../../model/app.js';
import { concreteTables } from '../../model/names.js';
import { IS_ACTIVE } from '../../model/system-fields.js';
import type { Scope } from '../runtime/scope.js';
import { referrersOf } from './delete-actions.js';
import type { DocumentChange } from './document-change.js';

function aggregates(expression: Expression): boolean {
  if (expression.kind === 'binary') return aggregates(expression.left) || aggregates(expression.right);
  if (expression.kind === 'in') return [expression.operand, ...expression.list].some(aggregates);
  return expression.kind === 'aggregate' || ('operand' in expression && aggregates(expression.operand));
}

interface Traits {
  /** Whether a rule may need a selection. */
  readonly selects: boolean;
  readonly triggered: readonly Table[];
}

const traits = new WeakMap<WorkspaceType, Traits>();

function traitsOf(type: WorkspaceType): Traits {
  let found = traits.get(type);
  if (!found) {
    const tables = concreteTables(type.members);
    const formulas = [
      ...type.rules.flatMap(({ where, check }) => [where, check]),
      ...tables.flatMap(({ fields }) => [...fields.values()].map(({ computed }) => computed)),
    ];
    found = {
      selects: formulas.some((formula) => formula && aggregates(formula.expression)),
      triggered: tables.filter(({ triggers }) => triggers),
    };
    traits.set(type, found);
  }
  return found;
}

export function needsOwnTransaction({ type, access }: Scope, changes: readonly DocumentChange[]): boolean {
  const { selects, triggered } = traitsOf(type);
  if (selects && access.hasConditions) return true;
  return changes.some(({ table, fields }) => {
    if (!table) return true;
    if (table.triggers || (table.containers.size > 0 && triggered.some(({ nested }) => nested))) return true;
    return fields[IS_ACTIVE] === false && referrersOf(type, table).length > 0;
  });
}
