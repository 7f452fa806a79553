import type { QName, Trigger } from '../../model/app.js';
import type { Name, TriggerNode } from '../syntax/tree.js';
import { type Entry, entriesOf, type Program, type Scope } from './program.js';
import { isMember, resolve } from './resolve.js';
import { rootName, type TableKind, type TableKinds } from './table-kinds.js';

/** The abstract tables that a trigger may name, and the tables that each stands for. */
const FAMILIES = new Map<QName, (kind: TableKind) => boolean>([
  ['sys.CRecord', ({ family }) => family === 'C'],
  ['sys.WRecord', ({ family }) => family === 'W'],
  ['sys.ODoc', ({ family, nested }) => family === 'O' && !nested],
]);

const TARGET_KINDS = { execute: ['command'], param: ['type', 'table'], change: ['table'], cron: [] } as const;

function resolveTarget(program: Program, kinds: TableKinds, scope: Scope, node: TriggerNode, name: Name): Entry[] {
  const { report } = program;
  const target: Entry | undefined = resolve(program, scope, name, ...TARGET_KINDS[node.kind]);
  const kind = target && kinds.get(target);
  if (target?.kind !== 'table' || !kind) return target ? [target] : [];
  if (node.kind === 'param' && rootName(kind) !== 'ODoc') {
    report.error(name, `The ${rootName(kind)} ${target.name} is never an argument`, 'Name a TYPE or an ODoc.');
  } else if (target.node.abstract && !FAMILIES.has(target.name)) {
    const hint = 'List the tables that inherit it, or name a whole family: sys.CRecord, sys.WRecord or sys.ODoc.';
    report.error(name, `A trigger cannot be on the abstract table ${target.name}`, hint);
  } else if (kind.family === 'O' && node.changes.some((change) => change !== 'INSERT')) {
    const message = `The ${rootName(kind)} ${target.name} never changes, so only INSERT can trigger on it`;
    if (kind.nested) report.warn(name, message);
    else report.error(name, message);
  }
  return [target];
}

/** Gives a function that compiles one trigger. Triggers on the same families share one set of tables. */
export function triggerCompiler(program: Program, kinds: TableKinds): (scope: Scope, node: TriggerNode) => Trigger[] {
  const concrete = entriesOf(program, 'table').filter(({ node }) => !node.abstract);
  const expansions = new Map<string, ReadonlySet<QName>>();
  const expand = (name: QName): QName[] => {
    const covers = FAMILIES.get(name);
    if (!covers) return [name];
    return concrete
      .filter((table) => kinds.has(table) && covers(kinds.get(table) as TableKind))
      .map(({ name }) => name);
  };
  return (scope, node) => {
    if (node.kind === 'cron') {
      const hint = 'Declare a JOB in ALTER WORKSPACE sys.AppWorkspaceWS instead.';
      program.report.error(node.at, 'A projector cannot have a CRON trigger', hint);
      return [];
    }
    const targets = node.targets.flatMap((name) => resolveTarget(program, kinds, scope, node, name));
    if (targets.length === node.targets.length && !targets.some((target) => isMember(scope, target))) {
      const message = `This trigger matches nothing in the workspace ${scope.workspace?.entry.name}`;
      program.report.error(node.at, message, 'Declare the projector in the workspace that has what it names.');
    }
    const listed = [...new Set(targets.map(({ name }) => name))];
    const names = expansions.get(listed.join()) ?? new Set(listed.flatMap(expand));
    expansions.set(listed.join(), names);
    if (node.kind === 'execute') return [{ kind: 'execute', commands: names }];
    if (node.kind === 'param') return [{ kind: 'param', types: names }];
    return [{ kind: 'change', changes: new Set(node.changes), tables: names }];
  };
}
