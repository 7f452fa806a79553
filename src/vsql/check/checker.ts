import type { App, AppSettings, Declaration, Limit, QName, WorkspaceType } from '../../model/app.js';
import type { FieldTypeName } from '../../model/field-types/table.js';
import type { Report } from '../diagnostics.js';
import type { TypeNode } from '../syntax/tree.js';
import { compileComputedFields } from './computed-fields.js';
import { checkExpansions } from './expansions.js';
import { compileExtensions } from './extensions.js';
import { compact } from './fields.js';
import { warnOfTellingChecks } from './hidden-fields.js';
import { compileLimits } from './limits.js';
import { linkPackages, type ParsedPackage, SYS } from './packages.js';
import { warnOfPostgresLimits } from './postgres-limits.js';
import { declareProgram, type Entry, entriesOf, type Program, type Scope, type Workspace } from './program.js';
import { linkRefs } from './refs.js';
import { createMatcher } from './resources.js';
import { type BlockRules, compileRules } from './rules.js';
import { compileStructures } from './structures.js';
import { findTableKinds } from './table-kinds.js';
import { indexTables } from './tables.js';
import { viewCompiler } from './views.js';
import { linkWorkspaces } from './workspaces.js';

function dataTypeOf(type: TypeNode): FieldTypeName | undefined {
  if (type.kind === 'named' || type.list) return undefined;
  return type.kind === 'ref' ? 'ref' : type.type;
}

/** Compiles a declaration that names no other. */
function compileLeaf({ name, node }: Entry<'role' | 'tag' | 'function'>): Declaration {
  const { description } = node;
  if (node.kind === 'role') {
    return { kind: 'role', name, description, published: node.published, reserved: node.reserved || undefined };
  }
  if (node.kind === 'tag') return { kind: 'tag', name, description, feature: node.feature };
  const params = node.params.map((param) => compact({ name: param.name, type: dataTypeOf(param.type) }));
  return { kind: 'function', name, description, params, result: dataTypeOf(node.result) };
}

function declarationsOf(program: Program, entries: readonly Entry[]): Map<QName, Declaration> {
  const found = new Map<QName, Declaration>();
  for (const entry of entries) {
    const declaration = program.declarations.get(entry);
    if (declaration) found.set(entry.name, declaration);
  }
  return found;
}

function assembleWorkspace(
  program: Program,
  { entry, descriptor, lineage }: Workspace,
  rules: ReadonlyMap<Scope, BlockRules>,
  limits: ReadonlyMap<Entry, Limit>,
): WorkspaceType {
  const scopes = [...lineage].flatMap((workspace) => workspace.scopes);
  const entries = scopes.flatMap((scope) => scope.entries);
  const blocks = scopes.flatMap((scope) => rules.get(scope) ?? []);
  const roleGrants = new Map<QName, Set<QName>>();
  for (const { holder, included } of blocks.flatMap((block) => block.inclusions)) {
    roleGrants.set(holder, (roleGrants.get(holder) ?? new Set<QName>()).add(included));
  }
  return compact({
    name: entry.name,
    description: entry.node.description,
    abstract: entry.node.abstract,
    descriptor,
    members: declarationsOf(program, entries),
    rules: blocks.flatMap((block) => block.rules),
    roleGrants: new Map([...roleGrants].map(([holder, included]) => [holder, [...included]])),
    limits: entries.filter((member) => limits.has(member)).map((member) => limits.get(member) as Limit),
  });
}

/** Checks the parsed packages as a whole and, if nothing has been reported as an error, builds their model. */
export function checkPackages(
  parsed: readonly ParsedPackage[],
  report: Report,
): Omit<App, keyof AppSettings> | undefined {
  const program = declareProgram(linkPackages(parsed, report), report);
  linkWorkspaces(program);
  for (const entry of entriesOf(program, 'role', 'tag', 'function')) {
    program.declarations.set(entry, compact(compileLeaf(entry)));
  }
  const kinds = findTableKinds(program);
  compileStructures(program, kinds);
  const compileView = viewCompiler(program, kinds);
  for (const entry of entriesOf(program, 'view')) program.declarations.set(entry, compileView(entry));
  const tables = indexTables(program);
  linkRefs(tables);
  compileComputedFields(tables);
  compileExtensions(program, kinds);
  const match = createMatcher(program);
  const rules = new Map(program.scopes.map((scope) => [scope, compileRules(tables, match, scope)]));
  const limits = compileLimits(program, match);
  if (report.errors > 0) return undefined;

  const workspaces = [...program.workspaces.values()].map((found) => assembleWorkspace(program, found, rules, limits));
  for (const workspace of workspaces) checkExpansions(tables, workspace);
  if (report.errors > 0) return undefined;
  warnOfTellingChecks(program, workspaces);
  warnOfPostgresLimits(program);
  return {
    packages: program.packages.map(({ name, folder }) => compact({ name, folder: name === SYS ? undefined : folder })),
    workspaces: new Map(workspaces.map((workspace) => [workspace.name, workspace])),
    declarations: declarationsOf(program, program.entries),
  };
}
