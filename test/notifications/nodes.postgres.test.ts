import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from 'vitest';
import { startRelay } from '../operations/relay.js';
import { ok } from '../support/client.js';
import { manualClock } from '../support/clock.js';
import { PASSWORD, startApp } from '../support/server.js';
import { POSTGRES_URL, runSql } from '../support/stores.js';
import {
  COLLECTION,
  expectSilence,
  HEARTBEAT,
  PATIENT,
  pathOf,
  sell,
  totalsOf,
  tryChannel,
  useUpChannels,
  watch,
  writeSales,
} from './sales.js';

/** `holder` has the channels. Everything else is done on `writer`. */
let writer, holder, shop;

const HOLDER_NAME = `holder-${crypto.randomUUID()}`;

const startNode = (database = writer.store.database, options = {}) =>
  startApp(writer.folder, { store: { ...writer.store, database }, clock: writer.clock, ...options });

async function startOwnNode(database, options) {
  const node = await startNode(database, options);
  onTestFinished(() => node.close());
  return node;
}

beforeAll(async () => {
  writer = await startApp(writeSales());
  holder = await startNode(`${writer.store.database}&application_name=${HOLDER_NAME}`);
});
beforeEach(async () => {
  shop = await writer.newWorkspace();
});
afterAll(() => Promise.all([writer.close(), holder.close()]));

const remove = (clerk) => ok(shop.as(writer.systemToken()).delete(`docs/sys.Subject/${clerk.subjectId}`));

test('a write on one node reaches a subscriber on another', async () => {
  const channel = await watch(holder, shop, [totalsOf(shop)]);
  for (const _ of [1, 2, 3]) {
    const offset = await sell(shop);
    expect(await channel.update()).toEqual({ app: 'store', item: 'shop.Totals', wsid: shop.wsid, offset });
  }
});

test('a channel is changed through a node that does not hold it', async () => {
  const api = writer.api(shop.token);
  const channel = await watch(holder, shop, [HEARTBEAT]);
  const path = pathOf(channel, totalsOf(shop));
  const offset = await sell(shop);
  await ok(api.send('PUT', path));
  expect(await channel.update()).toMatchObject({ offset });
  await ok(api.delete(path));
  await sell(shop);
  await expectSilence(writer, shop.owner, channel);
  channel.close();
  await expect.poll(async () => (await api.delete(path)).status, PATIENT).toBe(404);
});

test('a removal and a new password on one node take effect on another', async () => {
  const clerk = await writer.member(shop, 'shop.Clerk');
  const channel = await watch(holder, clerk, [totalsOf(shop)]);
  await remove(clerk);
  await sell(shop);
  await expectSilence(writer, clerk.user, channel);
  const change = { login: clerk.user.login, oldPassword: PASSWORD, newPassword: 'battery staple' };
  await ok(writer.api().post('users/change-password', change));
  await channel.ended();
});

test('channels that race on two nodes share one quota', async () => {
  const tries = Array.from({ length: 60 }, (_, index) => watch(index % 2 ? holder : writer, shop, [HEARTBEAT]));
  const refused = (await Promise.allSettled(tries)).filter(({ reason }) => reason);
  expect(refused.map(({ reason }) => reason.message)).toEqual(Array(10).fill(expect.stringContaining('429')));
});

test('a node catches up on all that it missed while it could not listen', async () => {
  const clerk = await writer.member(shop, 'shop.Clerk');
  const [channel, clerks] = [await watch(holder, shop, [totalsOf(shop)]), await watch(holder, clerk, [totalsOf(shop)])];
  await expectSilence(writer, clerk.user, clerks);
  const ended = await runSql(
    POSTGRES_URL,
    `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = '${HOLDER_NAME}' AND query LIKE 'LISTEN%'`,
  );
  expect(ended).toHaveLength(1);
  await remove(clerk);
  const offset = await sell(shop);
  await ok(writer.api(shop.token).send('PUT', pathOf(channel, { entity: COLLECTION, wsid: shop.wsid })));
  expect([await channel.update(), await channel.update()]).toEqual(
    expect.arrayContaining([expect.objectContaining({ offset }), expect.objectContaining({ item: COLLECTION })]),
  );
  await expectSilence(writer, clerk.user, clerks);
});

test('a node that was taken for dead closes the channels that no longer count', async () => {
  const frozen = await startOwnNode(undefined, { clock: manualClock(writer.clock.now()) });
  const channels = await useUpChannels(frozen, shop);
  expect(await tryChannel(writer, shop)).toBe(429);
  writer.clock.advance(60_000);
  expect(await tryChannel(writer, shop)).toBe(200);
  await Promise.all(channels.map((channel) => channel.ended()));
});

test('a channel that closes while the database is away is freed once it is back', async () => {
  const relay = await startRelay(writer.store.database);
  const node = await startOwnNode(relay.url, { statementTimeout: 1000 });
  const channel = await watch(node, shop, [HEARTBEAT]);
  await expectSilence(writer, shop.owner, channel);
  const isKnown = async () => (await writer.api(shop.token).delete(pathOf(channel, totalsOf(shop)))).status === 204;
  relay.isSilent = true;
  channel.close();
  await expect.poll(() => node.logs.some(({ message }) => message.includes('closed channel')), PATIENT).toBe(true);
  relay.isSilent = false;
  expect(await isKnown()).toBe(true);
  writer.clock.advance(20_000);
  await expect.poll(isKnown, PATIENT).toBe(false);
});
