/** Takes a caller into a workspace, which gives the request's scope. */

import { accessOf, isAnonymousOnly } from '../../model/access.js';
import type { QName } from '../../model/app.js';
import { VerandaError } from '../../model/error.js';
import { resolveWsid } from '../../model/ids.js';
import { Allowance } from '../runtime/allowance.js';
import { type Caller, DEVICE } from '../runtime/claims.js';
import { type Runtime, workspaceTypeOf } from '../runtime/runtime.js';
import type { Credentials, Scope } from '../runtime/scope.js';
import { APP_WORKSPACE, type WorkspaceRow } from '../runtime/system-relations.js';
import { declaredName } from './admission.js';
import { checkNotEnded, readCaller } from './callers.js';
import { refusal } from './grants.js';
import { globalRoles, indirectRoles, memberRoles, ownerRoles } from './roles.js';
import { tenantOf } from './tenants.js';

/** The one query that answers under any WSID, so that a client can try its connection. */
export const ECHO = 'sys.Echo';

export function checkActive(workspace: WorkspaceRow, caller: Caller | undefined): void {
  if (!workspace.active && caller?.kind !== 'system') {
    throw new VerandaError(410, `The workspace ${workspace.wsid} has been deactivated`);
  }
}

async function ignoresToken(runtime: Runtime, wsid: number, functionName: QName): Promise<boolean> {
  const workspace = await runtime.store.get(runtime.layout.workspaces, [wsid]);
  return workspace !== undefined && isAnonymousOnly(workspaceTypeOf(runtime, workspace.kind), functionName);
}

/** Finds out which roles a caller holds in a workspace. */
export async function scopeOfCaller(
  runtime: Runtime,
  wsid: number,
  caller: Caller | undefined,
  credentials: Credentials,
  isEcho = false,
): Promise<Scope> {
  const [, stored, assigned] = await Promise.all([
    checkNotEnded(runtime, caller),
    runtime.store.get(runtime.layout.workspaces, [wsid]),
    memberRoles(runtime, wsid, caller),
  ]);
  const workspace = stored ?? (isEcho ? { wsid, kind: APP_WORKSPACE, active: true, offset: 0, nextId: 0 } : undefined);
  if (!workspace)
    throw refusal({ caller }, wsid === 0 ? 'That workspace does not exist' : `The workspace ${wsid} does not exist`);
  if (!isEcho) checkActive(workspace, caller);

  const type = workspaceTypeOf(runtime, workspace.kind);
  const roles = [...globalRoles(caller), ...ownerRoles(workspace, caller), ...assigned];
  if (caller?.kind === 'principal' && (caller.via || caller.subjectKind === DEVICE)) {
    roles.push(...(await indirectRoles(runtime, workspace, caller)));
  }
  const allowance = credentials.allowance ?? new Allowance(tenantOf(runtime, wsid, caller, credentials.address));
  return { runtime, wsid, workspace, type, caller, credentials, allowance, access: accessOf(type, roles) };
}

/** The start of every request to a workspace. Name the function, if one is being called. */
export async function enter(
  runtime: Runtime,
  requested: number | bigint,
  credentials: Credentials,
  functionName?: QName,
): Promise<Scope> {
  const wsid = resolveWsid(requested, runtime.app.appWorkspaces);
  const name = functionName && declaredName(runtime, functionName);
  const { token } = credentials;
  const isAnonymous =
    token === undefined || (name && runtime.anonymousFunctions.has(name) && (await ignoresToken(runtime, wsid, name)));
  return await scopeOfCaller(
    runtime,
    wsid,
    isAnonymous ? undefined : readCaller(runtime, token),
    credentials,
    name === ECHO,
  );
}
