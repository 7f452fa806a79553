/** Holds the changes that a caller has asked for to the conditions of their grants, in the workspace's turn. */
import { type Grant, isConditional } from '../../model/access.js';
import type { Formula, Operation, Structure, Table, Tree } from '../../model/app.js';
import { isFollowable, referencesOf } from '../../model/links.js';
import { tableOf } from '../../model/names.js';
import { ID, PARENT_ID } from '../../model/system-fields.js';
import { Staging } from '../../storage/staging.js';
import { Judge } from '../access/gate/judge.js';
import { refusal } from '../access/grants.js';
import type { UsedGrant } from '../runtime/command.js';
import type { Change } from '../runtime/event.js';
import type { Scope } from '../runtime/scope.js';
import { recordBefore } from '../values/changes.js';
import { about } from '../values/faults.js';
import { noSuchRecord } from '../values/refusals.js';
import type { EventDraft } from './draft.js';
import { noSuchTarget } from './integrity.js';
import { stageRecord } from './record-rows.js';

/** Refuses a ref to a record that is hidden from the caller, just as one to a record that does not exist. */
export async function requireVisibleTarget(
  scope: Scope,
  draft: EventDraft,
  structure: Structure,
  name: string,
  row: Tree,
): Promise<void> {
  const field = structure.fields.get(name);
  const id = row[name] as number | undefined;
  if (!field || !isFollowable(field) || !id || draft.creates(id)) return;
  const { app } = scope.runtime;
  const target = await draft.tableOf(id);
  const isKnown = target !== undefined && app.declarations.has(target);
  if (!target || (isKnown && (await new Judge(scope, draft.transaction).hides(tableOf(app, target), id)))) {
    throw noSuchTarget(structure, row, name);
  }
}

/** Comes before any code or check that could tell a hidden record from a missing one. */
export async function requireVisible(scope: Scope, draft: EventDraft, changes: readonly Change[]): Promise<void> {
  for (const { kind, table, record } of changes) {
    const id = record[ID] as number;
    const asked = draft.asked.get(id);
    if (!asked) continue;
    if (kind !== 'create' && (await new Judge(scope, draft.transaction).hides(table, id)))
      throw noSuchRecord(table, id);
    const names = [...(kind === 'create' ? [PARENT_ID] : []), ...asked.flatMap(([, , fields]) => fields)];
    for (const name of new Set(names)) await requireVisibleTarget(scope, draft, table, name, record);
  }
}

/** The workspace before a change, and after it. */
interface Judges {
  readonly before: Judge;
  readonly after: Judge;
}

function changesRef(change: Change): boolean {
  const before = recordBefore(change);
  return referencesOf(change.table).some(({ name }) => before?.[name] !== change.record[name]);
}

/** A record that is new, or is moved under another, is tested without its own place there: that could admit it. */
async function isMet(
  { before, after }: Judges,
  operation: Operation,
  { where, check }: Grant,
  change: Change,
): Promise<boolean> {
  const { table, record } = change;
  if (where && !(await before.meets(table, recordBefore(change) ?? record, where.expression))) return false;
  if (operation !== 'UPDATE') return !check || before.meets(table, record, check.expression);
  const { expression } = (check ?? where) as Formula;
  if (changesRef(change) && !(await before.meets(table, record, expression))) return false;
  return after.meets(table, record, expression);
}

function notMet(scope: Scope, table: Table, operation: Operation, grants: readonly Grant[], field?: string): Error {
  const rules = grants.map(({ where, check }) =>
    [...(where ? [`WHERE ${where.text}`] : []), ...(check ? [`CHECK (${check.text})`] : [])].join(' '),
  );
  const what = field ? `the field ${field} of ${table.name}` : table.name;
  return refusal(scope, `${operation} on ${what} is granted only ${rules.join(', or ')}`, { code: 'rule_not_met' });
}

async function requireGrants(
  scope: Scope,
  judges: Judges,
  change: Change,
  [operation, , fields]: UsedGrant,
): Promise<void> {
  const { table, record } = change;
  const grants = scope.access.grants(operation, table.name);
  const lacking = new Set(fields);
  let isAnyMet = false;
  for (const grant of grants) {
    if (isAnyMet && ![...lacking].some((name) => grant.fields.has(name))) continue;
    if (isConditional(grant) && !(await isMet(judges, operation, grant, change))) continue;
    isAnyMet = true;
    for (const name of grant.fields) lacking.delete(name);
  }
  const [name] = lacking;
  if (isAnyMet && name === undefined) return;
  const fitting = grants.filter((grant) => name === undefined || grant.fields.has(name));
  // A field is to blame only if another could have been written.
  const field = fitting.length < grants.length ? name : undefined;
  throw about(notMet(scope, table, operation, fitting, field), table, record, field ? [field] : []);
}

/** In the order of the request, but each after the new records that it refers to. */
function targetsFirst(changes: readonly Change[]): Set<Change> {
  const created = new Map(changes.flatMap((change) => (change.kind === 'create' ? [[change.record[ID], change]] : [])));
  const [begun, ordered] = [new Set<Change>(), new Set<Change>()];
  function place(change: Change): void {
    if (begun.size === begun.add(change).size) return;
    for (const field of change.table.fields.values()) {
      const target = isFollowable(field) && created.get(change.record[field.name]);
      if (target) place(target);
    }
    ordered.add(change);
  }
  changes.forEach(place);
  return ordered;
}

/**
 * Each change is tested against what the earlier ones have left, as if it were sent alone. So two records cannot admit
 * each other.
 */
export async function requireRules(scope: Scope, draft: EventDraft, changes: readonly Change[]): Promise<void> {
  // The second is one change ahead of the first.
  const [earlier, later] = [new Staging(draft.transaction), new Staging(draft.transaction)];
  const judges = { before: new Judge(scope, earlier), after: new Judge(scope, later) };
  const stage = (staging: Staging, change: Change): void =>
    stageRecord(staging, scope.runtime.layout, scope.wsid, change, draft.workspace.offset + 1);
  for (const change of targetsFirst(changes)) {
    stage(later, change);
    for (const used of draft.asked.get(change.record[ID] as number) ?? [])
      await requireGrants(scope, judges, change, used);
    stage(earlier, change);
  }
}
