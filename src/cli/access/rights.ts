/** Who may do what in an app, as plain data. */
import { accessOf, type Grant } from '../../model/access.js';
import type { App, Operation, QName, Role, Structure, WorkspaceType } from '../../model/app.js';
import { insertableFields, isWritable } from '../../model/capabilities.js';
import { limitingHolders } from '../../model/links.js';
import { allOf, concreteTables, findMember, packageOf } from '../../model/names.js';
import { ANONYMOUS, expandRoles, rolesOfHolder, SYSTEM } from '../../model/roles.js';
import { isSystemField } from '../../model/system-fields.js';
import type { Audience } from '../../publish/document/rights.js';
import { formulaText } from '../../publish/document/rules.js';
import type { Resource } from '../../publish/document/template.js';
import { sortedByName } from '../../publish/visibility.js';

/** One grant, as it comes out of all the `GRANT`s and `REVOKE`s. Those of one resource and operation add up. */
export interface Right {
  readonly resource: QName;
  readonly operation: Operation;
  /** The declared fields, for SELECT, INSERT and UPDATE. */
  readonly fields?: readonly string[];
  readonly where?: string;
  readonly check?: string;
  /** The tables above a nested one, with whose records its own are hidden. */
  readonly hiddenWith?: readonly QName[];
}

export interface RoleRights {
  readonly workspace: QName;
  readonly role: QName;
  /** The roles that its holders have through it, and those that any caller has, if the app grants them something. */
  readonly includes: readonly QName[];
  readonly rights: readonly Right[];
}

/** Which part of an app is asked about. */
export interface Selection {
  readonly workspace?: QName;
  readonly role?: QName;
  /** Whether the built-in roles and resources are all shown. */
  readonly sys?: boolean;
}

const RESOURCE_KINDS = ['table', 'view', 'command', 'query'] as const;

export const isOwn = (name: QName): boolean => packageOf(name) !== 'sys';

export const hasFields = (operation: Operation): boolean => ['SELECT', 'INSERT', 'UPDATE'].includes(operation);

export function audienceOf(app: App, workspace: WorkspaceType, role: QName): Audience {
  return { app, workspace, access: accessOf(workspace, rolesOfHolder([role])) };
}

export function resourcesOf({ members }: WorkspaceType): Resource[] {
  const kinds = [concreteTables(members), allOf(members, 'view'), allOf(members, 'command'), allOf(members, 'query')];
  return kinds.flatMap((resources) => sortedByName<Resource>(resources));
}

export function findResource(workspace: WorkspaceType, name: QName): Resource | undefined {
  return RESOURCE_KINDS.map((kind) => findMember(workspace, kind, name)).find(Boolean);
}

export function operationsOn(resource: Resource): Operation[] {
  if (resource.kind === 'command' || resource.kind === 'query') return ['EXECUTE'];
  const takesWrites = resource.kind === 'table' && isWritable(resource);
  return takesWrites ? ['SELECT', 'INSERT', 'UPDATE', 'ACTIVATE', 'DEACTIVATE'] : ['SELECT'];
}

/** The grants that are of any use: an INSERT that lacks a required field is not, nor one of a descriptor. */
export function grantsOn({ workspace, access }: Audience, resource: Resource, operation: Operation): readonly Grant[] {
  const isFutile =
    operation === 'INSERT' &&
    resource.kind === 'table' &&
    (!insertableFields(access, resource) || resource.name === workspace.descriptor);
  return isFutile || !operationsOn(resource).includes(operation) ? [] : access.grants(operation, resource.name);
}

export function rightOf(audience: Audience, resource: Resource, operation: Operation, grant: Grant): Right {
  const declared = 'fields' in resource ? [...resource.fields.keys()].filter((name) => !isSystemField(name)) : [];
  const holders = resource.kind === 'table' ? limitingHolders(audience.workspace, audience.access, resource) : [];
  return {
    resource: resource.name,
    operation,
    fields: hasFields(operation) ? declared.filter((name) => grant.fields.has(name)) : undefined,
    where: grant.where && formulaText(grant.where),
    check: grant.check && formulaText(grant.check),
    hiddenWith: holders.length > 0 ? holders.map(({ name }: Structure) => name) : undefined,
  };
}

export function includedRoles(workspace: WorkspaceType, role: QName): QName[] {
  return [...expandRoles(workspace, [role])].filter((name) => name !== role).sort();
}

/** The app's own roles, and the built-in ones to which it gives something of its own. */
export function isOfInterest(workspace: WorkspaceType, role: QName): boolean {
  return (
    isOwn(role) ||
    (workspace.roleGrants.get(role) ?? []).some(isOwn) ||
    workspace.rules.some((rule) => rule.role === role && [...rule.resources].some(isOwn))
  );
}

/** The types of which there can be workspaces, or the one that is asked for. */
export function workspacesOf(app: App, { workspace }: Selection): WorkspaceType[] {
  return sortedByName(app.workspaces.values()).filter(({ name, abstract }) =>
    workspace ? name === workspace : !abstract,
  );
}

/** No grant applies to `sys.System`, so it is left out unless it is asked for. */
export function rolesOf({ members }: WorkspaceType, { role }: Selection): Role[] {
  const roles = sortedByName(allOf(members, 'role')).filter(({ name }) => (role ? name === role : name !== SYSTEM));
  return roles.sort((left, right) => Number(isOwn(right.name)) - Number(isOwn(left.name)));
}

/** Of the built-in resources, those that a grant gives straight to one of the app's roles are no noise. */
export function isShown({ workspace, access }: Audience, { name }: Resource): boolean {
  return (
    isOwn(name) ||
    workspace.rules.some(({ role, resources }) => isOwn(role) && access.roles.has(role) && resources.has(name))
  );
}

function heldWith({ workspace, access }: Audience, role: QName): QName[] {
  const common = [...access.roles, ANONYMOUS].filter((name) => name !== role && isOfInterest(workspace, name));
  return [...new Set([...includedRoles(workspace, role), ...common])];
}

export function rightsIn(app: App, selection: Selection): RoleRights[] {
  return workspacesOf(app, selection).flatMap((workspace) =>
    rolesOf(workspace, selection)
      .filter(({ name }) => selection.sys || selection.role || isOfInterest(workspace, name))
      .map(({ name }) => {
        const audience = audienceOf(app, workspace, name);
        const rights = resourcesOf(workspace)
          .filter((resource) => selection.sys || isShown(audience, resource))
          .flatMap((resource) =>
            operationsOn(resource).flatMap((operation) =>
              grantsOn(audience, resource, operation).map((grant) => rightOf(audience, resource, operation, grant)),
            ),
          );
        return { workspace: workspace.name, role: name, includes: heldWith(audience, name), rights };
      }),
  );
}
