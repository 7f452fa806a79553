import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { withStore } from '../../src/storage/open.js';
import { ok } from '../support/client.js';
import { manualClock } from '../support/clock.js';
import { veranda } from '../support/command.js';
import { temporaryFolder, writeFiles } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { newStore, POSTGRES_URL, storeFlags } from '../support/stores.js';
import { audit, clientOf, fileReceipt, foundBank, startLoad, transfer, writeBank } from './bank.js';

const SAMPLE = `TABLE Sample INHERITS sys.CDoc (
  Big int64, Small float32, Real float64, Flag bool, Text varchar(65535), Data bytes(300), At timestamp
);
GRANT ALL ON TABLE Sample TO sys.WorkspaceOwner;`;

const everyByte = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)).toString('base64');
const samples = [
  {},
  { Big: 2n ** 63n - 1n, Real: Number.MAX_VALUE, Small: 3.4e38, Flag: true, Data: everyByte, At: 2 ** 53 - 1 },
  { Big: -(2n ** 63n), Real: Number.MIN_VALUE, Small: 0.1, Flag: false, At: 0 },
  { Big: 2n ** 53n + 1n, Real: 0.1 + 0.2, Text: 'line\nreturn\rseparators\u2028\u2029 "\\ {NULL}, \ufeff ß 日本' },
  { Text: 'NULL' },
  ...Array.from({ length: 60 }, () => ({ Text: '😀'.repeat(16_000) })),
];

let bank, source, file, acknowledgedBefore, printed;

const open = (store) => startApp(bank.folder, { store, clock: manualClock(Date.now()) });
const run = (command, path, store) => veranda([command, path, ...storeFlags(store)]);
const appsIn = (store) =>
  withStore(store, 'visit', (opened) => opened.snapshot(async (snapshot) => [...snapshot.apps().keys()]));

async function expectRefusal(pending, message) {
  const { code, stderr } = await pending;
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(code).toBe(1);
}

beforeAll(async () => {
  bank = await foundBank(await newStore(), { folder: writeBank(SAMPLE) });
  source = await open(bank.store);
  for (const sample of samples) await clientOf(source, bank.branches[0]).create('shop.Sample', sample);
  file = join(temporaryFolder(), 'bank.backup');
  const load = startLoad([source], bank);
  await load.after(200);
  acknowledgedBefore = bank.branches.map(({ acknowledged }) => new Map(acknowledged));
  printed = await run('backup', file, bank.store);
  await load.after(20);
  await load.stop();
  expect(load.failures).toEqual([]);
});
afterAll(() => source.close());

test('a backup reports its progress, and only its owner can read it', () => {
  expect(printed).toMatchObject({ code: 0, stdout: expect.stringMatching(/^Backed up \d+ rows/) });
  expect(printed.stderr).toMatch(/^\d+%: \d+ rows/);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(readdirSync(dirname(file))).toEqual(['bank.backup']);
});

test('large rows are spread over lines, so that no line outgrows a string', () => {
  const lines = gunzipSync(readFileSync(file)).toString().split('\n');
  expect(Math.max(...lines.map((line) => line.length))).toBeLessThan(1_200_000);
});

test.each(POSTGRES_URL ? ['sqlite', 'postgres'] : ['sqlite'])(
  'a backup taken during writes restores into %s: consistent, with the same answers, tokens and passwords',
  async (dialect) => {
    const store = await newStore(dialect);
    const restoring = await run('restore', file, store);
    expect(restoring.stdout, restoring.stderr).toContain(`Restored ${printed.stdout.match(/\d+/)} rows`);
    const copy = await open(store);
    onTestFinished(() => copy.close());
    const branches = bank.branches.map((branch, index) => ({
      ...branch,
      acknowledged: new Map(acknowledgedBefore[index]),
    }));
    await audit(copy, { store, branches });

    for (const branch of branches) {
      const [original, restored] = [clientOf(source, branch), clientOf(copy, branch)];
      const receipts = await restored.list('shop.Receipt', { include: 'Lines' });
      expect(receipts).toEqual(await original.list('shop.Receipt', { include: 'Lines', limit: receipts.length }));
      for (const order of [undefined, 'Text', '-Big', 'Real']) {
        expect(await restored.list('shop.Sample', { order })).toEqual(await original.list('shop.Sample', { order }));
      }
      await copy.signIn(branch.login);
      expect((await restored.post('docs/shop.Account', { Name: 'payer' })).status).toBe(409);
      await Promise.all([ok(transfer(copy, branch)), ok(fileReceipt(copy, branch))]);
    }
    expect(await clientOf(copy, branches[0]).list('shop.Sample')).toMatchObject(samples);
    await audit(copy, { store, branches });
  },
);

const flipping = (position) => (bytes) => bytes.map((byte, index) => (index === position(bytes) ? ~byte : byte));
const rewriting = (change) => (bytes) => gzipSync(change(gunzipSync(bytes).toString()), { level: 1 });

test.each([
  ['cut in half', (bytes) => bytes.subarray(0, bytes.length / 2), /damaged or cut short/],
  ['without its last byte', (bytes) => bytes.subarray(0, -1), /damaged or cut short/],
  ['with a byte flipped', flipping((bytes) => bytes.length >> 1), /damaged or cut short/],
  ['with a wrong checksum', flipping((bytes) => bytes.length - 6), /damaged or cut short/],
  ['with a line missing', rewriting((text) => text.replace(/\n.*/, '')), /damaged or cut short/],
  ['with a spoilt number', rewriting((text) => text.replace('"9223372036854775807"', '"9x"')), /damaged or cut short/],
  ['from a later release', rewriting((text) => text.replace(/"format":"\d+"/, '"format":"999"')), /version 999/],
  ['that is empty', () => '', /not a Veranda backup/],
  ['of another kind', () => 'CREATE TABLE items;', /not a Veranda backup/],
])('a file %s is refused, and the store stays empty', async (_, spoil, message) => {
  const [spoilt, store] = [join(temporaryFolder(), 'spoilt'), await newStore()];
  writeFileSync(spoilt, spoil(readFileSync(file)));
  await expectRefusal(run('restore', spoilt, store), message);
  expect(await appsIn(store)).toEqual([]);
});

test('a store that holds data is not restored into', async () => {
  const other = await foundBank(await newStore(), { branches: 1 });
  await expectRefusal(run('restore', file, other.store), /already holds acme\/store/);
  const server = await startApp(other.folder, { store: other.store, clock: manualClock(Date.now()) });
  onTestFinished(() => server.close());
  expect((await audit(server, other)).size).toBe(0);
});

test('a backup replaces an earlier backup, but no other file', async () => {
  const folder = writeFiles({ notes: 'mine', earlier: readFileSync(file) });
  await expectRefusal(run('backup', join(folder, 'notes'), bank.store), /not a Veranda backup/);
  await expectRefusal(run('backup', join(folder, 'missing/backup'), bank.store), /cannot be written/);
  await expectRefusal(run('backup', join(folder, 'earlier'), await newStore()), /holds no/);
  expect(readFileSync(join(folder, 'notes'), 'utf8')).toBe('mine');
  expect(readFileSync(join(folder, 'earlier')).equals(readFileSync(file))).toBe(true);

  expect((await run('backup', join(folder, 'earlier'), bank.store)).code).toBe(0);
  expect(readFileSync(join(folder, 'earlier')).equals(readFileSync(file))).toBe(false);
  expect(readdirSync(folder).sort()).toEqual(['earlier', 'notes']);
});
