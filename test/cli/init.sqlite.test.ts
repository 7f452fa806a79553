import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { ok, request } from '../support/client.js';
import { serve, veranda } from '../support/command.js';
import { temporaryFolder, writeFiles } from '../support/folders.js';

const folder = join(temporaryFolder(), 'My Café');
const read = (...path) => readFileSync(join(...path), 'utf8');
let created;
beforeAll(async () => {
  created = await veranda(['init', 'My Café'], { cwd: join(folder, '..') });
});

test('a new app is served with no install, and depends on the copy of Veranda that made it', async () => {
  expect(created.stdout).toContain("cd 'My Café'\n  npm install\n  npm test\n  npm run dev");
  const source = JSON.parse(read(folder, 'package.json')).dependencies.veranda;
  expect(resolve(folder, source.replace(/^file:/, ''))).toBe(resolve('.'));
  const server = await serve([folder, '--data', temporaryFolder()]);
  onTestFinished(() => server.stop());
  const page = `${server.url}/api/v2/apps/acme/my-cafe/schemas/shop.Store/roles/shop.Clerk`;
  expect(JSON.stringify(await ok(request('GET', page)))).toContain('"listItems"');
  expect(Object.keys(JSON.parse(read(folder, 'app.json')).quotas)).toHaveLength(3);
  expect(server.logs.filter(({ level }) => level !== 'info')).toEqual([]);
});

test("a project's own files are kept, and an app inside it gets Veranda from the same place", async () => {
  const own = { 'package.json': '{"dependencies":{"veranda":"file:v.tgz"}}', '.gitignore': 'mine' };
  const cwd = writeFiles({ ...own, 'node_modules/veranda/package.json': '{}' });
  const { code, stdout } = await veranda(['init', '.'], { cwd });
  expect(code).toBe(0);
  expect(stdout).toContain('npm pkg set scripts.dev');
  expect(stdout).not.toContain('npm install');
  for (const [path, text] of Object.entries(own)) expect(read(cwd, path)).toBe(text);
  await veranda(['init', 'inner'], { cwd });
  expect(JSON.parse(read(cwd, 'inner/package.json')).dependencies).toEqual({ veranda: 'file:../v.tgz' });
});

test.each([
  ['.', 'already has app.json'],
  ['app.json', 'cannot be written'],
])('init %s writes nothing where a file is in the way', async (target, message) => {
  const cwd = writeFiles({ 'app.json': 'mine' });
  expect(await veranda(['init', target], { cwd })).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  expect([readdirSync(cwd), read(cwd, 'app.json')]).toEqual([['app.json'], 'mine']);
});

describe('files as people save them', () => {
  const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');
  const documentOf = (name, saveSchema, saveManifest = saveSchema) => {
    const files = {
      'app.json': saveManifest(read(folder, 'app.json')),
      'shop/shop.vsql': saveSchema(read(folder, 'shop/shop.vsql').replace('on the shelf', 'au café, süß')),
    };
    return veranda(['openapi', writeFiles(files, join(temporaryFolder(), name)), 'shop.Store', 'shop.Clerk']);
  };
  let clean;
  beforeAll(async () => {
    clean = await documentOf('clean', String);
    expect(clean.stdout).toContain('au café, süß');
  });

  test.each([
    ['a folder with spaces', String],
    ['a BOM', (text) => `\uFEFF${text}`],
    ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['UTF-16 with CRLF', (text) => utf16(text.replaceAll('\n', '\r\n'))],
    ['big-endian UTF-16', (text) => utf16(text).swap16()],
  ])('%s gives the same document', async (name, save) => {
    expect(await documentOf(name, save)).toEqual(clean);
  });

  test.each([
    ['a schema in Latin-1', (text) => Buffer.from(text, 'latin1'), String, /shop\.vsql.*not valid UTF-8/s],
    ['app.json in UTF-16 without a mark', String, (text) => utf16(text).subarray(2), /app\.json.*byte-order mark/s],
  ])('%s is refused with its cause', async (_, saveSchema, saveManifest, message) => {
    const result = await documentOf('odd', saveSchema, saveManifest);
    expect(result).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(message) });
  });
});

test('every command has --help with an example, and is in the manual', async () => {
  const visit = async (words) => {
    const { code, stdout } = await veranda([...words, '--help']);
    expect(code).toBe(0);
    expect(stdout).toMatch(new RegExp(`Examples?:\\n  veranda ${words.join(' ')}`));
    expect(read('docs/command.md')).toContain(`| \`${words.join(' ')}`);
    const names = (stdout.split('Commands:')[1]?.split('\n\n')[0] ?? '').match(/(?<=^ {2})\w+/gm) ?? [];
    const found = [words.join(' ')];
    for (const name of names) if (name !== 'help') found.push(...(await visit([...words, name])));
    return found;
  };
  expect(await visit([])).toEqual(expect.arrayContaining(['init', 'dev', 'client', 'serve', 'user add']));
});
