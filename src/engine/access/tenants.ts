/** Whose shares a piece of work uses. */

import type { Tenant } from '../../storage/fair-pool.js';
import type { Caller } from '../runtime/claims.js';
import type { Runtime } from '../runtime/runtime.js';
import { accountOfWorkspace } from './accounts.js';

/** A login and its devices go by their account, and a caller without a token by their address. The operator has none. */
function loginOf({ app }: Runtime, caller: Caller | undefined, address: string): string | undefined {
  if (caller?.kind === 'principal') return caller.apiToken ?? `${app.name} ${caller.account ?? caller.profile}`;
  if (caller) return caller.kind === 'api' ? caller.id : undefined;
  return address;
}

/** `wsid` is absent on a route outside any workspace. */
export function tenantOf(
  runtime: Runtime,
  wsid: number | undefined,
  caller: Caller | undefined,
  address: string,
): Tenant {
  const login = loginOf(runtime, caller, address);
  const workspace = wsid === undefined ? (login ?? runtime.app.name) : `${runtime.app.name} ${wsid}`;
  return { workspace, login: login ?? workspace };
}

/** For work in a workspace that no login has asked for. */
export function workspaceTenant({ app }: Runtime, wsid: number): Tenant {
  return { workspace: `${app.name} ${wsid}`, login: `${app.name} ${wsid}` };
}

/** A workspace's background work counts against the account that it belongs to. */
export async function ownerTenant(runtime: Runtime, wsid: number): Promise<Tenant> {
  const { name } = runtime.app;
  return { workspace: `${name} ${wsid}`, login: `${name} ${await accountOfWorkspace(runtime, wsid)}` };
}
