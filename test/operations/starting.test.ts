import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freePort } from '../../scripts/postgres-cluster.mjs';
import { ok } from '../support/client.js';
import { veranda } from '../support/command.js';
import { writeFiles } from '../support/folders.js';
import { DIALECT, newStore, POSTGRES_URL, storeFlags } from '../support/stores.js';
import { audit, foundBank, serveBank, transfer, writeBank } from './bank.js';

const SECRET = 'hush-hush';

async function expectNoStart(flags, message) {
  const { code, stdout, stderr } = await veranda(['serve', writeBank(), '--port', '0', ...flags]);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(stdout + stderr).not.toContain(SECRET);
  expect(code).toBe(1);
}

if (DIALECT === 'sqlite') {
  test('a second server on one folder is refused, and the first goes on', async () => {
    const bank = await foundBank(await newStore(), { branches: 1 });
    const first = await serveBank(bank);
    await expectNoStart(storeFlags(bank.store), /Another Veranda server is already using.*PostgreSQL/);
    await ok(transfer(first, bank.branches[0]));
    await audit(first, bank);
  });

  test.each(['veranda.db', 'server.lock'])('a foreign file named %s is refused and left alone', async (name) => {
    const content = 'Not a database, but precious. '.repeat(100);
    const data = writeFiles({ [name]: content });
    await expectNoStart(['--data', data], name);
    expect(readFileSync(join(data, name), 'utf8')).toBe(content);
  });

  test.each([
    [
      'nothing listens at',
      async () => `postgres://ada:${SECRET}@127.0.0.1:${await freePort()}/shop`,
      /Cannot connect.*--database.*ECONNREFUSED/,
    ],
    ['has a misspelt scheme', () => `postgress://ada:${SECRET}@127.0.0.1/shop`, /--database must be a URL/],
    ['has a bad port', () => `postgres://ada:${SECRET}@127.0.0.1:port/shop`, /--database must be a URL/],
    ['has a slash in its password', () => `postgres://ada:${SECRET}/x@127.0.0.1/shop`, /percent-encode/],
    [
      'names a missing certificate',
      async () => `postgres://ada:${SECRET}@127.0.0.1:${await freePort()}/shop?sslrootcert=missing.pem`,
      /missing\.pem/,
    ],
  ])('a database URL that %s stops the start, without showing the password', async (_, urlOf, message) => {
    await expectNoStart(['--database', await urlOf()], message);
  });

  test('a proxy that is no address stops the start', async () => {
    await expectNoStart(
      [...storeFlags(await newStore()), '--trust-proxy', 'true'],
      /--trust-proxy takes an IP address/,
    );
  });
} else {
  test.each([
    ['database', { pathname: '/no_such_database' }, /Cannot connect.*no_such_database/],
    ['user', { username: 'no_such_user', password: SECRET }, /Cannot connect.*no_such_user/],
    ['schema', { search: '?options=-c search_path=no_such_schema' }, /names no schema/],
  ])('an unknown %s stops the start', async (_, parts, message) => {
    await expectNoStart(['--database', Object.assign(new URL(POSTGRES_URL), parts).href], message);
  });
}
