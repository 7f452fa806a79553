import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { afterEach, expect, onTestFinished, test } from 'vitest';
import { openHost } from '../../src/host/host.js';
import { FORMAT_MIGRATIONS } from '../../src/storage/format.js';
import { startApp } from '../support/server.js';
import { DIALECT, runSql } from '../support/stores.js';
import { deploy, dump, folderOf, item, valuesOf } from './site.js';

const SCHEMA = item('A int32');

async function sql(store, text) {
  if (store.database) return runSql(store.database, text);
  const database = new Database(join(store.data, 'veranda.db'));
  const statement = database.prepare(text);
  const rows = statement.reader ? statement.all() : statement.run();
  database.close();
  return rows;
}

const setSetting = (store, name, value) =>
  sql(store, `UPDATE veranda_settings SET value = '${value}' WHERE name = '${name}'`);

/** On SQLite, the very bytes. */
const contentsOf = async (store) =>
  store.database
    ? sql(store, 'SELECT xmin::text, * FROM veranda_settings ORDER BY name')
    : readFileSync(join(store.data, 'veranda.db')).toString('base64');

/** Makes this process a later release, until the test ends. */
const release = (...migrations) => FORMAT_MIGRATIONS.push(...migrations);
const CURRENT = FORMAT_MIGRATIONS.length + 1;
afterEach(() => void FORMAT_MIGRATIONS.splice(CURRENT - 1));

const changeItems = (change) => async (alteration) => {
  const relation = alteration
    .apps()
    .get('acme/store')
    .relations.find(({ name }) => name === 'shop.Item');
  for await (const batch of alteration.scan(relation)) {
    await alteration.put(
      relation,
      batch.map((row) => ({ ...row, A: change(row.A) })),
    );
  }
};

async function deployWithRecord() {
  const site = await deploy(SCHEMA);
  await site.ws.create('shop.Item', { A: 1 });
  return site;
}

test('data of a later release is refused untouched, by the server and by each command', async () => {
  const site = await deployWithRecord();
  await site.stop();
  await setSetting(site.store, 'format', CURRENT + 1);
  await setSetting(site.store, 'app:acme/store', 'a catalog in a form yet to be invented');
  const before = await contentsOf(site.store);
  const text = `format version ${CURRENT + 1}`;
  await expect(site.serve(SCHEMA)).rejects.toThrow(text);
  for (const [command, ...flags] of [['check'], ['token'], ['migrate', '--drop', 'shop.Item', '--yes']]) {
    expect(await site.run(command, SCHEMA, ...flags)).toMatchObject({ code: 1, stderr: expect.stringContaining(text) });
  }
  expect(await contentsOf(site.store)).toEqual(before);
});

test('a later release migrates the data once and in order, though the schema is the same', async () => {
  const site = await deployWithRecord();
  release(
    changeItems((value) => value + 1),
    changeItems((value) => value * 10),
  );
  await site.serve(SCHEMA);
  await site.serve(SCHEMA);
  expect(await valuesOf(site.ws)).toEqual([{ A: 20 }]);
  release(changeItems((value) => value + 3));
  await site.serve(item('A int32, B bool'));
  expect(await valuesOf(site.ws)).toEqual([{ A: 23 }]);
  expect((await dump(site.store)).format).toBe(String(CURRENT + 3));
});

test('a new store starts at the latest format, without migrations', async () => {
  release(() => Promise.reject(new Error('It ran')));
  expect((await dump((await deploy(SCHEMA)).store)).format).toBe(String(CURRENT + 1));
});

test('the format stays as it was if the schema is refused, a visitor comes, or a migration fails', async () => {
  const site = await deployWithRecord();
  const before = await dump(site.store);
  release(changeItems((value) => value + 1));
  expect(await site.refusal(item('B int32'))).toContain('shop.Item.A');
  const visit = openHost({ apps: [folderOf(SCHEMA)], ...site.store }, console, 'visit');
  await expect(visit).rejects.toThrow('format of an earlier release');
  release(() => Promise.reject(new Error('It broke')));
  await expect(site.serve(SCHEMA)).rejects.toThrow('It broke');
  expect(await dump(site.store)).toEqual(before);
});

if (DIALECT === 'postgres') {
  test('a node of the earlier release stops writing once the format has changed', async () => {
    const site = await deployWithRecord();
    release(changeItems((value) => value + 1));
    onTestFinished((await startApp(folderOf(SCHEMA), { store: site.store })).close);
    expect((await site.ws.post('docs/shop.Item', { A: 1 })).status).toBe(503);
  });
}
