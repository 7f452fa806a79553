import type { Operation, QName, WorkspaceType } from './app.js';
import { ANONYMOUS, expandRoles, SYSTEM } from './roles.js';
import { isSystemField } from './system-fields.js';

/** What a set of roles may do in one type of workspace. Requests and published documents both ask this. */
export interface Access {
  /** The roles, expanded. */
  readonly roles: ReadonlySet<QName>;
  /**
   * The fields on which the operation is allowed, or `undefined` if it is refused altogether.
   * Commands and queries have no fields: an empty set allows them.
   */
  allowed(operation: Operation, resource: QName): ReadonlySet<string> | undefined;
}

const MAX_CACHED_ROLE_SETS = 1000;

const cache = new WeakMap<WorkspaceType, Map<string, Access>>();

function applyRules(
  workspace: WorkspaceType,
  roles: ReadonlySet<QName>,
  operation: Operation,
  resource: QName,
): ReadonlySet<string> | undefined {
  const member = workspace.members.get(resource);
  if (!member) return undefined;
  const all = 'fields' in member ? [...member.fields.keys()] : [];
  if (roles.has(SYSTEM)) return new Set(all);

  let allowed: Set<string> | undefined;
  for (const rule of workspace.rules) {
    if (!roles.has(rule.role) || !rule.operations.has(operation) || !rule.resources.has(resource)) continue;
    if (rule.effect === 'grant') {
      const implied = operation === 'SELECT' ? all.filter(isSystemField) : [];
      allowed = new Set([...(allowed ?? []), ...(rule.fields ?? all), ...implied]);
    } else {
      for (const field of rule.fields ?? all) allowed?.delete(field);
      if (allowed?.size === 0) allowed = undefined;
    }
  }
  if (!allowed || operation === 'SELECT' || !('fields' in member)) return allowed;
  const unreserved = [...allowed].filter((name) => !member.fields.get(name)?.reserved);
  return unreserved.length > 0 ? new Set(unreserved) : undefined;
}

function createAccess(workspace: WorkspaceType, held: readonly QName[]): Access {
  const roles = expandRoles(workspace, held);
  const anonymous = expandRoles(workspace, [ANONYMOUS]);
  const decisions = new Map<QName, Partial<Record<Operation, ReadonlySet<string> | undefined>>>();
  return {
    roles,
    allowed(operation, resource) {
      let decided = decisions.get(resource);
      if (!decided) {
        if (!workspace.members.has(resource)) return undefined;
        decided = {};
        decisions.set(resource, decided);
      }
      if (!(operation in decided)) {
        // Every role's document lists what is granted to sys.Anonymous, so a token must not take that away.
        decided[operation] =
          applyRules(workspace, roles, operation, resource) ??
          (roles.has(ANONYMOUS) ? undefined : applyRules(workspace, anonymous, operation, resource));
      }
      return decided[operation];
    },
  };
}

/** The access of a request that holds exactly these roles. Decisions are remembered. */
export function accessOf(workspace: WorkspaceType, roles: readonly QName[]): Access {
  let known = cache.get(workspace);
  if (!known || known.size >= MAX_CACHED_ROLE_SETS) {
    known = new Map();
    cache.set(workspace, known);
  }
  const key = roles.join();
  let access = known.get(key);
  if (!access) {
    access = createAccess(workspace, roles);
    known.set(key, access);
  }
  return access;
}

/** Whether a function is granted to `sys.Anonymous` and to no other role. It then ignores any token. */
export function isAnonymousOnly(workspace: WorkspaceType, name: QName): boolean {
  const grants = workspace.rules.filter((rule) => rule.effect === 'grant' && rule.resources.has(name));
  return grants.length > 0 && grants.every((rule) => rule.role === ANONYMOUS);
}
