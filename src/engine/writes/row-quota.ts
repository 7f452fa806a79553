/** Enforces `rowsPerWorkspace`. The records of `sys` are counted apart, so that a full workspace can gain members. */
import type { QName } from '../../model/app.js';
import { VerandaError } from '../../model/error.js';
import { FIRST_RECORD_ID } from '../../model/ids.js';
import { concreteTables, packageOf } from '../../model/names.js';
import { type Condition, column, compare, underKey } from '../../storage/select.js';
import type { CommitHook } from '../runtime/code.js';
import type { Draft } from '../runtime/command.js';
import type { Change } from '../runtime/event.js';
import type { Runtime } from '../runtime/runtime.js';
import { about } from '../values/faults.js';
import { Tallies, type Tally } from './tallies.js';

type Group = 'own' | 'builtIn';
type RowTally = Tally & Readonly<Record<Group, number>>;

const WHAT: Readonly<Record<Group, string>> = {
  own: 'records',
  builtIn: 'members, invitations, files and child workspaces',
};

/** Singletons have lower IDs, and so are left out. */
const tallies = new Tallies<RowTally>({ nextId: FIRST_RECORD_ID, own: 0, builtIn: 0 });

const groupOf = (table: QName): Group => (packageOf(table) === 'sys' ? 'builtIn' : 'own');

/**
 * Call it in the workspace's turn, during which nothing else is committed there. Other workspaces may share that
 * transaction, so the counting has a share of its own, and does not wait behind the login's reads.
 */
async function committedRows(runtime: Runtime, wsid: number, login: string): Promise<RowTally> {
  const { app, store, layout } = runtime;
  const { directory } = layout;
  const known = tallies.get(runtime, wsid);
  const nextId = (await store.get(layout.workspaces, [wsid]))?.nextId ?? known.nextId;
  if (nextId <= known.nextId) return known;

  const range = [compare(directory, 'id', '>=', known.nextId), compare(directory, 'id', '<', nextId)];
  const tenant = { workspace: `${login} quota`, login: `${login} quota` };
  const count = (...more: Condition[]): Promise<number> =>
    store.count({ ...underKey(directory, [wsid], ...range, ...more), tenant });
  const values = concreteTables(app.declarations)
    .map(({ name }) => name)
    .filter((name) => groupOf(name) === 'builtIn');
  const [all, builtIn] = await Promise.all([
    count(),
    count({ kind: 'in', operand: column(directory, 'table'), values }),
  ]);
  return tallies.set(runtime, wsid, { nextId, own: known.own + all - builtIn, builtIn: known.builtIn + builtIn });
}

async function requireRoom(
  { runtime, transaction, workspace }: Draft,
  created: readonly Change[],
  quota: number,
  login: string,
): Promise<void> {
  const committed = await committedRows(runtime, workspace.wsid, login);
  // Those of this event, and of the earlier ones that share its commit.
  const staged = transaction
    .stagedRows(runtime.layout.directory)
    .filter(({ wsid, id }) => wsid === workspace.wsid && id >= committed.nextId);
  for (const group of new Set(created.map(({ table }) => groupOf(table.name)))) {
    const total = committed[group] + staged.filter(({ table }) => groupOf(table) === group).length;
    if (total <= quota) continue;
    const message = `This workspace has a quota of ${quota} ${WHAT[group]}, and the request would bring it to ${total}`;
    // The first of the new records that has no room.
    const [{ table, record }] = created
      .filter((change) => groupOf(change.table.name) === group)
      .slice(quota - total) as [Change];
    throw about(new VerandaError(403, message, { code: 'quota_exceeded' }), table, record);
  }
}

/** The server's own events are let through: each finishes something that has been accepted already. */
export const enforceRowQuota: CommitHook = ({ draft, event, workspace, scope }) => {
  const quota = draft.runtime.app.quotas.rowsPerWorkspace;
  if (quota === undefined || !scope) return undefined;
  const created = event.changes.filter(({ kind, table }) => kind === 'create' && !table.singleton);
  // Each record took an ID, so a workspace that has used few needs no counting.
  if (created.length === 0 || workspace.nextId - FIRST_RECORD_ID + created.length <= quota) return undefined;
  return requireRoom(draft, created, quota, scope.allowance.tenant.login);
};
