import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { postgresPrograms, startCluster } from '../../scripts/postgres-cluster.mjs';
import { scratchParent } from '../../scripts/scratch-folder.mjs';
import { describeError } from '../../src/cli/terminal.js';
import { withStore } from '../../src/storage/open.js';
import { holdOpen, PATIENTLY, sqlNameOf } from '../schema-changes/nodes.js';
import { deploy, doc, item } from '../schema-changes/site.js';
import { verandaInProcess } from '../support/command-in-process.js';
import { temporaryFolder, writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { newStore, runSql, storeFlags } from '../support/stores.js';
import { skipFor } from './machine.js';
import { startWaiting, writeWaitingApp } from './waiting.js';

const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));

function withSettings(store, settings) {
  const url = new URL(store.database);
  url.searchParams.set('options', [url.searchParams.get('options'), ...settings].join(' -c '));
  return { ...store, database: url.href };
}

async function backupOf(site) {
  const file = join(temporaryFolder(), 'site.backup');
  expect((await verandaInProcess(['backup', file, ...storeFlags(site.store)])).code).toBe(0);
  return file;
}

test('a table beyond the limits of a database is named, with the cause', async () => {
  const relationOf = (columns, keyed) => {
    const names = many(columns, (index) => `F${index}`);
    const shape = { columns: names.map((name) => ({ name, type: 'int' })), key: names.slice(0, keyed), indexes: [] };
    return { app: 'acme/store', name: 'shop.Wide', ...shape };
  };
  for (const [dialect, relation, cause] of [
    ['postgres', relationOf(33, 33), 'more than 32 columns'],
    ['postgres', relationOf(1601, 1), 'at most 1600 columns'],
    ['sqlite', relationOf(2001, 1), 'too many columns'],
  ]) {
    const reshape = (alteration) => alteration.reshape('acme/store', { relations: [relation], schema: '{}' });
    const message = await withStore(await newStore(dialect), 'own', (store) => store.alter(reshape)).catch(
      describeError,
    );
    expect(message).toMatch(new RegExp(`^Nothing was changed.* shop.Wide of acme/store.*${cause}.*$`));
  }
});

test('a restore names the table whose row is too wide for PostgreSQL', async () => {
  const site = await deploy(item(many(400, (index) => `F${index} varchar(20)`).join()), {
    store: await newStore('sqlite'),
  });
  await site.ws.create('shop.Item', Object.fromEntries(many(400, (index) => [`F${index}`, 'x'.repeat(20)])));
  const { code, stderr } = await verandaInProcess(['restore', await backupOf(site), ...storeFlags(await newStore())]);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/cannot hold shop.Item of acme\/store.*row is too big/)]);
});

test('a start with more tables than PostgreSQL has locks for names the setting', async (context) => {
  if (!postgresPrograms()) skipFor(context, 'PostgreSQL is not installed');
  const cluster = await startCluster(scratchParent(), [
    'max_connections=10',
    'max_locks_per_transaction=10',
    'fsync=off',
  ]);
  onTestFinished(cluster.remove);
  const folder = writeApp({ workspace: many(400, (index) => doc(`T${index}`, 'Text varchar(9000)')).join('') });
  const message = await startApp(folder, { store: { database: cluster.url } }).catch(describeError);
  expect(message).toMatch(/^Nothing was changed.*Raise max_locks_per_transaction/);
});

test('the time limits that the database sets for the user do not end a restore', async () => {
  const file = await backupOf(await deploy(item('A int32'), { store: await newStore('sqlite') }));
  const store = await newStore();
  const known = "SELECT name FROM pg_settings WHERE name IN ('lock_timeout', 'transaction_timeout')";
  const limits = (await runSql(store.database, known)).map(({ name }) => `${name}=250`);
  const rival = await holdOpen({ store }, 'CREATE TABLE veranda_settings ()');
  const restoring = verandaInProcess(['restore', file, ...storeFlags(withSettings(store, limits))]);
  const waitedOut = `SELECT FROM pg_stat_activity WHERE ${rival.pid} = ANY (pg_blocking_pids(pid)) AND now() - query_start > '300 ms'`;
  await expect.poll(() => runSql(store.database, waitedOut), PATIENTLY).toHaveLength(1);
  await rival.end();
  expect(await restoring).toMatchObject({ code: 0 });
});

test('the transaction of a command may be idle for as long as its code may run', async () => {
  const app = await startApp(writeWaitingApp(), { extensionTimeout: 300_000 });
  onTestFinished(app.close);
  const ws = await app.newWorkspace();
  const sql = await sqlNameOf(app, 'shop.Item');
  await runSql(
    app.store.database,
    `ALTER TABLE ${sql} ADD idle text DEFAULT current_setting('idle_in_transaction_session_timeout')`,
  );
  await (await startWaiting(ws)).finish();
  expect(await runSql(app.store.database, `SELECT idle FROM ${sql}`)).toEqual([{ idle: '310s' }]);
});
