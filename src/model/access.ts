import type { Operation, QName, WorkspaceType } from './app.js';
import { ANONYMOUS, AUTHENTICATED_USER, EVERYONE, expandRoles, SYSTEM } from './roles.js';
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

/** What is granted to `sys.Anonymous`, as far as a request without a token has it: a `REVOKE` from everyone counts. */
function openToAnonymous(
  workspace: WorkspaceType,
  operation: Operation,
  resource: QName,
): ReadonlySet<string> | undefined {
  const granted = applyRules(workspace, expandRoles(workspace, [ANONYMOUS]), operation, resource);
  const kept = granted && applyRules(workspace, expandRoles(workspace, [EVERYONE, ANONYMOUS]), operation, resource);
  if (!granted || !kept || operation === 'EXECUTE') return kept;
  const fields = [...granted].filter((name) => kept.has(name));
  return fields.length > 0 ? new Set(fields) : undefined;
}

function createAccess(workspace: WorkspaceType, held: readonly QName[]): Access {
  const roles = expandRoles(workspace, held);
  const hasToken = held.includes(AUTHENTICATED_USER) || !held.includes(ANONYMOUS);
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
        const own = applyRules(workspace, roles, operation, resource);
        // Whoever has a token could leave it out, so a token takes nothing away.
        const open = hasToken ? openToAnonymous(workspace, operation, resource) : undefined;
        decided[operation] = own && open ? new Set([...own, ...open]) : (own ?? open);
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
