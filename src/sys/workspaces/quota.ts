/**
 * The quota of workspaces of a login. Workspaces are created under the locks of their several parents, and a transaction
 * cannot wait for another. So a place is first reserved under the account's lock, and given back once the command is over.
 */
import { accountOfCaller, accountOfWorkspace, isOperator } from '../../engine/access/accounts.js';
import { WSID } from '../../engine/runtime/layout.js';
import type { Runtime } from '../../engine/runtime/runtime.js';
import type { Scope } from '../../engine/runtime/scope.js';
import { APP_WORKSPACE } from '../../engine/runtime/system-relations.js';
import { drawWsid } from '../../engine/writes/workspaces.js';
import type { Row } from '../../model/app.js';
import { VerandaError } from '../../model/error.js';
import { BATCH_ROWS } from '../../storage/batch.js';
import type { Relation } from '../../storage/relation.js';
import { column, type Select, underKey } from '../../storage/select.js';
import type { Transaction } from '../../storage/store.js';
import { CHILD_WORKSPACE } from '../records.js';

/** A command must start within half of this. The reservation of a node that died is free again after all of it. */
const RESERVATION_MILLISECONDS = 120_000;

/** A deactivated workspace keeps its data, so with those a login may have only this many times its quota. */
const KEPT_FACTOR = 5;

interface Reservation {
  readonly wsid: number;
  readonly expires: number;
}

/** Gives the WSID of the new workspace in the parent's turn, or refuses. */
export type Placement = (transaction: Transaction) => Promise<number>;

/** An app workspace is everybody's, so what is created there is its creator's. Anything else is its parent's owner's. */
export function accountOfChild({ runtime, caller, workspace }: Scope): Promise<number> {
  return workspace.kind === APP_WORKSPACE
    ? accountOfCaller(runtime, caller, workspace.wsid)
    : accountOfWorkspace(runtime, workspace.wsid);
}

/** The account's workspaces other than profiles, and whether each can be used. */
async function workspacesOf({ runtime, allowance: { tenant } }: Scope, account: number): Promise<Map<number, boolean>> {
  const { store, layout } = runtime;
  const inWorkspaces = <R extends Row>(from: Relation<R>, name: string, values: readonly number[]): Select<R> => ({
    from,
    where: { kind: 'in', operand: column(from, name), values },
    order: [],
    tenant,
  });
  const counted = new Map<number, boolean>();
  const waiting = [account];
  for await (const rows of store.stream({ ...underKey(layout.holdings, [account]), tenant }))
    waiting.push(...rows.map(({ wsid }) => wsid));
  while (waiting.length > 0) {
    const rows = await store.select(inWorkspaces(layout.workspaces, 'wsid', waiting.splice(-BATCH_ROWS)));
    const own = rows.filter((row) => (row.account ?? account) === account);
    for (const { wsid, owner, active, error } of own) if (owner !== undefined) counted.set(wsid, active && !error);
    const parents = own.map(({ wsid }) => wsid);
    for await (const children of store.stream(inWorkspaces(layout.of(CHILD_WORKSPACE), WSID, parents)))
      waiting.push(...children.map((child) => Number(child.WSID)));
  }
  return counted;
}

function changeReservations(
  { runtime, allowance: { tenant } }: Scope,
  account: number,
  change: (live: Reservation[]) => Promise<Reservation[]>,
): Promise<void> {
  const { store, layout, clock, app } = runtime;
  const work = async (transaction: Transaction): Promise<void> => {
    const row = await transaction.get(layout.reservations, [account]);
    const stored: Reservation[] = JSON.parse(row?.workspaces ?? '[]');
    const changed = await change(stored.filter(({ expires }) => expires > clock.now()));
    if (changed.length > 0) transaction.put(layout.reservations, { account, workspaces: JSON.stringify(changed) });
    else if (row) transaction.delete(layout.reservations, [account]);
  };
  return store.transact(`${app.name} account ${account}`, work, { tenant });
}

async function withReservation<T>(
  scope: Scope,
  account: number,
  quota: number,
  create: (place: Placement) => Promise<T>,
): Promise<T> {
  const { runtime } = scope;
  const { store, clock, log } = runtime;
  const wsid = await drawWsid(runtime, store);
  let expires: number | undefined;
  let hasTooManyInAll = false;
  await changeReservations(scope, account, async (live) => {
    const taken = await workspacesOf(scope, account);
    for (const other of live) if (!taken.has(other.wsid)) taken.set(other.wsid, true);
    hasTooManyInAll = taken.size >= KEPT_FACTOR * quota && quota > 0;
    const hasRoom = !hasTooManyInAll && [...taken.values()].filter(Boolean).length < quota;
    expires = hasRoom ? clock.now() + RESERVATION_MILLISECONDS : undefined;
    return expires === undefined ? live : [...live, { wsid, expires }];
  });
  try {
    // The refusal waits for the command, which may turn out to be a repeat, or to have a name that is taken.
    return await create(async () => {
      if (expires === undefined) {
        const message = hasTooManyInAll
          ? `One login may have ${KEPT_FACTOR * quota} workspaces, deactivated ones included`
          : `The quota of ${quota} workspaces for one login is used up. Deactivating one frees its place`;
        throw new VerandaError(403, message, { code: 'quota_exceeded' });
      }
      if (clock.now() < expires - RESERVATION_MILLISECONDS / 2) return wsid;
      throw new VerandaError(503, 'The workspace was busy for too long. Try again', { retryAfter: 1 });
    });
  } finally {
    if (expires !== undefined) {
      await changeReservations(scope, account, async (live) => live.filter((other) => other.wsid !== wsid)).catch(
        (err) => log.warn({ err }, "A place in a login's quota stays reserved until that expires"),
      );
    }
  }
}

/** The last creation of each account that has one under way on this node. */
const creations = new WeakMap<Runtime, Map<number, Promise<unknown>>>();

/**
 * Runs `create` within the account's quota. Those of one account run in turn, so that none is refused for a place that
 * another then leaves unused.
 */
export async function withinQuota<T>(
  scope: Scope,
  account: number,
  create: (place: Placement) => Promise<T>,
): Promise<T> {
  const { runtime } = scope;
  const quota = runtime.app.quotas.workspacesPerLogin;
  if (quota === undefined || isOperator(scope)) return create((transaction) => drawWsid(runtime, transaction));
  // Its maker could neither find nor deactivate them once the token has expired.
  if (
    scope.caller?.kind === 'principal' &&
    scope.caller.apiToken !== undefined &&
    scope.wsid === scope.caller.profile
  ) {
    throw new VerandaError(403, `A device of an API token cannot use its maker's quota of ${quota} workspaces`, {
      code: 'quota_exceeded',
    });
  }
  const last = creations.get(runtime) ?? new Map<number, Promise<unknown>>();
  creations.set(runtime, last);
  const run = (): Promise<T> => withReservation(scope, account, quota, create);
  const creation = (last.get(account) ?? Promise.resolve()).then(run, run);
  last.set(account, creation);
  return creation.finally(() => last.get(account) === creation && last.delete(account));
}
