import { execFile } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import * as client from '../../src/client.js';
import * as library from '../../src/index.js';
import * as testing from '../../src/testing.js';
import { veranda } from '../support/command.js';
import { linkDependencies } from '../support/dev.js';
import { writeFiles } from '../support/folders.js';
import { optionsIn, routesIn } from './recording/listings.mjs';
import { fileOf, RELEASES } from './releases.js';

const MODULES = { veranda: library, 'veranda/client': client, 'veranda/testing': testing };

const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));
const missing = (released, present) => released.filter((name) => !present.includes(name));

/** What the compiler has to say about a folder. */
function typeErrors(folder) {
  const compilerOptions = { strict: true, target: 'es2023', module: 'nodenext', noEmit: true, skipLibCheck: true };
  writeFiles({ 'tsconfig.json': JSON.stringify({ compilerOptions: { ...compilerOptions, types: ['node'] } }) }, folder);
  return new Promise((done) => {
    execFile(process.execPath, [resolve('node_modules/typescript/bin/tsc')], { cwd: folder }, (failure, output) =>
      done(output || (failure?.message ?? '')),
    );
  });
}

describe.each(RELEASES)('release %s', (release) => {
  const { entries, exports, commands, routes } = readJson(fileOf(release, 'interfaces.json'));

  test('all that it exported can still be imported', () => {
    expect(missing(entries, Object.keys(readJson('package.json').exports))).toEqual([]);
    for (const [name, { values }] of Object.entries(exports))
      expect(missing(values, Object.keys(MODULES[name])), name).toEqual([]);
  });

  test('its routes are still declared', () => {
    expect(missing(routes, routesIn('openapi'))).toEqual([]);
  });

  test('its subcommands still have their flags and variables', async () => {
    const check = async ([command, options]) => {
      const { stdout } = await veranda([...command.split(' '), '--help']);
      expect(stdout).toContain(`Usage: veranda ${command}`);
      expect(missing(options, optionsIn(stdout)), command).toEqual([]);
    };
    await Promise.all(Object.entries(commands).map(check));
  });

  test('extensions written for it, and the types that it exported, still compile', async () => {
    const project = writeFiles({ 'package.json': '{"type":"module"}' });
    for (const [name, { types }] of Object.entries(exports))
      writeFiles({ [`uses/${name}.ts`]: `import type { ${types} } from '${name}';` }, project);
    cpSync(fileOf(release, 'app'), join(project, 'app'), { recursive: true });
    linkDependencies(project);
    expect(await typeErrors(project)).toBe('');
  });
});
