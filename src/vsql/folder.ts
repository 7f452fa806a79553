import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { type Compilation, compile, type SourcePackage } from './compile.js';
import { type Diagnostic, diagnosticAt, Report, startOf, toSource } from './diagnostics.js';
import { MANIFEST_EXAMPLE, readManifest } from './manifest.js';
import { readTextFile } from './text-file.js';

const MANIFEST = 'app.json';
const SCHEMA_FILE = /\.v?sql$/i;

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** Editors and archivers leave hidden copies of files, such as `._shop.vsql`. */
function visibleNames(folder: string): string[] {
  return readdirSync(folder)
    .filter((name) => !name.startsWith('.') && name !== 'node_modules')
    .sort();
}

function schemaFiles(folder: string): string[] {
  return visibleNames(folder)
    .filter((name) => SCHEMA_FILE.test(name))
    .map((name) => join(folder, name))
    .filter((path) => !isFolder(path));
}

/** Reads the `.vsql` and `.sql` files of a folder, sorted by name. It throws if the folder cannot be listed. */
export function readPackage(folder: string): SourcePackage {
  const absolute = resolve(folder);
  return { name: basename(absolute), folder: absolute, files: schemaFiles(folder).map(readTextFile) };
}

function readPackages(appFolder: string, report: Report): SourcePackage[] {
  const strays = schemaFiles(appFolder);
  for (const path of strays) {
    const hint = `Move it into a folder named after its package, such as ${join(appFolder, 'main')}.`;
    report.error(startOf(path), `A schema file cannot lie beside ${MANIFEST}`, hint);
  }
  const packages = visibleNames(appFolder)
    .map((name) => join(appFolder, name))
    .filter(isFolder)
    .map(readPackage)
    .filter(({ files }) => files.length > 0);
  if (packages.length + strays.length === 0) {
    const hint = `Add a folder for each package, with a file such as ${join(appFolder, 'main', 'main.vsql')}.`;
    report.error(startOf(appFolder), 'The app has no schema files', hint);
  }
  return packages;
}

/** Why a path is not an app at all, if so. */
function notAnApp(appFolder: string): Diagnostic | undefined {
  const refuse = (message: string, hint: string): Diagnostic =>
    diagnosticAt('error', startOf(appFolder), message, hint);
  if (!isFolder(appFolder)) {
    const message = existsSync(appFolder) ? 'This is a file, not an app folder' : 'The app folder does not exist';
    return refuse(message, `Name the folder that holds ${MANIFEST}.`);
  }
  if (existsSync(join(appFolder, MANIFEST))) return undefined;
  const parent = dirname(resolve(appFolder));
  const hint = existsSync(join(parent, MANIFEST))
    ? `This looks like a package. Its app is ${parent}.`
    : `Create it with ${MANIFEST_EXAMPLE}`;
  return refuse(`The folder has no ${MANIFEST}`, hint);
}

/** Compiles the app in a folder: `app.json`, and one subfolder for each package. `builtIn` holds `sys`. */
export function compileFolder(appFolder: string, builtIn: SourcePackage[]): Compilation {
  const refusal = notAnApp(appFolder);
  if (refusal) return { diagnostics: [refusal] };
  const report = new Report();
  let own: SourcePackage[] = [];
  try {
    own = readPackages(appFolder, report);
  } catch (error) {
    report.error(startOf(appFolder), `The app cannot be read: ${(error as Error).message}`);
  }
  const foundAllFiles = report.errors === 0;
  const { path, text, unreadable } = readTextFile(join(appFolder, MANIFEST));
  const manifest = unreadable ? undefined : readManifest(toSource(path, text), report);
  const packages = [...builtIn.map(({ name, files }) => ({ name, files })), ...own];
  const compiled = foundAllFiles ? compile({ name: appFolder, ...manifest, packages }) : undefined;
  const diagnostics = [...(unreadable ? [unreadable] : []), ...report.list(), ...(compiled?.diagnostics ?? [])];
  return manifest && compiled?.app ? { app: compiled.app, diagnostics } : { diagnostics };
}
