import { quote } from '../../model/error.js';
import { describePlace, type Place, type Report } from '../diagnostics.js';
import { didYouMean } from '../suggest.js';
import { isIdentifier } from '../syntax/lexer.js';
import type { ApplicationNode, ImportNode, Statement } from '../syntax/tree.js';

export const SYS = 'sys';

/** A package with the statements of all its files. */
export interface ParsedPackage {
  readonly folderName: string;
  readonly folder?: string;
  /** The start of its first file. */
  readonly start: Place;
  readonly statements: readonly Statement[];
  /** The prefix of its qualified names: the name under which the application uses it. */
  name: string;
  /** The packages that it can name. `undefined` stands for an import that has been reported as broken. */
  readonly imports: Map<string, ParsedPackage | undefined>;
}

interface Application {
  readonly owner: ParsedPackage;
  readonly node: ApplicationNode;
}

function findApplication(packages: readonly ParsedPackage[], report: Report): Application | undefined {
  const [first, ...others] = packages.flatMap((owner) =>
    owner.statements.flatMap((node) => (node.kind === 'application' ? [{ owner, node }] : [])),
  );
  const blamed = packages.find(({ name }) => name !== SYS) ?? packages[0];
  if (!first) {
    const hint = 'Add APPLICATION name(); to the main package, with a USE for every other package.';
    return blamed && report.missing('APPLICATION', blamed.start, 'No package declares the APPLICATION', hint);
  }
  for (const { node } of others) {
    report.error(node.at, 'An app has only one APPLICATION', `The first is at ${describePlace(first.node.at)}.`);
  }
  return others.length === 0 ? first : undefined;
}

function lastSegment({ path }: ImportNode): string {
  return path.text.slice(path.text.lastIndexOf('/') + 1);
}

/** Fills every package's `imports`, and names an imported package as its first import does. */
function linkImports(packages: readonly ParsedPackage[], main: ParsedPackage | undefined, report: Report): void {
  const byFolder = new Map(packages.map((found) => [found.folderName, found]));
  const firstImports = new Map<ParsedPackage, { local: string; at: Place }>();
  for (const importer of packages) {
    const paths = new Map<string, string>();
    const nodes = importer.statements.filter((node) => node.kind === 'import');
    for (const node of nodes) {
      const segment = lastSegment(node);
      const local = node.alias?.text ?? segment;
      const at = node.alias ?? node.path;
      const imported = byFolder.get(segment) ?? byFolder.get(local);
      const first = imported && firstImports.get(imported);
      const earlierPath = paths.get(local) ?? node.path.text;
      paths.set(local, earlierPath);
      if (!importer.imports.has(local)) importer.imports.set(local, imported);
      if (!isIdentifier(local)) {
        report.error(at, `${quote(local)} cannot be the name of a package`, 'Give it another one with AS.');
        report.skipped.add('IMPORT').add('USE');
      } else if (local === importer.name || (local === SYS && segment !== SYS)) {
        report.error(at, `An import cannot be named ${local}: that is ${local === SYS ? 'built in' : 'this package'}`);
      } else if (earlierPath !== node.path.text) {
        report.error(at, `${local} already stands for ${quote(earlierPath)}`, 'Give one of them another name with AS.');
      } else if (!imported) {
        const hint = didYouMean(segment, byFolder.keys()) ?? `Put its files in a folder ${segment} beside this one.`;
        report.error(node.path, `The package ${quote(node.path.text)} is not found`, hint);
      } else if (first && first.local !== local) {
        const message = `This package is imported as ${first.local} at ${describePlace(first.at)}, and here as ${local}`;
        report.error(at, message, 'A package has one name in the whole app.');
      } else if (!first) {
        firstImports.set(imported, { local, at });
        if (imported !== main && imported.name !== SYS) imported.name = local;
      }
    }
    // A package with an alias also answers to the last segment of its path.
    for (const node of nodes) {
      const segment = lastSegment(node);
      if (!importer.imports.has(segment)) importer.imports.set(segment, importer.imports.get(node.alias?.text ?? ''));
    }
  }
}

function usedPackages({ owner, node }: Application, report: Report): Set<ParsedPackage> {
  const used = new Set<ParsedPackage>();
  for (const use of node.uses) {
    const found = owner.imports.get(use.text);
    if (use.text === owner.name || (found && used.has(found))) {
      report.error(use, `The package ${use.text} is already part of the application`, 'Remove this USE.');
    } else if (!owner.imports.has(use.text)) {
      const hint = didYouMean(use.text, owner.imports.keys()) ?? `Add IMPORT SCHEMA '${use.text}'; above.`;
      report.missing('IMPORT', use, `The package ${use.text} is not imported`, hint);
      report.skipped.add('USE');
    } else if (!found) report.skipped.add('USE');
    else if (found.name !== SYS && found !== owner) {
      used.add(found);
      found.name = use.text;
    }
  }
  return used;
}

function reportUnused(unused: ParsedPackage, { owner, node }: Application, report: Report): void {
  const { name, folderName } = unused;
  const imported = [...owner.imports.values()].includes(unused);
  const statement = `IMPORT SCHEMA '${folderName}'${name === folderName ? '' : ` AS ${name}`};`;
  const hint = imported
    ? `Add USE ${name}; to it.`
    : `Add ${statement} above it and USE ${name}; to it, or move the folder ${folderName} out of the app.`;
  if (!report.skipped.has(name)) report.missing('USE', node.at, `The APPLICATION does not USE ${name}`, hint);
}

/**
 * Connects the packages through their imports and gives each its name. They come back in the order in which their
 * `ALTER` blocks apply: `sys`, those that the application uses, and last its own.
 */
export function linkPackages(packages: readonly ParsedPackage[], report: Report): ParsedPackage[] {
  const application = findApplication(packages, report);
  const main = application?.owner;
  const sys = packages.filter(({ name }) => name === SYS);
  const others = packages.filter((found) => found.name !== SYS && found !== main);
  // The main package goes first, because its imports name the others.
  linkImports(main ? [main, ...sys, ...others] : packages, main, report);
  if (!application || !main) return [...sys, ...others];
  if (!isIdentifier(main.name)) {
    const hint = 'Rename the folder: its name starts every qualified name, so it takes only letters, digits and _.';
    report.error(application.node.at, `${quote(main.name)} cannot be the name of a package`, hint);
  }
  const used = usedPackages(application, report);
  for (const found of others) if (!used.has(found)) reportUnused(found, application, report);
  return [...new Set([...sys, ...used, ...others, main])];
}
