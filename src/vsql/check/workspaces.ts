import type { Name } from '../syntax/tree.js';
import { followOnce } from './dependencies.js';
import type { Entry, Program, Scope, Workspace } from './program.js';
import { resolve, sysEntry } from './resolve.js';

function attachAlterBlock(program: Program, scope: Scope, name: Name): void {
  const entry = resolve(program, scope, name, 'workspace');
  if (!entry) return;
  if (!entry.node.alterable && entry.scope.package !== scope.package) {
    const hint = "Another package's workspace can be altered only if it is declared ALTERABLE.";
    program.report.error(name, `The workspace ${entry.name} is not alterable`, hint);
  }
  scope.workspace = program.workspaces.get(entry);
  scope.workspace?.scopes.push(scope);
}

function resolveBase(program: Program, scope: Scope, name: Name): Entry<'workspace'> | undefined {
  const base = resolve(program, scope, name, 'workspace');
  if (base?.name === 'sys.Workspace') {
    program.report.error(name, 'sys.Workspace cannot be named as a base', 'Every workspace inherits it already.');
  } else if (base && !base.node.abstract) {
    const hint = `Declare it as ABSTRACT WORKSPACE ${base.node.id.text}.`;
    program.report.error(name, `The base workspace ${base.name} is not abstract`, hint);
  }
  return base;
}

/** Gives every `ALTER` block its workspace, and every workspace its ancestors. */
export function linkWorkspaces(program: Program): void {
  const { report, workspaces } = program;
  for (const scope of program.scopes) if (scope.alters) attachAlterBlock(program, scope, scope.alters);

  const rootEntry = sysEntry(program, 'Workspace');
  const root = rootEntry?.kind === 'workspace' ? workspaces.get(rootEntry) : undefined;
  const link = followOnce(report, 'inherits from', (entry: Entry<'workspace'>): Workspace => {
    const workspace = workspaces.get(entry) as Workspace;
    const lineage = new Set(root ? [root] : []);
    const bases = entry.node.bases.map((name) => ({ name, base: resolveBase(program, entry.scope, name) }));
    const key = ({ base }: (typeof bases)[number]): string => base?.name ?? '';
    for (const { name, base } of bases.sort((a, b) => Number(key(a) > key(b)) - Number(key(a) < key(b)))) {
      const linked = base && link(base, name);
      if (!linked || linked.incomplete) workspace.incomplete = true;
      for (const ancestor of linked?.lineage ?? []) lineage.add(ancestor);
    }
    workspace.lineage = lineage.add(workspace);
    return workspace;
  });
  for (const entry of workspaces.keys()) link(entry);

  for (const scope of program.scopes) {
    for (const name of scope.usedWorkspaces) {
      if (resolve(program, scope, name, 'workspace')?.node.abstract) {
        report.error(
          name,
          `The abstract workspace ${name.text} cannot be used as a child`,
          'It can only be inherited.',
        );
      }
    }
  }
}
