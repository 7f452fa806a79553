import type { App, QName, Role, WorkspaceType } from '../model/app.js';
import { allOf } from '../model/names.js';

/** By package, then by name: the dot sorts before every character that a name can have. */
export function sortedByName<Named extends { readonly name: QName }>(items: Iterable<Named>): Named[] {
  return [...items].sort((left, right) => (left.name < right.name ? -1 : Number(left.name > right.name)));
}

/** The roles of a workspace whose documents a caller may read: the published ones, or all for a developer. */
export function visibleRoles(workspace: WorkspaceType, developer: boolean): Role[] {
  return sortedByName(allOf(workspace.members, 'role').filter((role) => developer || role.published));
}

/** The workspaces in which a caller sees at least one role. */
export function visibleWorkspaces(app: App, developer: boolean): WorkspaceType[] {
  return sortedByName(app.workspaces.values()).filter((workspace) => visibleRoles(workspace, developer).length > 0);
}
