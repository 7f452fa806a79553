import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { compileFolder } from '../../src/vsql/index.js';
import { sys } from './compiling.js';

const scratch = mkdtempSync(join(tmpdir(), 'veranda-vsql-'));
afterAll(() => rmSync(scratch, { recursive: true }));

const MANIFEST = '{\n"name": "acme/store"\n}\n';
const SCHEMA = "APPLICATION shop();\n-- Café\n-- 菜单\nWORKSPACE Store (\nTYPE T (A text DEFAULT 'a\nb'));\n";

function folderWith(changes: Record<string, string | Buffer | undefined>) {
  const folder = mkdtempSync(join(scratch, 'app-'));
  for (const [path, content] of Object.entries({ 'app.json': MANIFEST, 'shop/shop.vsql': SCHEMA, ...changes })) {
    if (content === undefined) continue;
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

function outcome(folder: string) {
  const { app, diagnostics } = compileFolder(folder, [sys]);
  const lines = diagnostics.map(
    (found) => `${relative(folder, found.file)}:${found.line}:${found.column} ${found.message} | ${found.hint}`,
  );
  return { app, lines };
}

test('an app is its manifest and the folders that hold schema files', () => {
  const folder = folderWith({
    'app.json': '{"$schema": "x", "name": "acme/store-2", "appWorkspaces": 3}',
    'shop/shop.vsql': 'APPLICATION shop(USE stock); WORKSPACE Store INHERITS stock.Stock ();',
    'shop/imports.sql': "IMPORT SCHEMA 'example.org/any/stock';",
    'shop/._shop.vsql': '\0\0',
    'stock/stock.vsql': 'ABSTRACT WORKSPACE Stock ()',
    'web/index.html': '<p>',
    '.old/shop.vsql': 'broken',
    'node_modules/x.sql': 'broken',
  });
  const { app, lines } = outcome(relative('.', folder));
  expect(lines).toEqual([]);
  expect(app).toMatchObject({ name: 'acme/store-2', appWorkspaces: 3 });
  expect(app.packages).toStrictEqual([
    { name: 'sys' },
    { name: 'stock', folder: join(folder, 'stock') },
    { name: 'shop', folder: join(folder, 'shop') },
  ]);
});

test('an unknown key of app.json is a warning, and there are 10 app workspaces by default', () => {
  const { app, lines } = outcome(folderWith({ 'app.json': '{"name": "acme/store",\n "appworkspaces": 3}' }));
  expect(lines).toEqual([expect.stringMatching(/^app.json:2:2 .*Did you mean appWorkspaces/)]);
  expect(app.appWorkspaces).toBe(10);
});

test('a misspelt quota is a warning, and sets none', () => {
  const { app, lines } = outcome(folderWith({ 'app.json': '{"name": "a/b", "quotas": {"rowPerWorkspace": 3}}' }));
  expect(lines).toEqual([expect.stringMatching(/Did you mean rowsPerWorkspace/)]);
  expect([app.quotas, app.devices]).toEqual([{}, true]);
});

describe('encodings', () => {
  const utf16 = (text: string) => Buffer.from(`\uFEFF${text}`, 'utf16le');

  test.each([
    ['UTF-8 with a byte-order mark', (text: string) => `\uFEFF${text}`],
    ['UTF-16 LE', utf16],
    ['UTF-16 BE', (text: string) => utf16(text).swap16()],
    ['CRLF', (text: string) => text.replaceAll('\n', '\r\n')],
    ['CR', (text: string) => text.replaceAll('\n', '\r')],
  ])('%s reads like plain UTF-8', (_, encode) => {
    const { app, lines } = outcome(folderWith({ 'app.json': encode(MANIFEST), 'shop/shop.vsql': encode(SCHEMA) }));
    expect(lines).toEqual([]);
    expect(app.name).toBe('acme/store');
    expect(app.workspaces.get('shop.Store').description).toBe('Café\n菜单');
    expect(app.declarations.get('shop.T').fields.get('A').default).toBe('a\nb');
  });
});

// biome-ignore format: one case a line
describe('a folder that is no valid app', () => {
  test.each<[string, Record<string, string | Buffer | undefined>, RegExp]>([
    ['Latin-1', { 'shop/shop.vsql': Buffer.from('APPLICATION shop();\r\n-- Café au lait', 'latin1') }, /^shop.shop.vsql:2:7 .*Latin-1.*Save it as UTF-8/],
    ['UTF-16 without a byte-order mark', { 'app.json': Buffer.from(MANIFEST, 'utf16le') }, /^app.json:1:1 .*UTF-16 without a byte-order mark/],
    ['UTF-16 cut in half', { 'shop/shop.vsql': Buffer.from([0xff, 0xfe, 0x41]) }, /not valid UTF-16/],
    ['UTF-32', { 'shop/shop.vsql': Buffer.from([0xff, 0xfe, 0, 0, 0x41, 0, 0, 0]) }, /UTF-32/],
    ['no app.json', { 'app.json': undefined }, /has no app.json.*"name"/],
    ['bad JSON', { 'app.json': '{\n"name": "acme/store",\n}' }, /^app.json:3:1 .*not valid JSON.*trailing commas/],
    ['no object', { 'app.json': 'null' }, /must hold an object/],
    ['no name', { 'app.json': '{}' }, /needs a "name"/],
    ['a name without an owner', { 'app.json': '{"name": "store"}' }, /^app.json:1:2 .*not a valid app name/],
    ['a name with a dot', { 'app.json': '{"name": "acme.com/store"}' }, /not a valid app name/],
    ['the owner sys', { 'app.json': '{"name": "sys/store"}' }, /reserved/],
    ['too many app workspaces', { 'app.json': '{"name": "a/b", "appWorkspaces": 32769}' }, /from 1 to 32768/],
    ['app workspaces as text', { 'app.json': '{"name": "a/b", "appWorkspaces": "3"}' }, /must be an integer/],
    ['quotas as a number', { 'app.json': '{"name": "a/b", "quotas": 5}' }, /must be an object/],
    ['a negative quota', { 'app.json': '{"name": "a/b", "quotas": {"rowsPerWorkspace": -1}}' }, /"rowsPerWorkspace" must be an integer/],
    ['a quota with a unit', { 'app.json': '{"name": "a/b", "quotas": {"blobBytesPerWorkspace": "1GB"}}' }, /must be an integer/],
    ['devices as text', { 'app.json': '{"name": "a/b", "devices": "no"}' }, /true or false/],
    ['no schema', { 'shop/shop.vsql': undefined }, /no schema files/],
    ['a schema beside app.json', { 'shop/shop.vsql': undefined, 'shop.vsql': SCHEMA }, /^shop.vsql:1:1 .*beside app.json.*Move it/],
    ['a package named sys', { 'sys/sys.vsql': '' }, /already a package named sys/],
  ])('%s', (_, changes, text) => {
    expect(outcome(folderWith(changes))).toEqual({ app: undefined, lines: [expect.stringMatching(text)] });
  });

  test.each([
    ['missing', /does not exist/],
    ['app.json', /a file, not an app folder/],
    ['shop', /looks like a package/],
  ])('the path %s', (path, text) => {
    expect(outcome(join(folderWith({}), path))).toEqual({ app: undefined, lines: [expect.stringMatching(text)] });
  });

  test('faults of the manifest and of the schema come together', () => {
    const { lines } = outcome(folderWith({ 'app.json': '{}', 'shop/more.vsql': '\noops' }));
    expect(lines.map((line) => line.split(' ')[0])).toEqual(['app.json:1:1', join('shop', 'more.vsql:2:1')]);
  });
});
