import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startApp } from '../../src/testing.js';
import { veranda } from '../support/command.js';
import { temporaryFolder, writeApp } from '../support/folders.js';

const folder = writeApp({ workspace: 'ROLE Clerk; TABLE Item INHERITS sys.CDoc (Picture blob);' });

test('an unknown workspace or role is answered with those that the app has', async () => {
  expect((await veranda(['openapi', folder, 'Store', 'Clerk'])).stderr).toMatch(/It has shop\.Store\n$/);
  expect((await veranda(['openapi', folder, 'shop.Store', 'Clerk'])).stderr).toMatch(/It has shop\.Clerk\n$/);
});

test('help says what an argument is', async () => {
  expect((await veranda(['serve', '--help'])).stdout).toMatch(/app +the app's folder/);
});

test('token says when a forgotten --data makes it start a new store', async () => {
  const cwd = temporaryFolder();
  expect((await veranda(['token', folder], { cwd })).stderr).toContain('Starting a new store');
  expect(await veranda(['token', folder], { cwd })).toMatchObject({ code: 0, stderr: '' });
});

test('missing code is reported with the place of its file', async () => {
  const app = writeApp({ workspace: 'EXTENSION ENGINE BUILTIN (COMMAND Restock);' });
  const { stderr } = await veranda(['serve', app, '--port', '0'], { cwd: temporaryFolder() });
  expect(stderr).toContain(join(app, '<package>', 'extensions.ts'));
});

test('refusals point to a missing prefix, a wrong WSID and the role for uploads', async () => {
  const app = await startApp(folder);
  try {
    const store = await app.workspace('shop.Store');
    await expect(store.list('Item')).rejects.toThrow('write the name as package.Name');
    const clerk = await app.member(store, 'shop.Clerk');
    await expect(clerk.request('POST', 'docs/shop.Item/blobs/Picture', { body: {} })).rejects.toThrow(
      'sys.BLOBUploader',
    );
    const answer = await fetch(`${app.url}/api/v2/apps/${app.name}/workspaces/1/cdocs/shop.Item`);
    expect((await answer.json()).message).toContain('is this the right WSID?');
  } finally {
    await app.close();
  }
});
