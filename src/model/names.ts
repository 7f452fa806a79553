import type { App, Declaration, DeclarationOf, QName, Role, Structure, Table, WorkspaceType } from './app.js';
import { quote, VerandaError } from './error.js';

export function packageOf(name: QName): string {
  return name.slice(0, name.indexOf('.'));
}

export function localName(name: QName): string {
  return name.slice(name.indexOf('.') + 1);
}

/** All declarations of one kind, from an app's `declarations` or a workspace's `members`. */
export function allOf<Kind extends Declaration['kind']>(
  declarations: ReadonlyMap<QName, Declaration>,
  kind: Kind,
): DeclarationOf<Kind>[] {
  return [...declarations.values()].filter((found): found is DeclarationOf<Kind> => found.kind === kind);
}

/** The tables that can hold records. */
export function concreteTables(declarations: ReadonlyMap<QName, Declaration>): Table[] {
  return allOf(declarations, 'table').filter((table) => !table.abstract);
}

/** What a workspace knows under this name, if it is of this kind. Abstract tables are not found. */
export function findMember<Kind extends Declaration['kind']>(
  workspace: WorkspaceType,
  kind: Kind,
  name: QName,
): DeclarationOf<Kind> | undefined {
  const found = workspace.members.get(name);
  if (found?.kind !== kind || (found.kind === 'table' && found.abstract)) return undefined;
  return found as DeclarationOf<Kind>;
}

/** The structure behind a name that the compiler has resolved: a container's child, an argument or a result. */
export function structureOf(app: App, name: QName): Structure {
  const found = app.declarations.get(name);
  if (found?.kind === 'table' || found?.kind === 'type' || found?.kind === 'view') return found;
  throw new Error(`${name} is not a table, type or view of ${app.name}`);
}

/** The table behind a name that the compiler has resolved or the store has recorded. */
export function tableOf(app: App, name: QName): Table {
  const found = structureOf(app, name);
  if (found.kind !== 'table') throw new Error(`${name} is not a table of ${app.name}`);
  return found;
}

/** The workspace type of this name, or a 404. */
export function findWorkspace(app: App, name: string): WorkspaceType {
  const workspace = app.workspaces.get(name);
  if (!workspace) throw new VerandaError(404, `${app.name} has no workspace ${quote(name)}`);
  return workspace;
}

/** The role of this name in a workspace, or a 404. */
export function findRole(workspace: WorkspaceType, name: string): Role {
  const role = findMember(workspace, 'role', name);
  if (!role) throw new VerandaError(404, `${workspace.name} has no role ${quote(name)}`);
  return role;
}
