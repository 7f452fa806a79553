import { expect, onTestFinished, test, vi } from 'vitest';
import { SqlStore } from '../../src/storage/sql-store.js';
import { ok } from '../support/client.js';
import { DIALECT } from '../support/stores.js';
import { closedGate, filled, sendUnread, times, useShop, waitAt } from './shop.js';

const shop = useShop();
const namesIn = async (client) => (await client.list('shop.Item')).map(({ Name }) => Name);
const statusesOf = async (pending) => (await Promise.all(pending)).map(({ status }) => status);
/** SQLite holds the row that is too wide for PostgreSQL. */
const WIDE_STATUS = DIALECT === 'postgres' ? 400 : 201;

test.each([
  ['a row that is too wide', 'docs/shop.Wide', filled(400, 20), WIDE_STATUS],
  [
    'an ID that is too large',
    'batch',
    '{"changes":[{"op":"update","table":"shop.Item","id":1e19,"fields":{"Name":"x"}}]}',
    400,
  ],
])("%s fails none of another tenant's writes", async (_, path, body, status) => {
  const [rude, polite] = [await shop.app.newWorkspace(), await shop.app.newWorkspace()];
  for (let round = 0; round < 15; round++) {
    const pending = times(3, () => [rude.post(path, body), polite.post('docs/shop.Item', { Name: 'polite' })]);
    expect(await statusesOf(pending.flat())).toEqual(times(3, () => [status, 201]).flat());
  }
  expect(await namesIn(polite)).toHaveLength(45);
});

test("a small update that makes a row too wide fails none of another tenant's writes", async () => {
  const [rude, polite] = [await shop.app.newWorkspace(), await shop.app.newWorkspace()];
  // Large requests get a transaction of their own, and this one does not.
  const entries = Object.entries(filled(400, 20));
  const id = await rude.create('shop.Wide', Object.fromEntries(entries.slice(0, 370)));
  const rest = Object.fromEntries(entries.slice(370));
  for (let round = 0; round < 15; round++) {
    const pending = times(3, () => [
      rude.patch(`docs/shop.Wide/${id}`, rest),
      polite.post('docs/shop.Item', { Name: 'polite' }),
    ]);
    expect(await statusesOf(pending.flat())).toEqual(times(3, () => [DIALECT === 'postgres' ? 400 : 200, 201]).flat());
  }
  expect(await namesIn(polite)).toHaveLength(45);
});

test('commands that shared a commit with a refused row are stored once, with the IDs that they were told', async () => {
  const store = await shop.app.newWorkspace();
  const gate = closedGate();
  const first = waitAt(store, gate);
  await expect.poll(() => gate.reached, { timeout: 20_000 }).toBe(1);
  const order = { 'sys.ID': 1, Name: 'order', Lines: [{ 'sys.ID': 2, Quantity: 3 }] };
  const queued = times(3, () => [
    store.post('commands/shop.Place', { args: order }),
    store.post('docs/shop.Wide', filled(400, 20)),
  ]);
  // Each of these reads is admitted after the writes that were sent before it.
  for (let round = 0; round < 5; round++) await store.list('shop.Item');
  gate.open();
  await ok(first);
  expect(await statusesOf(queued.flat())).toEqual(times(3, () => [200, WIDE_STATUS]).flat());
  const placed = await Promise.all(queued.map(([place]) => ok(place)));
  for (const { newIDs } of placed) {
    const stored = await store.read('shop.Order', newIDs[1], { include: 'Lines' });
    expect(stored.Lines).toMatchObject([{ 'sys.ID': newIDs[2], Quantity: 3 }]);
  }
  const { currentWLogOffset } = await store.command('shop.Anything', {});
  expect(currentWLogOffset - (await ok(first)).currentWLogOffset).toBe(DIALECT === 'postgres' ? 4 : 7);
});

test('a command whose caller has left before its turn is dropped', async () => {
  const store = await shop.app.newWorkspace();
  const gate = closedGate();
  const first = waitAt(store, gate);
  await expect.poll(() => gate.reached, { timeout: 20_000 }).toBe(1);
  // The second is pipelined, and so hears nothing of the connection by itself.
  const socket = await sendUnread(store, ...times(2, () => ['POST', 'docs/shop.Item', '{"Name":"left"}']));
  const roundTrips = async () => {
    for (let round = 0; round < 5; round++) await store.list('shop.Item');
  };
  await roundTrips();
  socket.destroy();
  await roundTrips();
  gate.open();
  await ok(first);
  await store.create('shop.Item', { Name: 'stayed' });
  expect(await namesIn(store)).toEqual(['stayed']);
});

test("a member's write does not wait for all that another member has queued", async () => {
  const store = await shop.app.newWorkspace();
  const member = await shop.app.member(store, 'shop.Clerk');
  const gate = closedGate();
  const first = waitAt(store, gate);
  await expect.poll(() => gate.reached, { timeout: 20_000 }).toBe(1);
  const transact = vi.spyOn(SqlStore.prototype, 'transact');
  onTestFinished(() => transact.mockRestore());
  const waiting = () => transact.mock.calls.filter(([, , options]) => options?.tenant?.turn).length;
  const queued = times(20, () => store.create('shop.Item', { Name: 'owner' }));
  await expect.poll(waiting, { timeout: 20_000 }).toBe(20);
  const late = member.create('shop.Item', { Name: 'member' });
  await expect.poll(waiting, { timeout: 20_000 }).toBe(21);
  gate.open();
  await Promise.all([first, late, ...queued]);
  expect((await namesIn(store)).indexOf('member')).toBe(0);
});
