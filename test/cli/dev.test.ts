import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ok, request, workspaceClient } from '../support/client.js';
import { BIN, veranda } from '../support/command.js';
import { startWatched } from '../support/dev.js';
import { temporaryFolder, writeApp, writeFiles } from '../support/folders.js';
import { newStore, storeFlags } from '../support/stores.js';

const schema = (fields) => `
  DESCRIPTOR Settings (Title varchar NOT NULL);
  PUBLISHED ROLE Clerk;
  TABLE Item INHERITS sys.CDoc (${fields});
  TYPE Greeting (Text varchar);
  EXTENSION ENGINE BUILTIN (QUERY Greet() RETURNS Greeting);
  GRANT ALL ON TABLE Item TO sys.WorkspaceOwner;
  GRANT EXECUTE ON QUERY Greet TO sys.WorkspaceOwner;`;
const extensions = `import { Text } from '../../lib/words.mjs';
  export default { queries: { Greet: () => [{ Text }] } };`;
const root = writeFiles({ 'lib/words.mjs': "export const Text = 'hello';" });
const folder = join(root, 'my app');
const KEPT = /last good version is still serving/;

let flags;
let dev;
let url;
let store;
const start = () => startWatched(process.execPath, [BIN, 'dev', '.', '--port', '0', ...flags], { cwd: folder });
const greeting = async () => (await store.query('shop.Greet'))[0].Text;

beforeAll(async () => {
  writeApp({ workspace: schema('Name varchr'), extensions }, folder);
  flags = storeFlags({ ...(await newStore()), data: join(folder, 'data') });
  dev = start();
});
afterAll(() => dev.stop());

test('a first version with errors waits for a fix, and then comes with a login, a workspace and a page', async () => {
  expect(await dev.printed(/Waiting for a fix/)).toContain('varchr');
  writeApp({ workspace: schema('Name varchar') }, folder);
  const text = await dev.printed(/All roles/);
  const [login, password, wsid, page] = ['Login', 'Password', 'Workspace', 'Swagger UI'].map(
    (label) => new RegExp(`${label} +(\\S+)`).exec(text)[1],
  );
  [, url] = /on (http\S+)/.exec(text);
  const appUrl = `${url}/api/v2/apps/acme/store`;
  const { principalToken } = await ok(request('POST', `${appUrl}/auth/login`, { body: { login, password } }));
  store = workspaceClient(() => appUrl, wsid, principalToken);
  await store.create('shop.Item', { Name: 'Tea' });
  expect(await ok(request('GET', page, { headers: { Accept: 'text/html' } }))).toContain('swagger-ui');
  await dev.printed(/\d\d:\d\d:\d\d 20\d POST \S+shop\.Item/);
});

test('a new field is served on the same port, with the same token, and gets its type', async () => {
  writeApp({ workspace: schema('Name varchar, Price int32') }, folder);
  await dev.printed(/Reloaded/);
  await store.create('shop.Item', { Name: 'Coffee', Price: 4 });
  expect(readFileSync(join(folder, 'shop/extensions.gen.ts'), 'utf8')).toContain('Price');
});

test('an imported file that is saved by renaming reloads, and the data and node_modules do not', async () => {
  writeFiles({ 'data/outbox/mail.eml': '', 'node_modules/a/extensions.js': '' }, folder);
  writeFileSync(join(root, 'lib/.words.tmp'), "export const Text = 'welcome';");
  renameSync(join(root, 'lib/.words.tmp'), join(root, 'lib/words.mjs'));
  const text = await dev.printed(/Reloaded/);
  expect(text.match(/Changed: .*/g)).toEqual(['Changed: ../lib/words.mjs']);
  expect(await greeting()).toBe('welcome');
  renameSync(join(folder, 'data/outbox/mail.eml'), join(folder, 'data/dump.txt'));
});

test.each([
  ['a compile error', { workspace: schema('Name varchar, Price int33') }, /int33/],
  ['a change that would lose data', { workspace: schema('Price int32') }, /would lose/],
  ['a broken extension', { extensions: 'export default {' }, /extensions\.ts could not be loaded/],
  ['an extension that ends the process', { extensions: 'process.exit(3)' }, /ended with 3/],
])('%s is shown while the last good version keeps serving', async (_, change, message) => {
  writeApp({ workspace: schema('Name varchar, Price int32'), extensions, ...change }, folder);
  await dev.printed(new RegExp(`${message.source}.*${KEPT.source}`, 's'));
  expect((await store.list('shop.Item')).map((item) => item.Name)).toEqual(['Tea', 'Coffee']);
  expect(await greeting()).toBe('welcome');
});

test('Ctrl+C frees the port, and the next start has the same workspace', async () => {
  expect(await dev.stop()).toBe(0);
  await expect(fetch(url)).rejects.toThrow();
  writeApp({ workspace: schema('Name varchar, Price int32'), extensions }, folder);
  dev = start();
  const text = await dev.printed(/All roles/);
  expect(text).toContain(store.wsid);
  [, url] = /on (http\S+)/.exec(text);
});

test('a taken port or a mistyped folder ends the command', async () => {
  const taken = await veranda(['dev', folder, '--port', new URL(url).port, '--data', temporaryFolder()]);
  expect(taken).toMatchObject({ code: 1, stderr: expect.stringContaining('the port is in use') });
  const missing = await veranda(['dev', join(root, 'nowhere')]);
  expect(missing).toMatchObject({ code: 1, stderr: expect.stringContaining('does not exist') });
});
