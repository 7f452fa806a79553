/** `ON DELETE`: what a deactivation does to the records that refer to its record. Grants do not bind it. */
import type { Field, QName, Row, Table, WorkspaceType } from '../../model/app.js';
import { badRequest, VerandaError } from '../../model/error.js';
import { referencesOf } from '../../model/links.js';
import { concreteTables } from '../../model/names.js';
import { ID, IS_ACTIVE } from '../../model/system-fields.js';
import type { Tenant } from '../../storage/fair-pool.js';
import { Overlay } from '../../storage/overlay.js';
import { type Condition, column, compare, underKey } from '../../storage/select.js';
import { partsOf } from '../access/gate/rows.js';
import type { Change } from '../runtime/event.js';
import { operationsOfChange } from '../values/changes.js';
import { about } from '../values/faults.js';
import type { EventDraft } from './draft.js';
import { stagedSoFar } from './record-rows.js';

/** The most records that one event changes, with those that `ON DELETE` adds. */
export const MAX_CASCADE = 10_000;

type Referrer = readonly [Table, Field];

const referrers = new WeakMap<WorkspaceType, Map<QName, Referrer[]>>();

/** The refs with `ON DELETE` that may lead to a table. */
export function referrersOf(type: WorkspaceType, target: Table): readonly Referrer[] {
  const known = referrers.get(type) ?? new Map<QName, Referrer[]>();
  let found = known.get(target.name);
  if (!found) {
    found = concreteTables(type.members).flatMap((table) =>
      referencesOf(table)
        .filter(({ onDelete, targets }) => onDelete && (targets?.includes(target.name) ?? true))
        .map((field): Referrer => [table, field]),
    );
    referrers.set(type, known.set(target.name, found));
  }
  return found;
}

export function setsOffActions(type: WorkspaceType, change: Change): boolean {
  return operationsOfChange(change).includes('DEACTIVATE') && referrersOf(type, change.table).length > 0;
}

function restricted({ table, record }: Change, target: Table, [referrer, field]: Referrer): VerandaError {
  const which = target === table ? 'it' : `a ${target.name} that would go with it`;
  const message = `This ${table.name} cannot be deactivated while ${field.name} of an active ${referrer.name} refers to ${which}`;
  return about(new VerandaError(409, message, { code: 'still_referenced' }), table, record);
}

/** Stages all that follows from some changes of which `setsOffActions` is true. */
export async function applyDeleteActions(draft: EventDraft, changes: readonly Change[], tenant: Tenant): Promise<void> {
  const { runtime, workspace, type } = draft;
  const reader = new Overlay(runtime.store, await stagedSoFar(draft), tenant);
  const ended = new Set<number>();

  /** A new record is left out: it is refused for its inactive target. */
  async function* referring([table, field]: Referrer, ids: readonly number[]): AsyncIterable<number> {
    const relation = runtime.layout.of(table.name);
    const onlyActive = field.onDelete !== 'SET NULL' && table.fields.has(IS_ACTIVE);
    for (const values of partsOf(ids)) {
      const tests: Condition[] = [{ kind: 'in', operand: column(relation, field.name), values }];
      if (onlyActive) tests.push(compare(relation, IS_ACTIVE, '=', true));
      const order = [field.name, ID].map((name) => ({ operand: column(relation, name) }));
      for await (const { rows } of reader.batches({ ...underKey(relation, [workspace.wsid], ...tests), order })) {
        yield* rows.map((row: Row) => row[ID] as number).filter((id) => !draft.creates(id));
      }
    }
  }

  const steps = changes.map((cause) => ({ cause, table: cause.table, ids: [cause.record[ID] as number] }));
  for (const { cause, table: target, ids } of steps) {
    for (const [table, field] of referrersOf(type, target).filter(([, { onDelete }]) => onDelete !== 'RESTRICT')) {
      const next: number[] = [];
      for await (const id of referring([table, field], ids)) {
        const cascades = field.onDelete === 'CASCADE';
        if (cascades && ended.size < ended.add(id).size) next.push(id);
        draft.update(table, id, cascades ? { [IS_ACTIVE]: false } : { [field.name]: undefined });
        if (draft.size <= MAX_CASCADE) continue;
        const message = `With ON DELETE, this would change more than ${MAX_CASCADE} records. Deal with some of ${table.name} first`;
        throw about(badRequest(message, { code: 'limit_exceeded' }), cause.table, cause.record);
      }
      if (next.length > 0) steps.push({ cause, table, ids: next });
    }
  }
  // Last, since a record that goes too is not in the way.
  for (const { cause, table, ids } of steps) {
    for (const referrer of referrersOf(type, table).filter(([, { onDelete }]) => onDelete === 'RESTRICT')) {
      for await (const id of referring(referrer, ids)) if (!ended.has(id)) throw restricted(cause, table, referrer);
    }
  }
}
