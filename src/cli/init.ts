/** `veranda init`: copies templates/app, and adds the files that depend on where the app is. */
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import type { Command } from 'commander';
import { compileApp } from '../host/apps.js';
import type { Quotas } from '../model/app.js';
import { badRequest } from '../model/error.js';
import { subcommand } from './options.js';
import { writeExtensionTypes } from './schema-commands.js';

interface Manifest {
  readonly dependencies?: Record<string, string>;
  readonly devDependencies?: Record<string, string>;
}

const ROOT = dirname(createRequire(import.meta.url).resolve('veranda/package.json'));
const SCRIPTS = { dev: 'veranda dev .', test: 'node --test' };
/** To check the app's types, and to run a script of its own. */
const TOOLS = ['@types/node', 'jiti', 'typescript'];
/** Anyone can sign up to an app, so a new one starts with bounds. */
const QUOTAS: Quotas = { workspacesPerLogin: 10, rowsPerWorkspace: 1_000_000, blobBytesPerWorkspace: 1_000_000_000 };
/** A project may have these already. Any other file that is in the way stops the command. */
const MAY_EXIST = ['package.json', 'tsconfig.json', '.gitignore'];

const readManifest = (folder: string): Manifest => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
const json = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;
const shellWord = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;

function nameOf(folder: string): string {
  const plain = basename(folder).normalize('NFKD').replaceAll(/\p{M}/gu, '').toLowerCase();
  return (plain.match(/[a-z0-9]+/g) ?? ['app']).join('-').slice(0, 64);
}

/** The nearest folder, from this one up, in which Veranda is installed. */
function findInstallation(folder: string): string | undefined {
  if (existsSync(join(folder, 'node_modules', 'veranda'))) return folder;
  return dirname(folder) === folder ? undefined : findInstallation(dirname(folder));
}

/** Where npm gets Veranda: from where the surrounding project got it, or else from the copy that is running. */
function sourceFor(folder: string): string {
  const local = (path: string): string => `file:${relative(folder, path).replaceAll(sep, '/')}`;
  const project = findInstallation(folder);
  if (!project || !existsSync(join(project, 'package.json'))) return local(ROOT);
  const { dependencies, devDependencies } = readManifest(project);
  const source = dependencies?.veranda ?? devDependencies?.veranda ?? '';
  if (source.startsWith('file:')) return local(resolve(project, source.slice('file:'.length)));
  return source.includes('/') ? source : local(ROOT);
}

function filesFor(folder: string): Map<string, string> {
  const template = join(ROOT, 'templates', 'app');
  const copies = readdirSync(template, { recursive: true, encoding: 'utf8' })
    .filter((path) => statSync(join(template, path)).isFile())
    .map((path) => [path, readFileSync(join(template, path), 'utf8')] as const);
  const name = nameOf(folder);
  const { dependencies: ours } = readManifest(ROOT);
  const manifest = {
    name,
    private: true,
    type: 'module',
    scripts: SCRIPTS,
    dependencies: { veranda: sourceFor(folder) },
    devDependencies: Object.fromEntries(TOOLS.map((tool) => [tool, ours?.[tool]])),
  };
  return new Map([
    ['app.json', json({ name: `acme/${name}`, quotas: QUOTAS })],
    ...copies,
    ['package.json', json(manifest)],
    ['.gitignore', 'node_modules/\ndata/\n'],
  ]);
}

function nextSteps(folder: string, kept: readonly string[]): string[] {
  const path = relative('.', folder);
  const isOwnProject = !kept.includes('package.json');
  const install = isOwnProject ? 'npm install' : `npm install ${shellWord(sourceFor(folder))}`;
  return [
    ...(path ? [`cd ${shellWord(path.startsWith('-') ? `./${path}` : path)}`] : []),
    ...(findInstallation(folder) ? [] : [install]),
    ...(isOwnProject ? [] : Object.entries(SCRIPTS).map(([name, line]) => `npm pkg set scripts.${name}="${line}"`)),
    'npm test',
    'npm run dev',
  ];
}

async function init(given: string): Promise<void> {
  const folder = resolve(given);
  const files = filesFor(folder);
  const types = join('shop', 'extensions.gen.ts');
  const kept = [...files.keys(), types].filter((path) => existsSync(join(folder, path)));
  const inTheWay = kept.filter((path) => !MAY_EXIST.includes(path));
  if (inTheWay.length > 0) {
    throw badRequest(`${given} already has ${inTheWay.join(', ')}, so nothing was written. Name another folder.`);
  }
  for (const path of kept) files.delete(path);
  try {
    for (const path of files.keys()) mkdirSync(dirname(join(folder, path)), { recursive: true });
    for (const [path, text] of files) writeFileSync(join(folder, path), text, { flag: 'wx' });
  } catch (error) {
    throw badRequest(`The app cannot be written to ${given}: ${(error as Error).message}`);
  }
  const { app } = compileApp(folder);
  await writeExtensionTypes(app);

  const indented = (lines: readonly string[]): string => lines.map((line) => `  ${line}`).join('\n');
  console.log(`Created the app ${app.name} in ${folder}:\n${indented([...files.keys(), types].sort())}`);
  if (kept.length > 0) console.log(`Left as they were: ${kept.join(', ')}`);
  if (kept.includes('.gitignore')) console.log('Add data/ to .gitignore: it will hold the database and its keys.');
  console.log(`\nNext:\n${indented(nextSteps(folder, kept))}`);
}

export function addInitCommand(program: Command): void {
  const description = 'create a small working app, with a test; no file is overwritten';
  subcommand(program, 'init <dir>', description, 'veranda init store', 'veranda init .').action(init);
}
