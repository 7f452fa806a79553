import { once } from 'node:events';
import { get } from 'node:http';
import { connect } from 'node:net';
import { promisify } from 'node:util';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test } from 'vitest';
import { createChild, ok } from '../support/client.js';
import { fill, filled, KIND, LONG_NAME, sendUnread, serveShop, times } from './shop.js';

/** With half the benchmark's heap, half of its data do. */
const HEAP = { NODE_OPTIONS: '--max-old-space-size=128' };

let server;
let rude;
let polite;

beforeAll(async () => {
  ({ server, rude, polite } = await serveShop({ env: HEAP, asShipped: true }));
});
afterAll(() => server.stop('SIGKILL'));

const servesOthers = async () => polite.read('shop.Item', await polite.create('shop.Item', { Name: 'polite' }));
afterEach(servesOthers);

/** Reads an answer without keeping it. */
function measure(client, path) {
  return new Promise((resolve, reject) => {
    const read = async (response) => {
      const seen = { status: response.statusCode, bytes: 0, end: '' };
      for await (const chunk of response) {
        seen.bytes += chunk.length;
        seen.end = (seen.end + chunk.subarray(-200)).slice(-200);
      }
      return seen;
    };
    const headers = { Authorization: `Bearer ${client.token}` };
    get(`${client.url}/${path}`, { headers }, (response) => resolve(read(response))).on('error', reject);
  });
}

test('rows that all include one large document are streamed', async () => {
  await fill(rude, 'shop.Part', { Manual: await rude.create('shop.Manual', filled(10, 60_000)) }, 250);
  const { status, bytes, end } = await measure(rude, 'cdocs/shop.Part?include=Manual');
  expect([status, end.slice(-4), Math.floor(bytes / 600_000)]).toEqual([200, '}}]}', 250]);
});

test('an include that multiplies a large record is refused', async () => {
  const id = await rude.create('shop.Article', { Text: 'x'.repeat(6000) });
  await fill(rude, 'shop.Price', { Amount: 1, 'sys.ParentID': id, 'sys.Container': 'Prices' }, 310);
  const include = 'Prices.sys.ParentID.Prices.sys.ParentID';
  for (const path of [`docs/shop.Article/${id}`, 'cdocs/shop.Article']) {
    const { body } = await rude.get(path, { include });
    expect(body).toMatchObject({
      status: 400,
      code: 'limit_exceeded',
      message: expect.stringContaining('33554432 bytes'),
    });
  }
});

test('large nested records come whole and in order, in a record and in a list', async () => {
  const store = await createChild(rude.profile, KIND);
  const Prices = times(14, (Amount) => ({ Amount, Note: `"${Amount}`.padEnd(65_000, 'x') }));
  const ids = [await store.create('shop.Article', { Prices }), await store.create('shop.Article', { Prices })];
  const more = Prices.map((price) => ({ ...price, Amount: price.Amount + 14 }));
  const added = (id) =>
    more.map((price) => ({
      op: 'create',
      table: 'shop.Price',
      fields: { ...price, 'sys.ParentID': id, 'sys.Container': 'Prices' },
    }));
  for (const id of ids) await ok(store.post('batch', { changes: added(id) }));
  const expected = { Prices: [...Prices, ...more] };
  const record = await store.get(`docs/shop.Article/${ids[0]}`, { include: 'Prices' });
  expect(record.body).toMatchObject(expected);
  expect(await store.list('shop.Article', { include: 'Prices' })).toMatchObject([expected, expected]);
  const again = { query: { include: 'Prices' }, headers: { 'If-None-Match': record.headers.get('etag') } };
  expect((await store.send('GET', `docs/shop.Article/${ids[0]}`, again)).status).toBe(304);
});

test('large events and large rows are read a few at a time', async () => {
  const store = await createChild(rude.profile, KIND);
  const ids = await Promise.all(times(16, () => store.create('shop.Page', { Text: 'x'.repeat(60_000) })));
  let last;
  for (let Edition = 0; Edition < 140; Edition++) {
    const changes = ids.map((id) => ({ op: 'update', table: 'shop.Page', id, fields: { Edition } }));
    last = (await ok(store.post('batch', { changes }))).currentWLogOffset;
  }
  const range = { From: last - 139, Till: last, RangeUnit: 'Offset', EventTypes: 'all' };
  expect(await store.query('sys.Journal', range, { limit: 1, keys: 'Offset' })).toEqual([{ Offset: last - 139 }]);
  const offsets = await store.query('sys.Journal', { ...range, From: last - 9 }, { keys: 'Offset' });
  expect(offsets).toEqual(times(10, (index) => ({ Offset: last - 9 + index })));

  await fill(store, 'shop.Page', { Text: 'y'.repeat(60_000) }, 30);
  const pages = await store.list('shop.Page', { order: '-sys.ID', skip: 2, limit: 40 });
  expect(pages.map(({ Text }) => Text[0] + Text.length)).toEqual([
    ...times(28, () => 'y60000'),
    ...times(12, () => 'x60000'),
  ]);
});

test('a query that yields large rows is streamed, and sorting them is refused', async () => {
  expect(await rude.query('shop.Texts', undefined, { skip: 2499, keys: 'Text' })).toEqual([
    { Text: '2499'.repeat(15_000) },
  ]);
  const { body } = await rude.get('queries/shop.Texts', { order: 'Text' });
  expect(body).toMatchObject({ status: 400, message: expect.stringContaining('bytes of memory') });
});

test('a small batch that would change more than fits into memory is refused', async () => {
  const store = await createChild(rude.profile, KIND);
  const ids = [];
  while (ids.length < 60) ids.push(await store.create('shop.Manual', filled(10, 65_000)));
  const changes = ids.map((id) => ({ op: 'update', table: 'shop.Manual', id, fields: { Edition: 2 } }));
  expect((await store.post('batch', { changes })).body).toMatchObject({
    status: 400,
    message: expect.stringContaining('bytes of memory'),
  });
  await ok(store.post('batch', { changes: changes.slice(0, 3) }));
  expect(await store.list('shop.Manual', { where: { Edition: 2 }, keys: 'Edition' })).toHaveLength(3);
});

test('so is one whose records are small enough, but many times longer as JSON', async () => {
  const store = await createChild(rude.profile, KIND);
  const fields = Object.fromEntries(times(2, (index) => [`F${index}`, `€${'\u0001'.repeat(60_000)}`]));
  const ids = await Promise.all(times(5, () => store.create('shop.Manual', fields)));
  while (ids.length < 45) ids.push(await store.create('shop.Manual', fields));
  const changes = ids.map((id) => ({ op: 'update', table: 'shop.Manual', id, fields: { Edition: 2 } }));
  expect((await store.post('batch', { changes })).body).toMatchObject({ status: 400, code: 'limit_exceeded' });
});

test('bodies that come a byte at a time take no more memory than others', async () => {
  const { hostname, port, pathname } = new URL(rude.url);
  const head = `POST ${pathname}/docs/shop.Item HTTP/1.1\r\nHost: ${hostname}\r\nAuthorization: Bearer ${rude.token}\r\nTransfer-Encoding: chunked\r\n\r\n`;
  const sockets = times(3, () => connect(Number(port), hostname));
  for (const socket of sockets) await promisify(socket.write).call(socket, head + '1\r\n \r\n'.repeat(500_000));
  for (const socket of sockets) socket.write('2\r\n{}\r\n0\r\n\r\n');
  const answers = await Promise.all(sockets.map((socket) => once(socket, 'data').finally(() => socket.destroy())));
  expect(answers.map((answer) => String(answer).slice(0, 12))).toEqual(times(3, () => 'HTTP/1.1 201'));
});

test('a connection with too many pipelined requests is closed', async () => {
  const store = await createChild(rude.profile, KIND);
  const reads = times(150, () => ['GET', 'cdocs/shop.Item']);
  const socket = await sendUnread(store, ['POST', 'commands/shop.Wait', '{"args":{}}'], ...reads);
  await expect.poll(() => socket.resume().destroyed, { timeout: 8000 }).toBe(true);
});

test("bodies that never come, from a login and from its address, leave memory for another tenant's list", async () => {
  const store = await createChild(rude.profile, KIND);
  const { hostname, port, pathname } = new URL(store.url);
  const targets = [
    [`${pathname}/docs/shop.Item`, `Authorization: Bearer ${store.token}\r\n`],
    [pathname.replace(/workspaces.*/, 'auth/login'), ''],
  ];
  for (const [path, header] of targets) {
    for (let sent = 0; sent < 120; sent++) {
      const socket = connect(Number(port), hostname).on('error', () => {});
      onTestFinished(() => void socket.destroy());
      await promisify(socket.write).call(
        socket,
        `POST ${path} HTTP/1.1\r\nHost: ${hostname}\r\n${header}Content-Length: 100000\r\n\r\n{`,
      );
    }
    await servesOthers();
  }
  await polite.create('shop.Manual', filled(10, 60_000));
  expect(await polite.list('shop.Manual')).toHaveLength(1);
});

test('reads that each have another long keys fill no cache', async () => {
  const keys = (count) => times(count, () => `${LONG_NAME}.${LONG_NAME}`).join();
  for (let count = 1850; count < 2000; count++) {
    const headers = { 'Content-Type': 'application/x-www-form-urlencoded' };
    await ok(rude.send('GET', 'cdocs/shop.Link', { headers, body: `include=${LONG_NAME}&keys=${keys(count)}` }));
  }
});

test('large bodies wait outside memory while a slow command runs', async () => {
  const store = await createChild(rude.profile, KIND);
  await sendUnread(store, ['POST', 'commands/shop.Wait', '{"args":{}}']);
  await servesOthers();
  const body = JSON.stringify({ args: { text: 'x'.repeat(1_000_000) } });
  for (let sent = 0; sent < 150; sent++) {
    await sendUnread(store, ['POST', 'commands/shop.Anything', body]);
    if (sent % 10 === 0) await servesOthers();
  }
  await polite.command('shop.Anything', { text: 'x'.repeat(1_000_000) });
});
