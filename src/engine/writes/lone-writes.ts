/** Which document writes wait for more than rows by key, and so must not share a transaction with other workspaces. */

import type { Expression, Field, Table, WorkspaceType } from '../../model/app.js';
import { maxBytesOf } from '../../model/field-types/fields.js';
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

const MAX_QUICK_TEXT_BYTES = 1024;

interface Traits {
  /** Whether a rule may need a selection. */
  readonly selects: boolean;
  /** Whether a record in a container may run a trigger or have a long text. */
  readonly hasSlowChildren: boolean;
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
      hasSlowChildren: tables.some((table) => table.nested && (table.triggers || mayHaveLongText(table))),
    };
    traits.set(type, found);
  }
  return found;
}

const withSelectingProjectors = new WeakSet<WorkspaceType>();

/** No schema says that a sync projector lists records, so it is learnt from the first time that one does. */
export function noteSelectingProjector(type: WorkspaceType): void {
  withSelectingProjectors.add(type);
}

/** Splitting a long text into words waits for turns on the main thread. */
function mayHaveLongText({ search = [], fields }: Table): boolean {
  return search.some((name) => (maxBytesOf(fields.get(name) as Field) as number) > MAX_QUICK_TEXT_BYTES);
}

export function needsOwnTransaction({ type, access }: Scope, changes: readonly DocumentChange[]): boolean {
  const { selects, hasSlowChildren } = traitsOf(type);
  if ((selects && access.hasConditions) || withSelectingProjectors.has(type)) return true;
  return changes.some(({ table, fields }) => {
    if (!table || mayHaveLongText(table)) return true;
    if (table.triggers || (table.containers.size > 0 && hasSlowChildren)) return true;
    return fields[IS_ACTIVE] === false && referrersOf(type, table).length > 0;
  });
}
