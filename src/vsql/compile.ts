import type { App, AppSettings } from '../model/app.js';
import { checkPackages } from './check/checker.js';
import { type ParsedPackage, SYS } from './check/packages.js';
import { type Diagnostic, Report, startOf, toSource } from './diagnostics.js';
import { parseFile } from './syntax/parser.js';

export interface SourceFile {
  path: string;
  text: string;
  /** Why the file could not be read as text. */
  unreadable?: Diagnostic;
}

/** The schema files of one folder. `name` is the last segment of the paths under which it is imported. */
export interface SourcePackage {
  name: string;
  folder?: string;
  files: SourceFile[];
}

/** `app` is absent if any diagnostic is an error. */
export interface Compilation {
  app?: App;
  diagnostics: Diagnostic[];
}

const DEFAULT_APP_WORKSPACES = 10;

function parsePackage({ name, folder, files }: SourcePackage, report: Report): ParsedPackage {
  const sources = files.filter((file) => !file.unreadable).map(({ path, text }) => toSource(path, text));
  const start = sources[0] ? { source: sources[0], offset: 0 } : startOf(folder ?? name);
  const statements = sources.flatMap((source) => parseFile(source, report));
  return { name, folderName: name, folder, start, statements, imports: new Map() };
}

/** Whether the packages are fit to be checked together: each has files and its own name, and `sys` is there. */
function checkInput(name: string, packages: readonly SourcePackage[], report: Report): boolean {
  const before = report.errors;
  const names = new Set<string>();
  for (const found of packages) {
    const at = startOf(found.files[0]?.path ?? found.folder ?? found.name);
    if (names.has(found.name)) report.error(at, `There is already a package named ${found.name}`, 'Rename its folder.');
    if (found.files.length === 0)
      report.error(at, `The package ${found.name} has no schema files`, 'Add a .vsql file.');
    names.add(found.name);
  }
  if (!names.has(SYS)) report.error(startOf(name), 'The built-in package sys is missing');
  return report.errors === before;
}

/** Compiles the packages of an app, `sys` among them. Faults in the input become diagnostics, all at once. */
export function compile(input: Partial<AppSettings> & { name: string; packages: SourcePackage[] }): Compilation {
  const { name, appWorkspaces = DEFAULT_APP_WORKSPACES, quotas = {}, devices = true, packages } = input;
  const report = new Report();
  const unreadable = packages.flatMap(({ files }) => files.flatMap((file) => file.unreadable ?? []));
  const parsed = packages.map((found) => parsePackage(found, report));
  const complete = checkInput(name, packages, report) && unreadable.length === 0;
  const model = complete ? checkPackages(parsed, report) : undefined;
  const diagnostics = [...unreadable, ...report.list()];
  return model ? { app: { name, appWorkspaces, quotas, devices, ...model }, diagnostics } : { diagnostics };
}
