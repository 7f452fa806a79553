/** The files that an app is made from. They are polled, which sees every way of saving on every file system. */
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';

const SCHEMA_FILE = /\.v?sql$/i;
const EXTENSIONS_FILE = /^extensions\.(ts|js|mjs)$/;
const RELATIVE_IMPORT = /\b(?:from|import|require)\s*\(?\s*['"`](\.\.?(?:\/[^'"`\n]*)?)['"`]/g;
const ENDINGS = ['.ts', '.mts', '.cts', '.js', '.mjs', '.cjs', '.json'];

export interface Source {
  /** Differs after every save. */
  readonly stamp: string;
  readonly imports: readonly string[];
}

/** By absolute path. */
export type Sources = ReadonlyMap<string, Source>;

/** Any file may be gone or unreadable for a moment while it is being saved. */
function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function namesIn(folder: string): string[] {
  return (attempt(() => readdirSync(folder)) ?? []).filter((name) => !name.startsWith('.') && name !== 'node_modules');
}

/** Every file that the relative imports of a module could mean, so that one is noticed when it appears. */
function importsOf(file: string): string[] {
  const text = attempt(() => readFileSync(file, 'utf8')) ?? '';
  return [...text.matchAll(RELATIVE_IMPORT)]
    .map(([, specifier = '']) => resolve(dirname(file), specifier))
    .filter((path) => !path.includes('extensions.gen') && !path.includes(`${sep}node_modules${sep}`))
    .flatMap((path) => [
      path,
      path.replace(/\.([cm]?)js$/, '.$1ts'),
      ...ENDINGS.flatMap((ending) => [path + ending, join(path, `index${ending}`)]),
    ]);
}

/** Finds app.json, the schema files, the extensions and what they import. Only changed files are read again. */
export function findSources(appFolder: string, earlier: Sources = new Map()): Sources {
  const root = resolve(appFolder);
  const folders = [root, ...namesIn(root).map((name) => join(root, name))];
  const paths = new Set([join(root, 'app.json')]);
  for (const folder of folders) {
    for (const name of namesIn(folder)) {
      if (SCHEMA_FILE.test(name) || EXTENSIONS_FILE.test(name)) paths.add(join(folder, name));
    }
  }
  const sources = new Map<string, Source>();
  for (const path of paths) {
    const stats = attempt(() => statSync(path, { throwIfNoEntry: false }));
    if (!stats?.isFile()) continue;
    const stamp = [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join();
    const known = earlier.get(path);
    const source =
      known?.stamp === stamp ? known : { stamp, imports: /\.[cm]?[jt]s$/.test(path) ? importsOf(path) : [] };
    sources.set(path, source);
    for (const imported of source.imports) paths.add(imported);
  }
  return sources;
}

/** The files that were saved, added or removed in between. */
export function changedFiles(before: Sources, after: Sources): string[] {
  const paths = new Set([...before.keys(), ...after.keys()]);
  return [...paths].filter((path) => before.get(path)?.stamp !== after.get(path)?.stamp);
}
