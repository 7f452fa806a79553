import type { QName } from '../../model/app.js';
import { closest, didYouMean, eitherOf } from '../suggest.js';
import { type Name, spell } from '../syntax/tree.js';
import { type ParsedPackage, SYS } from './packages.js';
import type { Entry, Kind, Program, Scope } from './program.js';

/** Why something cannot be used. */
export interface Problem {
  readonly message: string;
  readonly hint?: string;
}

/** Looking for a similar name reads a whole package, so it stops after this many. */
const MAX_SEARCHES = 100;

const searches = new WeakMap<Program, number>();

/** Whether there is still time to look for a similar name. */
export function maySearch(program: Program): boolean {
  const count = searches.get(program) ?? 0;
  searches.set(program, count + 1);
  return count < MAX_SEARCHES;
}

function sysPackage(program: Program): ParsedPackage | undefined {
  return program.packages.find(({ name }) => name === SYS);
}

/** A declaration of the `sys` package. */
export function sysEntry(program: Program, id: string): Entry | undefined {
  const sys = sysPackage(program);
  return sys && program.names.get(sys)?.get(id);
}

function packageNamed(program: Program, scope: Scope, qualifier: string | undefined): ParsedPackage | undefined {
  if (qualifier === undefined || qualifier === scope.package.name) return scope.package;
  return qualifier === SYS ? sysPackage(program) : scope.package.imports.get(qualifier);
}

/** What a name stands for, of whatever kind, and visible or not. */
export function peekEntry(program: Program, scope: Scope, name: Name): Entry | undefined {
  const owner = packageNamed(program, scope, name.qualifier);
  return owner && program.names.get(owner)?.get(name.text);
}

/** Whether the workspace around `scope` contains the entry. After an error that hides the answer, it does. */
export function isMember(scope: Scope, entry: Entry): boolean {
  const [here, there] = [scope.workspace, entry.scope.workspace];
  return !here || !there || here.incomplete || here.lineage.has(there);
}

function visibilityProblem(scope: Scope, entry: Entry): Problem | undefined {
  const home = entry.scope.workspace?.entry;
  if (entry.kind === 'tag') {
    const near = entry.scope.alters || entry.scope.workspace === scope.workspace || !scope.workspace;
    if (near && entry.scope.package === scope.package) return undefined;
    const hint = 'A tag is not inherited or imported. Declare one in this workspace.';
    return { message: `The tag ${entry.name} cannot be used here`, hint };
  }
  if (!home || entry.kind === 'workspace' || entry.scope.alters || isMember(scope, entry)) return undefined;
  return {
    message: `${entry.name} belongs to the workspace ${home.name} and is not visible here`,
    hint: home.node.abstract
      ? `Add ${home.name} to this workspace's INHERITS.`
      : 'To share it, move it to an ABSTRACT WORKSPACE that both inherit.',
  };
}

function suggest(program: Program, scope: Scope, name: Name, kinds: readonly Kind[]): string | undefined {
  if (!maySearch(program)) return undefined;
  const prefixes = new Map<string, string>();
  const reachable = [packageNamed(program, scope, name.qualifier), scope.package, sysPackage(program)];
  for (const owner of new Set([...reachable, ...scope.package.imports.values()])) {
    for (const [id, entry] of (owner && program.names.get(owner)) ?? []) {
      if (prefixes.has(id) || !kinds.includes(entry.kind)) continue;
      if (entry.kind === 'tag' && owner !== scope.package) continue;
      prefixes.set(id, owner === scope.package ? '' : `${owner?.name}.`);
    }
  }
  const best = prefixes.has(name.text) ? name.text : closest(name.text, prefixes.keys());
  return best === undefined ? undefined : `Did you mean ${prefixes.get(best)}${best}?`;
}

/** Finds a name, or says why not. `undefined` means that the cause has been reported already. */
export function lookUp<Of extends Kind>(
  program: Program,
  scope: Scope,
  name: Name,
  kinds: readonly Of[],
): Entry<Of> | Problem | undefined {
  const { skipped } = program.report;
  const { qualifier } = name;
  if (qualifier !== undefined && !packageNamed(program, scope, qualifier)) {
    const { imports } = scope.package;
    if (imports.has(qualifier) || skipped.has('IMPORT')) return undefined;
    const guess = didYouMean(qualifier, [SYS, scope.package.name, ...imports.keys()]);
    return { message: `Unknown package ${qualifier}`, hint: guess ?? `Add IMPORT SCHEMA '${qualifier}'; to this one.` };
  }
  const entry = peekEntry(program, scope, name);
  const fits = entry && (kinds as readonly Kind[]).includes(entry.kind);
  const problem = fits ? visibilityProblem(scope, entry) : undefined;
  if (fits && !problem) return entry as Entry<Of>;
  if (skipped.has(name.text)) return undefined;
  if (problem) return problem;
  const wanted = eitherOf(kinds);
  const message = entry ? `${spell(name)} is a ${entry.kind}, not a ${wanted}` : `Unknown ${wanted} ${spell(name)}`;
  return { message, hint: suggest(program, scope, name, kinds) };
}

/** Finds a name, and reports an error if it is unknown, not visible or of another kind. */
export function resolve<Of extends Kind>(
  program: Program,
  scope: Scope,
  name: Name,
  ...kinds: Of[]
): Entry<Of> | undefined {
  const found = lookUp(program, scope, name, kinds);
  return found && 'message' in found ? program.report.error(name, found.message, found.hint) : found;
}

/** The tags of a `WITH` clause, each once. */
export function resolveTags(program: Program, scope: Scope, tags: readonly Name[]): QName[] {
  return [...new Set(tags.flatMap((tag) => resolve(program, scope, tag, 'tag')?.name ?? []))];
}

/** What to say about a field that a structure does not have. */
export function unknownField(program: Program, owner: QName, field: string, known: Iterable<string>): Problem {
  return { message: `${owner} has no field ${field}`, hint: maySearch(program) ? didYouMean(field, known) : undefined };
}
