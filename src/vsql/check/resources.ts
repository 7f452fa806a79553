import type { Operation, QName } from '../../model/app.js';
import { eitherOf } from '../suggest.js';
import type { Action, ResourceKind, Target } from '../syntax/tree.js';
import { type Entry, entriesOf, type Program, type Scope, type Workspace } from './program.js';
import { isMember, resolve } from './resolve.js';

/** The operations that apply to each kind of resource. */
export const OPERATIONS_OF: Readonly<Record<ResourceKind, readonly Operation[]>> = {
  command: ['EXECUTE'],
  query: ['EXECUTE'],
  view: ['SELECT'],
  table: ['SELECT', 'INSERT', 'UPDATE', 'ACTIVATE', 'DEACTIVATE'],
};

/** Resources of one kind. All statements on the same group share its set of names. */
interface Group {
  readonly names: Set<QName>;
  /** The workspaces that declare them. */
  readonly homes: Set<Workspace | undefined>;
}

export interface Match {
  readonly resources: ReadonlySet<QName>;
  /** The resource, if the statement names one. */
  readonly entry?: Entry<ResourceKind>;
}

/** Finds what a rule or a limit is on. Without a tag, a rule's `ALL` means its own workspace, a limit's the app. */
export type Matcher = (scope: Scope, target: Target, statement: 'rule' | 'limit') => Match | undefined;

/** Refuses the operations that do not apply to the target. */
export function checkActions({ report }: Program, actions: readonly Action[], { kind }: Target): void {
  const allowed = OPERATIONS_OF[kind];
  const misfit = actions.find(({ operation }) => !allowed.includes(operation));
  if (!misfit) return;
  const written = actions.some((other) => other !== misfit && other.at === misfit.at) ? 'ALL' : misfit.operation;
  report.error(misfit.at, `${written} does not apply to a ${kind}`, `Write ${eitherOf(allowed)}.`);
}

function groupResources(program: Program): Map<string, Group> {
  const groups = new Map<string, Group>();
  for (const entry of entriesOf(program, 'command', 'query', 'table', 'view')) {
    const declaration = program.declarations.get(entry);
    const tags = declaration && 'tags' in declaration ? declaration.tags : [];
    const home = entry.scope.workspace;
    for (const selector of ['', home?.entry.name, ...tags]) {
      const key = `${entry.kind} ${selector}`;
      const group = groups.get(key) ?? { names: new Set(), homes: new Set() };
      groups.set(key, group);
      group.homes.add(home);
      if (entry.kind !== 'table' || !entry.node.abstract) group.names.add(entry.name);
    }
  }
  return groups;
}

/** Indexes the compiled resources by kind, workspace and tag. */
export function createMatcher(program: Program): Matcher {
  const { report } = program;
  const groups = groupResources(program);
  // After such an error, what a statement was meant to match may be among what could not be read.
  const unsure = report.skipped.size > 0 || program.scopes.some(({ alters, workspace }) => alters && !workspace);
  return (scope, { kind, at, name, tag: tagName }, statement) => {
    const { workspace } = scope;
    const nothing = `This ${statement} matches nothing in the workspace ${workspace?.entry.name}`;
    if (name) {
      const entry = resolve(program, scope, name, kind);
      if (!entry) return undefined;
      if (!isMember(scope, entry)) {
        return report.error(name, nothing, `${entry.name} belongs to ${entry.scope.workspace?.entry.name}.`);
      }
      if (entry.kind === 'table' && entry.node.abstract) {
        const hint = 'Name the tables that inherit it, or tag them.';
        report.warn(name, `This ${statement} has no effect: ${entry.name} is abstract`, hint);
      }
      return { resources: new Set([entry.name]), entry };
    }
    const tag = tagName && resolve(program, scope, tagName, 'tag');
    if (!workspace || (tagName && !tag)) return undefined;
    const group = groups.get(`${kind} ${tag?.name ?? (statement === 'rule' ? workspace.entry.name : '')}`);
    if (group && [...workspace.lineage].some((home) => group.homes.has(home))) return { resources: group.names };
    if (unsure || workspace.incomplete) return undefined;
    const hint = tag
      ? `No ${kind} here has the tag ${tag.name}.`
      : `It declares no ${kind} itself, and ALL leaves out what is inherited.`;
    return report.error(at, nothing, hint);
  };
}
