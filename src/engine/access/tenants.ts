/** Whose shares a piece of work uses. */
import type { Tenant } from '../../storage/fair-pool.js';
import type { Caller } from '../runtime/claims.js';
import type { Runtime } from '../runtime/runtime.js';

/** How far up the owner of a workspace is looked for. */
const MAX_PARENTS = 8;

/** A login goes by its profile workspace, and a caller without a token by their address. The operator has no login. */
function loginOf({ app }: Runtime, caller: Caller | undefined, address: string): string | undefined {
  if (caller?.kind === 'principal') return `${app.name} ${caller.profile}`;
  return caller ? (caller.kind === 'api' ? caller.id : undefined) : address;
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

/** A workspace's background work counts against the login at the top of its parents. */
export async function ownerTenant({ app, store, layout }: Runtime, wsid: number): Promise<Tenant> {
  let top = wsid;
  for (let depth = 0; depth < MAX_PARENTS; depth++) {
    const row = await store.get(layout.workspaces, [top]);
    if (row?.owner === undefined) break;
    top = row.owner;
  }
  return { workspace: `${app.name} ${wsid}`, login: `${app.name} ${top}` };
}
