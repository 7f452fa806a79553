import type { Field, Operation, QName, Rule, WorkspaceType } from './app.js';
import { ANONYMOUS, AUTHENTICATED_USER, EVERYONE, expandRoles, SYSTEM } from './roles.js';
import { isServerSet } from './stored-fields.js';
import { isSystemField } from './system-fields.js';

/** The right to one operation on some fields, of the rows that meet its conditions. */
export interface Grant extends Pick<Rule, 'where' | 'check'> {
  readonly fields: ReadonlySet<string>;
}

/** What a set of roles may do in one type of workspace. Requests and published documents both ask this. */
export interface Access {
  /** The roles, expanded. */
  readonly roles: ReadonlySet<QName>;
  /** Whether any grant that it has comes with a condition. */
  readonly hasConditions: boolean;
  /**
   * The fields on which the operation is allowed, if only in some rows; `undefined` if it is refused altogether.
   * Commands and queries have no fields: an empty set allows them.
   */
  allowed(operation: Operation, resource: QName): ReadonlySet<string> | undefined;
  /** What that is made of: one grant for each condition. One without a condition is first, and each other adds to it. */
  grants(operation: Operation, resource: QName): readonly Grant[];
}

interface Decision {
  readonly fields: ReadonlySet<string> | undefined;
  readonly grants: readonly Grant[];
}

const REFUSED: Decision = { fields: undefined, grants: [] };
const MAX_CACHED_ROLE_SETS = 1000;
const cache = new WeakMap<WorkspaceType, Map<string, Access>>();

export function isConditional({ where, check }: Pick<Rule, 'where' | 'check'>): boolean {
  return where !== undefined || check !== undefined;
}

function narrowed(grants: readonly Grant[], keeps: (field: string) => boolean): Grant[] {
  return grants
    .map((grant) => ({ ...grant, fields: new Set([...grant.fields].filter(keeps)) }))
    .filter(({ fields }) => fields.size > 0);
}

function grantOf({ fields: named, where, check }: Rule, operation: Operation, all: readonly Field[]): Grant {
  const isCovered = (field: Field): boolean =>
    operation === 'SELECT' ? !named || isSystemField(field.name) : !named && !isServerSet(field);
  const fields = new Set([...(named ?? []), ...all.filter(isCovered).map(({ name }) => name)]);
  return { fields, where, check: operation === 'INSERT' || operation === 'UPDATE' ? check : undefined };
}

function applyRules(
  workspace: WorkspaceType,
  roles: ReadonlySet<QName>,
  operation: Operation,
  resource: QName,
): Grant[] {
  const member = workspace.members.get(resource);
  const fields = member && 'fields' in member ? member.fields : undefined;
  const all = [...(fields?.values() ?? [])];
  let grants: Grant[] = [];
  for (const rule of workspace.rules) {
    if (!roles.has(rule.role) || !rule.operations.has(operation) || !rule.resources.has(resource)) continue;
    if (rule.effect === 'grant') grants.push(grantOf(rule, operation, all));
    else grants = narrowed(grants, (name) => rule.fields?.includes(name) === false);
  }
  const isSystem = roles.has(SYSTEM);
  if (isSystem) grants = [{ fields: new Set(fields?.keys()) }];
  if (operation === 'SELECT' || !fields) return grants;
  return narrowed(grants, (name) => !fields.get(name)?.computed && (isSystem || !fields.get(name)?.reserved));
}

/** What is granted to `sys.Anonymous`, as far as a request without a token has it: a `REVOKE` from everyone counts. */
function openToAnonymous(workspace: WorkspaceType, operation: Operation, resource: QName): Grant[] {
  const granted = applyRules(workspace, expandRoles(workspace, [ANONYMOUS]), operation, resource);
  if (granted.length === 0) return granted;
  const kept = applyRules(workspace, expandRoles(workspace, [EVERYONE, ANONYMOUS]), operation, resource);
  if (operation === 'EXECUTE') return kept;
  return granted.flatMap((grant) => {
    const alike = kept.filter((other) => conditionsOf(other) === conditionsOf(grant));
    return narrowed([grant], (name) => alike.some(({ fields }) => fields.has(name)));
  });
}

function conditionsOf({ where, check }: Grant): string {
  return JSON.stringify([where?.text, check?.text]);
}

function decide(all: readonly Grant[]): Decision {
  if (all.length === 0) return REFUSED;
  const merged = new Map<string, Grant>();
  for (const grant of all.toSorted((a, b) => Number(isConditional(a)) - Number(isConditional(b)))) {
    const earlier = merged.get(conditionsOf(grant))?.fields ?? [];
    merged.set(conditionsOf(grant), { ...grant, fields: new Set([...earlier, ...grant.fields]) });
  }
  const [first, ...others] = [...merged.values()] as [Grant, ...Grant[]];
  const adds = ({ fields }: Grant): boolean =>
    isConditional(first) || [...fields].some((name) => !first.fields.has(name));
  return { fields: new Set(all.flatMap(({ fields }) => [...fields])), grants: [first, ...others.filter(adds)] };
}

function createAccess(workspace: WorkspaceType, held: readonly QName[]): Access {
  const roles = expandRoles(workspace, held);
  // Whoever has a token could leave it out, so a token takes nothing away.
  const hasToken = held.includes(AUTHENTICATED_USER) || !held.includes(ANONYMOUS);
  const counted = hasToken ? expandRoles(workspace, [...held, ANONYMOUS]) : roles;
  const decisions = new Map<QName, Partial<Record<Operation, Decision>>>();
  function decision(operation: Operation, resource: QName): Decision {
    let decided = decisions.get(resource);
    if (!decided) {
      if (!workspace.members.has(resource)) return REFUSED;
      decided = {};
      decisions.set(resource, decided);
    }
    decided[operation] ??= decide([
      ...applyRules(workspace, roles, operation, resource),
      ...(hasToken ? openToAnonymous(workspace, operation, resource) : []),
    ]);
    return decided[operation];
  }
  return {
    roles,
    hasConditions: !roles.has(SYSTEM) && workspace.rules.some((rule) => isConditional(rule) && counted.has(rule.role)),
    allowed: (operation, resource) => decision(operation, resource).fields,
    grants: (operation, resource) => decision(operation, resource).grants,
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
