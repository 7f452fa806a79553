/** Where the roles of a caller come from. */
import type { QName } from '../../model/app.js';
import { packageOf, tableOf } from '../../model/names.js';
import {
  ANONYMOUS,
  AUTHENTICATED_USER,
  EVERYONE,
  expandRoles,
  PROFILE_OWNER,
  reservedRoleAmong,
  SYSTEM,
  splitRoles,
  WORKSPACE_DEVICE,
  WORKSPACE_OWNER,
} from '../../model/roles.js';
import { type Caller, DEVICE, type PrincipalClaims, type Signed, USER } from '../runtime/claims.js';
import { type Runtime, workspaceTypeOf } from '../runtime/runtime.js';
import type { WorkspaceRow } from '../runtime/system-relations.js';
import { uniqueKey } from '../values/unique-keys.js';

/** The login under which a `sys.Subject` gives roles to callers without a token. */
export const GUEST_LOGIN = 'sys.Guest';
export const SUBJECT = 'sys.Subject';

/** The roles that a caller has in every workspace. */
export function globalRoles(caller: Caller | undefined): QName[] {
  if (!caller) return [EVERYONE, ANONYMOUS];
  if (caller.kind === 'principal') return [EVERYONE, AUTHENTICATED_USER, ...caller.roles];
  return caller.kind === 'system' ? [EVERYONE, AUTHENTICATED_USER, SYSTEM] : [EVERYONE, AUTHENTICATED_USER];
}

const loginClaims = new WeakMap<object, string>();

/** How the caller's login stands among the unique values of `sys.Subject`. */
function loginClaimOf(runtime: Runtime, caller: Signed<PrincipalClaims> | undefined): string {
  let claim = loginClaims.get(caller ?? runtime);
  if (claim === undefined) {
    claim = uniqueKey(0, tableOf(runtime.app, SUBJECT), ['Login'], { Login: caller?.login ?? GUEST_LOGIN })[2];
    loginClaims.set(caller ?? runtime, claim);
  }
  return claim;
}

/** The roles that the caller was given in a workspace: by an active `sys.Subject`, or by an API token. */
export async function memberRoles(runtime: Runtime, wsid: number, caller: Caller | undefined): Promise<QName[]> {
  if (caller && caller.kind !== 'principal')
    return caller.kind === 'api' && caller.wsid === wsid ? [...caller.roles] : [];
  const { store, layout } = runtime;
  const claim = await store.get(layout.uniques, [wsid, SUBJECT, loginClaimOf(runtime, caller)]);
  const subject = claim && (await store.get(layout.of(SUBJECT), [wsid, claim.id]));
  // A login that was given up can be registered anew by someone else, who then has another profile.
  const isSamePerson = !subject?.ProfileWSID || !caller || Number(subject.ProfileWSID) === caller.profile;
  return subject && isSamePerson ? splitRoles(subject.Roles as string | undefined) : [];
}

/** The roles that come from owning a workspace. */
export function ownerRoles(workspace: WorkspaceRow, caller: Caller | undefined): QName[] {
  if (caller?.kind !== 'principal') return [];
  if (workspace.wsid === caller.profile) return [PROFILE_OWNER];
  return workspace.owner === caller.profile && caller.subjectKind === USER ? [WORKSPACE_OWNER] : [];
}

/** The roles that an enriched token brings from the parent. They are read anew, so they end with the membership. */
async function enrichedRoles(
  runtime: Runtime,
  { owner, kind }: WorkspaceRow,
  caller: Signed<PrincipalClaims>,
): Promise<QName[]> {
  const parent =
    owner !== undefined && caller.via?.includes(owner)
      ? await runtime.store.get(runtime.layout.workspaces, [owner])
      : undefined;
  if (!parent?.active) return [];
  const held = [
    ...ownerRoles(parent, caller),
    ...(await memberRoles(runtime, parent.wsid, caller)),
    ...(await indirectRoles(runtime, parent, caller)),
  ];
  // Owners make children at will, so a reserved role holds only where the operator gave it.
  const isCarried = (role: QName): boolean =>
    packageOf(role) === 'sys' ? role !== PROFILE_OWNER : !reservedRoleAmong(workspaceTypeOf(runtime, kind), [role]);
  return [...expandRoles(workspaceTypeOf(runtime, parent.kind), held)].filter(isCarried);
}

/** The roles that come from an enriched token, or from the app's device check. */
export async function indirectRoles(
  runtime: Runtime,
  workspace: WorkspaceRow,
  caller: Signed<PrincipalClaims>,
): Promise<QName[]> {
  const roles = await enrichedRoles(runtime, workspace, caller);
  if (caller.subjectKind !== DEVICE || workspace.wsid === caller.profile) return roles;
  for (const isAllowed of Object.values(runtime.code.deviceChecks)) {
    if (await isAllowed(runtime, workspace, caller)) return [...roles, WORKSPACE_DEVICE];
  }
  return roles;
}
