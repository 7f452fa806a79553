import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { ok } from '../support/client.js';
import { startApp } from '../support/server.js';
import { DIALECT } from '../support/stores.js';
import { closedGate, fill, moreWorkspaces, sendUnread, serveShop, times, useShop, waitAt } from './shop.js';

const shop = useShop();

test("slow readers leave room for another tenant's long list", async () => {
  const [rude, polite] = [await shop.app.newWorkspace(), await shop.app.newWorkspace()];
  // More than the buffers of a connection hold.
  for (let round = 0; round < 2; round++) await fill(rude, 'shop.Page', { Text: 'x'.repeat(8000) }, 1000);
  await fill(polite, 'shop.Item', { Name: 'item' }, 600);
  let started = 0;
  for (let reader = 0; reader < 20; reader++) {
    const socket = await sendUnread(rude, ['GET', 'cdocs/shop.Page']);
    void once(socket, 'readable').then(() => started++, Boolean);
  }
  // One tenant alone gets most of the 16.
  await expect.poll(() => started, { timeout: 30_000 }).toBeGreaterThanOrEqual(13);
  for (let round = 0; round < 3; round++) expect(await polite.list('shop.Item')).toHaveLength(600);
  expect(started).toBe(13);
});

/** Makes the reads of `shop.Item` last until the test ends: on PostgreSQL by a lock, on SQLite by their own weight. */
async function slowFilter(store, client) {
  if (DIALECT === 'postgres') {
    const locker = new pg.Client(store.database);
    await locker.connect();
    onTestFinished(() => locker.end());
    const { rows } = await locker.query("SELECT value FROM veranda_settings WHERE name = 'app:acme/store'");
    const { sql } = JSON.parse(rows[0].value).tables.find(({ relation }) => relation.name === 'shop.Item');
    await locker.query(`BEGIN; LOCK TABLE ${sql}`);
    return {};
  }
  const Next = await client.create('shop.Item', { Name: 'first' });
  await ok(client.patch(`docs/shop.Item/${Next}`, { Next }));
  for (let round = 0; round < 10; round++) await fill(client, 'shop.Item', { Name: 'item', Next }, 1000);
  const far = `${'Next.'.repeat(7)}Name`;
  return { where: { $and: times(100, (index) => ({ [far]: { $ne: `a${index}` } })) }, order: far, limit: 1 };
}

test("slow filters leave room for another tenant's filter", async () => {
  const { server, store, rude, polite } = await serveShop();
  onTestFinished(() => server.stop('SIGKILL'));
  // More rows than SQLite looks at on the main thread.
  for (let Edition = 0; Edition < 5; Edition++) await fill(polite, 'shop.Page', { Edition }, 1000);
  const filter = await slowFilter(store, rude);
  const statuses = [];
  for (let sent = 0; sent < 10; sent++)
    rude.get('cdocs/shop.Item', filter).then(({ status }) => statuses.push(status), Boolean);
  for (let round = 0; round < 5; round++) {
    await rude.query('sys.Echo', { Text: 'after the filters' });
    expect(await polite.list('shop.Page', { order: '-Edition', limit: 1, keys: 'Edition' })).toEqual([{ Edition: 4 }]);
  }
  expect(statuses.filter((status) => status !== 429)).toEqual([]);
});

test("slow commands in many workspaces leave room for another tenant's commands", async () => {
  const [rude, polite] = [await shop.app.newWorkspace(), await shop.app.newWorkspace()];
  const gate = closedGate();
  const pending = (await moreWorkspaces(rude, 14)).map((client) => waitAt(client, gate));
  await expect.poll(() => gate.reached, { timeout: 20_000 }).toBeGreaterThanOrEqual(10);
  for (let round = 0; round < 3; round++) await polite.command('shop.Anything', {});
  gate.open();
  await Promise.all(pending.map(ok));
});

test('a login that fills its share of --max-requests gets 429, and neither a colleague nor another tenant does', async () => {
  const app = await startApp(shop.app.folder, { maxRequests: 50 });
  onTestFinished(() => app.close());
  const [rude, polite] = [await app.newWorkspace(), await app.newWorkspace()];
  const [colleague, elsewhere] = [await app.member(rude, 'shop.Clerk'), (await moreWorkspaces(rude, 1))[0]];
  const gate = closedGate();
  const refused = [];
  const pending = times(60, async () => {
    const response = await waitAt(rude, gate);
    if (response.status !== 200) refused.push(response);
  });
  // Alone, it gets six sevenths of the 50.
  await expect.poll(() => refused.length, { timeout: 20_000 }).toBe(60 - 43);
  expect(refused[0].body).toMatchObject({ status: 429, code: 'share_exceeded' });
  expect(refused[0].headers.get('retry-after')).toBe('1');
  expect((await elsewhere.get('cdocs/shop.Item')).status).toBe(429);
  await Promise.all([polite.create('shop.Item', { Name: 'polite' }), colleague.list('shop.Item')]);
  expect((await fetch(`${app.url}/api/check`)).status).toBe(200);
  gate.open();
  await Promise.all(pending);
  expect(refused).toHaveLength(17);
  await elsewhere.list('shop.Item');
});

test("a projector that hangs in one tenant's workspaces goes on in another's", async () => {
  const [rude, polite] = [await shop.app.newWorkspace(), await shop.app.newWorkspace()];
  const gate = closedGate();
  const hanging = await moreWorkspaces(rude, 8);
  for (const client of hanging) await client.command('shop.Ping', { Name: gate.Name });
  await expect.poll(() => gate.reached, { timeout: 20_000 }).toBeGreaterThanOrEqual(1);
  const offsetIn = async (client) => (await client.view('shop.Pings', { where: { Part: 1 } }))[0]?.offs;
  for (let round = 0; round < 3; round++) {
    const { currentWLogOffset } = await polite.command('shop.Ping', {});
    await expect.poll(() => offsetIn(polite), { timeout: 10_000 }).toBe(currentWLogOffset);
  }
  gate.open();
  for (const client of hanging) await expect.poll(() => offsetIn(client), { timeout: 10_000 }).toBe(2);
});

test('a burst on new connections is all answered, and is not read ahead of a caller who is connected already', async () => {
  const [rude, polite] = [await shop.app.newWorkspace(), await shop.app.newWorkspace()];
  const known = await sendUnread(polite, ['GET', 'cdocs/shop.Item']);
  await once(known, 'data');
  const fresh = [];
  while (fresh.length < 100) fresh.push(await sendUnread(rude));
  // The server accepts them in order, so it has them all once it has answered on a later one.
  await once(await sendUnread(rude, ['GET', 'cdocs/shop.Item']), 'data');
  const read = [];
  const note = ({ request }) => read.push(request.url);
  subscribe('http.server.request.start', note);
  onTestFinished(() => void unsubscribe('http.server.request.start', note));
  for (const socket of fresh) socket.write('GET /api/check HTTP/1.1\r\nHost: here\r\n\r\n');
  known.write('GET /api/check?known HTTP/1.1\r\nHost: here\r\n\r\n');
  await Promise.all([known, ...fresh].map((socket) => once(socket, 'data')));
  expect([read.length, read.indexOf('/api/check?known') < 20]).toEqual([101, true]);
});
