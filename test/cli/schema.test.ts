import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { veranda } from '../support/command.js';
import { temporaryFolder, writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';

const workspace = `
  TABLE Item INHERITS sys.CDoc (Name varchar, Stock int64);
  PUBLISHED ROLE Partner; ROLE Clerk;
  EXTENSION ENGINE WASM (COMMAND Restock);
  GRANT SELECT ON TABLE Item TO Partner;
  GRANT EXECUTE ON COMMAND Restock TO Clerk;`;

const STACK_LINE = /^\s+at /m;

test('check passes a good schema, whether or not it has code', async () => {
  expect(await veranda(['check', writeApp({ workspace })])).toEqual({
    code: 0,
    stdout: 'acme/store compiles.\n',
    stderr: '',
  });
});

test('check lists every error with its place, its line and a hint', async () => {
  const broken = 'TABLE Item INHERITS sys.CDok ();\nTABLE Tab INHERITS sys.WDoc (Item ref(Itme));';
  const { code, stdout, stderr } = await veranda(['check', writeApp({ workspace: broken })]);
  expect([code, stdout]).toEqual([1, '']);
  expect(stderr).toMatch(/schema\.vsql:3:21[\s\S]*sys\.CDok \(\)[\s\S]*sys\.CDoc[\s\S]*schema\.vsql:4:39/);
  expect(stderr).not.toMatch(STACK_LINE);
});

test('check prints warnings and still passes', async () => {
  const outside = 'TEMPLATE grand OF WORKSPACE Store SOURCE grand;';
  const { code, stdout, stderr } = await veranda(['check', writeApp({ workspace, outside })]);
  expect([code, stdout]).toEqual([0, 'acme/store compiles, with 1 warning.\n']);
  expect(stderr).toContain('TEMPLATE');
});

test('openapi prints the document that the server publishes', async () => {
  const folder = writeApp({ workspace });
  const { code, stdout } = await veranda(['openapi', folder, 'shop.Store', 'shop.Partner']);
  const app = await startApp(folder, { allowUnimplemented: true });
  const served = await ok(app.api().get('schemas/shop.Store/roles/shop.Partner')).finally(() => app.close());
  expect([code, JSON.parse(stdout)]).toEqual([0, served]);
});

test('openapi also prints a role that is not published', async () => {
  const { stdout } = await veranda(['openapi', writeApp({ workspace }), 'shop.Store', 'shop.Clerk']);
  expect(Object.keys(JSON.parse(stdout).paths)).toContain('/apps/acme/store/workspaces/{wsid}/commands/shop.Restock');
});

test("types writes each package's extensions.gen.ts", async () => {
  const folder = writeApp({ workspace });
  const { code, stdout } = await veranda(['types', '.'], { cwd: folder });
  expect([code, stdout]).toEqual([0, `Wrote ${join('shop', 'extensions.gen.ts')}\n`]);
  const written = readFileSync(join(folder, 'shop/extensions.gen.ts'), 'utf8');
  expect(written).toMatch(/export (type|interface) Extensions\b/);
  expect(written).toContain('Restock');
});

test.each([
  ['a folder that does not exist', () => ['check', join(temporaryFolder(), 'absent')], /absent/],
  ['a folder that is no app', () => ['types', temporaryFolder()], /app\.json/],
  ['an unknown workspace', () => ['openapi', writeApp({ workspace }), 'shop.Stor', 'shop.Clerk'], /shop\.Stor"/],
  ['an unknown role', () => ['openapi', writeApp({ workspace }), 'shop.Store', 'Clerk'], /no role "Clerk"/],
  ['a missing argument', () => ['check'], /missing required argument 'app'/],
  ['a misspelt command', () => ['chek'], /Did you mean check/],
  ['no command', () => [], /Usage: veranda/],
])('%s ends with 1 and a plain message', async (_, args, message) => {
  const { code, stdout, stderr } = await veranda(args());
  expect([code, stdout]).toEqual([1, '']);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(STACK_LINE);
});
