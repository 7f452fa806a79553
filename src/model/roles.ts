import type { QName, WorkspaceType } from './app.js';

export const EVERYONE = 'sys.Everyone';
export const ANONYMOUS = 'sys.Anonymous';
export const AUTHENTICATED_USER = 'sys.AuthenticatedUser';
export const PROFILE_OWNER = 'sys.ProfileOwner';
export const WORKSPACE_OWNER = 'sys.WorkspaceOwner';
export const WORKSPACE_DEVICE = 'sys.WorkspaceDevice';
export const DEVELOPER = 'sys.Developer';
export const SYSTEM = 'sys.System';

/** The given roles and all that they include in this workspace. */
export function expandRoles(workspace: WorkspaceType, roles: Iterable<QName>): Set<QName> {
  const expanded = new Set(roles);
  // A Set's iterator also visits what is added on the way.
  for (const role of expanded) {
    for (const included of workspace.roleGrants.get(role) ?? []) expanded.add(included);
  }
  return expanded;
}

/** A `RESERVED` role that whoever is given these roles would hold in this workspace, if there is one. */
export function reservedRoleAmong(workspace: WorkspaceType, roles: Iterable<QName>): QName | undefined {
  return [...expandRoles(workspace, roles)].find((name) => {
    const role = workspace.members.get(name);
    return role?.kind === 'role' && role.reserved;
  });
}

/** What a request holds that is made by someone with these roles, or, for `sys.Anonymous`, without a token. */
export function rolesOfHolder(roles: readonly QName[]): QName[] {
  return roles.includes(ANONYMOUS) || (roles.length === 1 && roles[0] === EVERYONE)
    ? [EVERYONE, ANONYMOUS, ...roles]
    : [EVERYONE, AUTHENTICATED_USER, ...roles];
}

/** Reads a comma-separated role list. */
export function splitRoles(list: string | undefined): QName[] {
  return (list ?? '')
    .split(',')
    .map((role) => role.trim())
    .filter((role) => role !== '');
}
