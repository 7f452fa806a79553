/** Work that would hold up others if it all came at once. The benchmark shows the effect; these show the order. */
import { once } from 'node:events';
import { createServer } from 'node:net';
import pg from 'pg';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Pacer } from '../../src/engine/runtime/pacer.js';
import { Connections } from '../../src/storage/postgres/connections.js';
import { DIALECT, POSTGRES_URL } from '../support/stores.js';
import { times, useShop } from './shop.js';

const shop = useShop();

function spyOn(prototype, method) {
  const spy = vi.spyOn(prototype, method);
  onTestFinished(() => spy.mockRestore());
  return spy;
}

const anyOf = (count) => ({ where: { $or: times(count, (index) => ({ 'Next.Next.Name': { $lt: `a${index}` } })) } });

test('an elaborate filter is planned in a turn of its own, and an ordinary one is not', async () => {
  const store = await shop.app.newWorkspace();
  const { mock } = spyOn(Pacer.prototype, 'turn');
  await store.list('shop.Item', { where: { Name: 'tea' } });
  expect(mock.calls).toHaveLength(1);
  await store.list('shop.Item', anyOf(20));
  expect(mock.calls.length).toBeGreaterThan(2);
});

test('a large body takes one turn to be received, and one to be parsed', async () => {
  const store = await shop.app.newWorkspace();
  const { mock } = spyOn(Pacer.prototype, 'turn');
  const body = { NoSuchField: 'x'.repeat(100_000) };
  expect((await store.post('docs/shop.Item', body)).status).toBe(400);
  expect(mock.calls.filter(([, bytes]) => bytes === JSON.stringify(body).length)).toHaveLength(2);
});

test.runIf(DIALECT === 'postgres')('a very long statement starts among the slow ones', async () => {
  const store = await shop.app.newWorkspace();
  const { mock } = spyOn(pg.Client.prototype, 'query');
  await store.list('shop.Item', anyOf(100));
  const clients = mock.contexts.filter((_, call) => mock.calls[call][0].text?.length > 20_000);
  expect(clients).not.toHaveLength(0);
  for (const client of clients) {
    expect((await client.query('SHOW statement_timeout')).rows).not.toEqual([{ statement_timeout: '50ms' }]);
  }
});

test.runIf(DIALECT === 'postgres')('beside others, a login opens its connections one at a time', async () => {
  const connections = new Connections({ url: POSTGRES_URL, statementTimeout: 30_000 });
  onTestFinished(() => connections.close());
  const openedAtFirst = async (tenants) => {
    const pool = connections.pool(10, 'by key');
    const taken = tenants.map((tenant) => connections.take(pool, tenant));
    const count = await Promise.race(taken).then(() => pool.totalCount);
    for (const lease of await Promise.all(taken)) lease.release();
    return count;
  };
  const tenantOf = (login, isAlone) => ({ workspace: login, login, isAlone });
  expect(await openedAtFirst([...times(4, () => tenantOf('rude', false)), tenantOf('polite', false)])).toBe(2);
  expect(await openedAtFirst(times(4, () => tenantOf('only', true)))).toBe(4);
});

test.runIf(DIALECT === 'postgres')(
  'a database that does not answer gives a 503 to all who wait to connect',
  async () => {
    const silent = createServer((socket) => socket.on('error', () => {}).resume());
    await once(silent.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void silent.close());
    const url = `postgres://nobody@127.0.0.1:${silent.address().port}/none`;
    const connections = new Connections({ url, statementTimeout: 30_000 });
    const pool = connections.pool(10, 'by key');
    const statusOf = () => connections.take(pool, { workspace: 'one', login: 'one' }).catch(({ status }) => status);
    expect(await Promise.all(times(4, statusOf))).toEqual([503, 503, 503, 503]);
  },
);
