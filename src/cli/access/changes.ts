/** What a new version of an app opens up or breaks for each role. What cannot be told apart counts as both. */
import type { Grant } from '../../model/access.js';
import type { App, Field, Operation, QName, Structure, WorkspaceType } from '../../model/app.js';
import { mustBeGiven } from '../../model/stored-fields.js';
import { isSystemField } from '../../model/system-fields.js';
import { type Audience, isFilledByTriggers } from '../../publish/document/rights.js';
import type { Resource } from '../../publish/document/template.js';
import {
  ALWAYS,
  admission,
  allOf,
  anyOf,
  type Condition,
  conditionOf,
  implies,
  meaningOf,
  parentage,
} from './conditions.js';
import {
  audienceOf,
  findResource,
  grantsOn,
  hasFields,
  includedRoles,
  isOfInterest,
  isShown,
  operationsOn,
  type Right,
  resourcesOf,
  rightOf,
  rolesOf,
  type Selection,
  workspacesOf,
} from './rights.js';

export type Effect = 'opens' | 'breaks';

export interface Change {
  readonly effect: Effect;
  /**
   * What is gained or lost: an included `role`, a whole `operation`, some `fields`, or `rows` (of some fields, if they
   * are given). Or else a field has another `formula`, or is now `required`.
   */
  readonly kind: 'role' | 'operation' | 'fields' | 'rows' | 'formula' | 'required';
  /** For a `role`, the one that is included. */
  readonly resource: QName;
  readonly operation?: Operation;
  readonly fields?: readonly string[];
  /** The grants of the operation in each version. */
  readonly before?: readonly Right[];
  readonly after?: readonly Right[];
}

export interface RoleChanges {
  readonly workspace: QName;
  readonly role: QName;
  readonly changes: readonly Change[];
}

type Finding = Pick<Change, 'kind' | 'fields'>;

/** A grant, with what a row must meet before and after the operation. Only an update has both. */
interface Reach {
  readonly fields: ReadonlySet<string>;
  readonly before: Condition;
  readonly after: Condition;
}

/** One operation of one role, in one version. */
interface Side {
  readonly audience: Audience;
  readonly structure: Structure | undefined;
  readonly reaches: readonly Reach[];
  readonly rights: readonly Right[];
}

function reachOf(audience: Audience, structure: Structure, operation: Operation, grant: Grant): Reach {
  const [where, check] = [conditionOf(audience, structure, grant.where), conditionOf(audience, structure, grant.check)];
  const changesRow = operation !== 'SELECT' && operation !== 'INSERT';
  // Those who may not read a table at all can change any of its rows.
  const found =
    changesRow && audience.access.allowed('SELECT', structure.name) ? admission(audience, structure) : ALWAYS;
  return {
    fields: grant.fields,
    before: allOf(where, operation === 'INSERT' ? check : found, parentage(audience, structure)),
    after: operation === 'UPDATE' ? (grant.check ? check : where) : ALWAYS,
  };
}

function sideOf(audience: Audience, name: QName, operation: Operation): Side {
  const resource = findResource(audience.workspace, name);
  if (!resource) return { audience, structure: undefined, reaches: [], rights: [] };
  const structure = 'fields' in resource ? resource : undefined;
  const grants = grantsOn(audience, resource, operation);
  return {
    audience,
    structure,
    reaches: grants.map((grant) =>
      structure ? reachOf(audience, structure, operation, grant) : { ...grant, before: ALWAYS, after: ALWAYS },
    ),
    rights: grants.map((grant) => rightOf(audience, resource, operation, grant)),
  };
}

/** Whether `others` allow all that `reaches` do. An update must meet one grant both before and after. */
function areCovered(reaches: readonly Reach[], others: readonly Reach[]): boolean {
  return reaches.every(({ before, after }) => {
    const fitting = others.filter((other) => implies(after, other.after));
    return implies(before, anyOf(...fitting.map((other) => other.before)));
  });
}

/** What `side` allows beyond `other`. */
function surplus(side: Side, other: Side, operation: Operation): Finding[] {
  if (side.reaches.length === 0) return [];
  if (other.reaches.length === 0) return [{ kind: 'operation' }];
  const having = ({ reaches }: Side, field: string): Reach[] => reaches.filter(({ fields }) => fields.has(field));
  const names = hasFields(operation) ? [...(side.structure?.fields.keys() ?? [])] : [];
  const granted = names.filter(
    (name) => having(side, name).length > 0 && (operation === 'SELECT' || !isSystemField(name)),
  );
  const added = granted.filter((name) => having(other, name).length === 0);
  const widened = granted.filter(
    (name) => !added.includes(name) && !areCovered(having(side, name), having(other, name)),
  );
  const hasMoreRows = !areCovered(side.reaches, other.reaches);
  return [
    ...(added.length > 0 ? [{ kind: 'fields', fields: added } as const] : []),
    ...(hasMoreRows ? [{ kind: 'rows' } as const] : []),
    ...(!hasMoreRows && widened.length > 0 ? [{ kind: 'rows', fields: widened } as const] : []),
  ];
}

/** The fields that both versions grant, and that differ. */
function fieldsChanged(before: Side, after: Side, differ: (earlier: Field, later: Field) => boolean): string[] {
  const has = ({ reaches }: Side, name: string): boolean => reaches.some(({ fields }) => fields.has(name));
  return [...(after.structure?.fields.values() ?? [])].flatMap((later) => {
    const earlier = before.structure?.fields.get(later.name);
    return earlier && has(before, later.name) && has(after, later.name) && differ(earlier, later) ? [later.name] : [];
  });
}

function requiredFields({ structure, reaches }: Side): string[] {
  if (!structure || reaches.length === 0 || isFilledByTriggers(structure)) return [];
  return [...structure.fields.values()].filter((field) => mustBeGiven(field)).map(({ name }) => name);
}

function operationChanges(earlier: Audience, later: Audience, resource: QName, operation: Operation): Change[] {
  const [before, after] = [sideOf(earlier, resource, operation), sideOf(later, resource, operation)];
  const meaning = ({ audience, structure }: Side, field: Field) => meaningOf(audience, structure as Structure, field);
  const some = (kind: Finding['kind'], fields: string[]): Finding[] => (fields.length > 0 ? [{ kind, fields }] : []);
  const recomputed = some(
    'formula',
    operation === 'SELECT'
      ? fieldsChanged(before, after, (was, is) => meaning(before, was) !== meaning(after, is))
      : [],
  );
  const couldCreate = operation === 'INSERT' && before.reaches.length > 0;
  const required = couldCreate ? requiredFields(after).filter((name) => !requiredFields(before).includes(name)) : [];
  const as =
    (effect: Effect) =>
    ({ kind, fields }: Finding): Change => ({
      effect,
      kind,
      resource,
      operation,
      fields,
      before: before.rights,
      after: after.rights,
    });
  return [
    ...[...surplus(after, before, operation), ...recomputed].map(as('opens')),
    ...[...surplus(before, after, operation), ...recomputed, ...some('required', required)].map(as('breaks')),
  ];
}

function inclusionChanges(earlier: WorkspaceType, later: WorkspaceType, role: QName): Change[] {
  const [before, after] = [includedRoles(earlier, role), includedRoles(later, role)];
  const beyond = (effect: Effect, roles: QName[], others: QName[]): Change[] =>
    roles.filter((name) => !others.includes(name)).map((resource) => ({ effect, kind: 'role', resource }));
  return [...beyond('opens', after, before), ...beyond('breaks', before, after)];
}

/** Stands in for a type of workspace in the version that lacks it. */
function emptied({ name }: WorkspaceType): WorkspaceType {
  return { name, abstract: false, members: new Map(), rules: [], roleGrants: new Map(), limits: [] };
}

/** What the schema says of a role itself, to tell whether a built-in one is touched. */
function statementsOn({ rules, roleGrants }: WorkspaceType, role: QName): string {
  const own = rules
    .filter((rule) => rule.role === role)
    .map(({ effect, operations, resources, fields, where, check }) => [
      ...[effect, [...operations], [...resources], fields],
      ...[where?.text, check?.text],
    ]);
  return JSON.stringify([own, roleGrants.get(role)]);
}

const byName = <Named extends { readonly name: QName }>(items: readonly Named[]): Named[] => [
  ...new Map(items.map((item) => [item.name, item])).values(),
];

function workspaceChanges(earlier: App, later: App, workspace: WorkspaceType, selection: Selection): RoleChanges[] {
  const [was, is] = [earlier, later].map((app) => {
    const found = app.workspaces.get(workspace.name);
    return found && (!found.abstract || selection.workspace) ? found : emptied(workspace);
  }) as [WorkspaceType, WorkspaceType];
  // What a whole type of workspace brings or takes from `sys` is the same for every app.
  const isInBoth = was.members.size > 0 && is.members.size > 0;
  const isWanted = (role: QName): boolean =>
    Boolean(selection.sys || selection.role) ||
    isOfInterest(was, role) ||
    isOfInterest(is, role) ||
    (isInBoth && statementsOn(was, role) !== statementsOn(is, role));
  const resources = byName([...resourcesOf(is), ...resourcesOf(was)]);
  const operationsOf = ({ name }: Resource): Set<Operation> =>
    new Set([is, was].flatMap((type) => findResource(type, name) ?? []).flatMap(operationsOn));
  return byName([...rolesOf(is, selection), ...rolesOf(was, selection)])
    .filter(({ name }) => isWanted(name))
    .map(({ name: role }) => {
      const [before, after] = [audienceOf(earlier, was, role), audienceOf(later, is, role)];
      const changes = resources
        .filter((resource) => isInBoth || selection.sys || isShown(before, resource) || isShown(after, resource))
        .flatMap((resource) =>
          [...operationsOf(resource)].flatMap((operation) => operationChanges(before, after, resource.name, operation)),
        );
      return { workspace: workspace.name, role, changes: [...inclusionChanges(was, is, role), ...changes] };
    });
}

/** Only the roles for which something changes. */
export function changesBetween(earlier: App, later: App, selection: Selection): RoleChanges[] {
  return byName([...workspacesOf(later, selection), ...workspacesOf(earlier, selection)])
    .flatMap((workspace) => workspaceChanges(earlier, later, workspace, selection))
    .filter(({ changes }) => changes.length > 0);
}
