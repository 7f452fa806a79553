/**
 * Whose limits and quotas are used. An account is a login with its devices and all the workspaces below their profiles,
 * and goes by the WSID of that login's profile. An app workspace is an account of its own.
 */
import type { Caller } from '../runtime/claims.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Scope } from '../runtime/scope.js';
import type { WorkspaceRow } from '../runtime/system-relations.js';

/** The network address of the calls that an extension makes through `federation`. */
export const FEDERATION = 'federation';

/** As `accountOfWorkspace`, without reading. For a nested workspace that does not name its account, it is the parent. */
export function knownAccountOf({ wsid, owner, account }: Pick<WorkspaceRow, 'wsid' | 'owner' | 'account'>): number {
  return account ?? owner ?? wsid;
}

export async function accountOfWorkspace({ store, layout }: Runtime, wsid: number): Promise<number> {
  for (let at = wsid; ; ) {
    const workspace = await store.get(layout.workspaces, [at]);
    if (workspace?.owner === undefined || workspace.account !== undefined) return workspace?.account ?? at;
    at = workspace.owner;
  }
}

/** A caller who has no login, such as an API token, uses the account of the workspace that it acts in. */
export async function accountOfCaller(runtime: Runtime, caller: Caller | undefined, wsid: number): Promise<number> {
  if (caller?.kind === 'principal') return caller.account ?? caller.profile;
  return accountOfWorkspace(runtime, wsid);
}

/** An app's code borrows a system token on behalf of its callers, so it is not free of their limits. */
export function isOperator({ caller, credentials }: Pick<Scope, 'caller' | 'credentials'>): boolean {
  return caller?.kind === 'system' && credentials.address !== FEDERATION;
}
