import type { Check, Declaration, Field, Formula, QName } from '../../model/app.js';
import { describePlace, type Place, type Report } from '../diagnostics.js';
import { descriptorTable } from '../syntax/parser.js';
import type { DeclarationNode, FieldNode, Name, RuleNode, Statement, WorkspaceNode } from '../syntax/tree.js';
import { type ParsedPackage, SYS } from './packages.js';

export type Kind = DeclarationNode['kind'];

/** A declared name. */
export type Entry<Of extends Kind = Kind> = {
  [Each in Of]: {
    readonly kind: Each;
    readonly name: QName;
    readonly node: Extract<DeclarationNode, { kind: Each }>;
    readonly scope: Scope;
    /** For a table declared inline, the structure around it. */
    readonly parent?: Entry<'table' | 'type'>;
  };
}[Of];

/** Where statements stand: at the top level of a package, in a workspace's body or in an `ALTER` block. */
export interface Scope {
  readonly package: ParsedPackage;
  /** The name after `ALTER WORKSPACE`. */
  readonly alters?: Name;
  /** Absent at the top level, and in an `ALTER` block whose workspace is unknown. */
  workspace?: Workspace;
  readonly entries: Entry[];
  readonly rules: RuleNode[];
  readonly usedWorkspaces: Name[];
}

export interface Workspace {
  readonly entry: Entry<'workspace'>;
  /** Its body, then its `ALTER` blocks. */
  readonly scopes: Scope[];
  descriptor?: QName;
  /** Its ancestors in the order in which their rules apply, then itself. */
  lineage: ReadonlySet<Workspace>;
  /** Whether an ancestor is missing because of an error. */
  incomplete: boolean;
}

/** All packages of an app, and what has been compiled of them so far. */
export interface Program {
  readonly report: Report;
  readonly packages: readonly ParsedPackage[];
  /** In the order written. */
  readonly entries: Entry[];
  readonly names: Map<ParsedPackage, Map<string, Entry>>;
  readonly scopes: Scope[];
  readonly workspaces: Map<Entry<'workspace'>, Workspace>;
  readonly declarations: Map<Entry, Declaration>;
  /** The structures that lack fields because of an error. */
  readonly damaged: Set<Entry>;
  readonly conditionPlaces: Map<Check | Formula, Place>;
  /** How the fields of tables and types were written. One that is inherited or pasted is the same object. */
  readonly fieldNodes: Map<Field, FieldNode>;
}

/** The entries of these kinds, in the order written. */
export function entriesOf<Of extends Kind>(program: Program, ...kinds: Of[]): Entry<Of>[] {
  return program.entries.filter((entry) => (kinds as Kind[]).includes(entry.kind)) as Entry<Of>[];
}

function openScope(program: Program, owner: ParsedPackage, alters?: Name): Scope {
  const scope: Scope = { package: owner, alters, entries: [], rules: [], usedWorkspaces: [] };
  program.scopes.push(scope);
  return scope;
}

function declare(program: Program, scope: Scope, node: DeclarationNode, parent?: Entry): Entry {
  const { id } = node;
  const entry = { kind: node.kind, name: `${scope.package.name}.${id.text}`, node, scope, parent } as Entry;
  const names = program.names.get(scope.package);
  const first = names?.get(id.text);
  if (first) {
    const hint = `The first is at ${describePlace(first.node.id)}. All declarations of a package share one namespace.`;
    program.report.error(id, `${id.text} is declared twice in the package ${scope.package.name}`, hint);
    program.report.skipped.add(id.text);
  } else names?.set(id.text, entry);
  program.entries.push(entry);
  scope.entries.push(entry);
  if (entry.kind === 'workspace') declareWorkspace(program, entry, !first);
  if (node.kind === 'table' || node.kind === 'type') {
    for (const item of node.items) if (item.kind === 'inline') declare(program, scope, item.table, entry);
  }
  return entry;
}

function descriptorOf(node: WorkspaceNode): Extract<Statement, { kind: 'descriptor' }> | undefined {
  return node.statements.find((statement) => statement.kind === 'descriptor');
}

function declareWorkspace(program: Program, entry: Entry<'workspace'>, isFirst: boolean): void {
  const { node } = entry;
  const body = openScope(program, entry.scope.package);
  const workspace: Workspace = { entry, scopes: [body], lineage: new Set(), incomplete: false };
  body.workspace = workspace;
  program.workspaces.set(entry, workspace);
  const written = descriptorOf(node);
  if (node.abstract && written) {
    const hint = 'Declare it in the workspaces that inherit this one.';
    program.report.error(written.at, 'An abstract workspace cannot have a DESCRIPTOR', hint);
  }
  if (isFirst && (written || !node.abstract)) {
    const table = written?.table ?? descriptorTable(node.id);
    workspace.descriptor = declare(program, body, table).name;
  }
  declareAll(program, body, node.statements);
}

function checkPlacement({ report }: Program, scope: Scope, node: DeclarationNode): void {
  if (node.kind === 'role' && !scope.workspace && !scope.alters) {
    const hint = 'To share it, declare it in an ABSTRACT WORKSPACE that the others inherit.';
    report.error(node.id, 'ROLE must be inside a workspace', hint);
  }
  if (node.kind === 'storage' && scope.package.name !== SYS) {
    report.error(node.id, 'Only the sys package can declare a STORAGE');
  }
}

function declareAll(program: Program, scope: Scope, statements: readonly Statement[]): void {
  for (const statement of statements) {
    if ('right' in statement) scope.rules.push(statement);
    else if (statement.kind === 'useWorkspace') scope.usedWorkspaces.push(statement.name);
    else if (statement.kind === 'alter') {
      declareAll(program, openScope(program, scope.package, statement.name), statement.statements);
    } else if ('id' in statement) {
      checkPlacement(program, scope, statement);
      declare(program, scope, statement);
    }
  }
}

/** Enters every declaration of the packages under its name. */
export function declareProgram(packages: readonly ParsedPackage[], report: Report): Program {
  const program: Program = {
    report,
    packages,
    entries: [],
    names: new Map(packages.map((found) => [found, new Map()])),
    scopes: [],
    workspaces: new Map(),
    declarations: new Map(),
    damaged: new Set(),
    conditionPlaces: new Map(),
    fieldNodes: new Map(),
  };
  for (const found of packages) declareAll(program, openScope(program, found), found.statements);
  return program;
}
