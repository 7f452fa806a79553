import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { PASSWORD, startApp } from '../support/server.js';
import {
  COLLECTION,
  expectSilence,
  HEARTBEAT,
  PATIENT,
  pathOf,
  sell,
  TOTALS,
  totalsOf,
  tryChannel,
  useUpChannels,
  WIDE_VIEWS,
  watch,
  writeSales,
} from './sales.js';

let app, shop, api;

beforeAll(async () => {
  app = await startApp(writeSales());
});
beforeEach(async () => {
  shop = await app.newWorkspace();
  api = app.api(shop.token);
});
afterAll(async () => {
  await app.close();
  expect(app.logs.filter(({ level }) => level !== 'info')).toEqual([]);
});

const put = (channel, subscription, client = api) => client.send('PUT', pathOf(channel, subscription));

describe('events', () => {
  test('have an exact spelling', async () => {
    const channel = await watch(app, shop, [totalsOf(shop), HEARTBEAT]);
    const offset = await sell(shop);
    await channel.next();
    app.clock.advance(30_000);
    await channel.next();
    expect(channel.id).toMatch(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/);
    expect(channel.text).toBe(
      `event: channelID\ndata: ${channel.id}\n\n` +
        `event: update\ndata: {"app":"store","item":"shop.Totals","wsid":${shop.wsid},"offset":${offset}}\n\n` +
        'event: update\ndata: {"app":"store","item":".","wsid":0,"offset":1}\n\n',
    );
  });

  test('come with headers that take them through proxies and to other origins, uncompressed', async () => {
    const headers = Object.fromEntries((await watch(app, shop, [HEARTBEAT])).headers);
    expect(headers).toMatchObject({
      'content-type': 'text/event-stream',
      'cache-control': 'no-cache',
      connection: 'keep-alive',
      'x-accel-buffering': 'no',
      'access-control-allow-origin': '*',
    });
    expect(headers).not.toHaveProperty('content-encoding');
    const preflight = await api.send('OPTIONS', pathOf({ id: 'any' }, HEARTBEAT));
    expect(preflight.headers.get('access-control-allow-methods')).toBe('PUT, DELETE, OPTIONS');
  });

  test('start with the latest offset, also after a restart, and once for a view that is listed twice', async () => {
    await sell(shop);
    const offset = await sell(shop);
    await app.restart();
    const channel = await watch(app, shop, [totalsOf(shop), totalsOf(shop)]);
    expect(await channel.update()).toMatchObject({ offset });
    await expectSilence(app, shop.owner, channel);
  });

  test('follow an async projector, once its rows can be read', async () => {
    const channel = await watch(app, shop, [{ entity: 'shop.Later', wsid: shop.wsid }]);
    const offset = await sell(shop);
    expect(await channel.update()).toMatchObject({ item: 'shop.Later', offset });
    expect(await shop.view('shop.Later', { where: { Part: 1 } })).toMatchObject([{ offs: offset }]);
  });

  test('are not sent for a lower offs, no offs, a refused write or another workspace', async () => {
    const channel = await watch(app, shop, [totalsOf(shop)]);
    await sell(shop, { Offs: 100 });
    expect(await channel.update()).toMatchObject({ offset: 100 });
    for (const fields of [{ Offs: 100 }, { Offs: 99 }, { Offs: -1 }, { Quiet: true }]) await sell(shop, fields);
    expect((await shop.post('docs/shop.Sale', { Offs: 200, Doomed: true })).status).toBe(409);
    await sell(await app.newWorkspace(), { Offs: 300 });
    await expectSilence(app, shop.owner, channel);
  });

  test('only grow under parallel writes, and end with the last', async () => {
    const channel = await watch(app, shop, [totalsOf(shop)]);
    const last = Math.max(...(await Promise.all(Array.from({ length: 40 }, () => sell(shop)))));
    for (let seen = 0; seen !== last; ) {
      const { offset } = await channel.update();
      expect(offset).toBeGreaterThan(seen);
      seen = offset;
    }
  });

  test('of sys.CollectionView follow every change of a C record, and no other', async () => {
    const { newIDs, currentWLogOffset } = await ok(shop.post('docs/shop.Item', { Parts: [{ Qty: 1 }] }));
    await sell(shop);
    const channel = await watch(app, shop, [{ entity: COLLECTION, wsid: shop.wsid }]);
    expect(await channel.update()).toMatchObject({ item: COLLECTION, offset: currentWLogOffset });
    const item = `docs/shop.Item/${newIDs[1]}`;
    for (const change of [
      () => shop.patch(item, { Name: 'Tea' }),
      () => shop.patch(`docs/shop.Part/${newIDs[2]}`, { Qty: 2 }),
      () => shop.delete(item),
      () => shop.patch(item, { 'sys.IsActive': true }),
    ]) {
      await sell(shop);
      const offset = (await ok(change())).currentWLogOffset;
      expect(await channel.update()).toMatchObject({ offset });
    }
  });

  test('repeat a pseudo WSID as it was given', async () => {
    const channel = await watch(app, { token: app.systemToken() }, [{ entity: COLLECTION, wsid: 1 }]);
    expect(await channel.update()).toMatchObject({ wsid: 1 });
  });
});

describe('subscriptions', () => {
  test('are added and removed while the channel stays open, and either may be repeated', async () => {
    const channel = await watch(app, shop, [HEARTBEAT]);
    const offset = await sell(shop);
    for (const _ of [1, 2]) expect(await put(channel, totalsOf(shop))).toMatchObject({ status: 200, text: '{}' });
    expect(await channel.update()).toMatchObject({ item: TOTALS, offset });
    for (const _ of [1, 2]) expect((await api.delete(pathOf(channel, totalsOf(shop)))).status).toBe(204);
    const missed = await sell(shop);
    await expectSilence(app, shop.owner, channel);
    await ok(put(channel, totalsOf(shop)));
    expect(await channel.update()).toMatchObject({ offset: missed });
  });

  test('to the heartbeat take any WSID, and give one update every 30 seconds until removed', async () => {
    const channel = await watch(app, shop, [HEARTBEAT, { ...HEARTBEAT, wsid: 12345 }]);
    for (const offset of [1, 2]) {
      app.clock.advance(29_999);
      await expectSilence(app, shop.owner, channel);
      app.clock.advance(1);
      expect(await channel.update()).toEqual({ app: 'store', item: '.', wsid: 0, offset });
    }
    await ok(api.delete(pathOf(channel, { ...HEARTBEAT, wsid: 7 })));
    await expectSilence(app, shop.owner, channel);
    app.clock.advance(30_000);
    await expectSilence(app, shop.owner, channel);
  });
});

test.each([
  [100, { expiresInSeconds: 100 }],
  [86_400, { expiresInSeconds: 0 }],
  [86_400, {}],
])('a channel ends after %i seconds if opened with %o', async (seconds, more) => {
  const system = shop.as(app.systemToken());
  const channel = await watch(app, system, [totalsOf(shop)], more);
  app.clock.advance(seconds * 1000 - 1);
  const offset = await sell(system);
  expect(await channel.update()).toMatchObject({ offset });
  app.clock.advance(1);
  await channel.ended();
  expect((await put(channel, HEARTBEAT, app.api(system.token))).status).toBe(404);
});

describe('refusals', () => {
  test('of a new channel name their cause', async () => {
    const one = (subscription) => ({ subscriptions: [HEARTBEAT, subscription] });
    for (const [body, status, message] of [
      ['{', 400, /JSON/],
      [{}, 400, /subscriptions/],
      [{ subscriptions: [] }, 400, /subscriptions/],
      [{ subscriptions: [HEARTBEAT], expiresIn: 5 }, 400, /expiresIn/],
      [{ subscriptions: [HEARTBEAT], expiresInSeconds: -1 }, 400, /expiresInSeconds/],
      [one({ entity: TOTALS }), 400, /wsid/],
      [one({ wsid: 1 }), 400, /entity/],
      [one({ entity: TOTALS, wsid: 2n ** 63n }), 400, /wsid/i],
      [one({ entity: 'Totals', wsid: shop.wsid }), 400, /qualified name/],
      [one({ entity: 'shop.Nope', wsid: shop.wsid }), 400, /shop.Nope/],
      [one({ entity: 'shop.Item', wsid: shop.wsid }), 400, /no view/],
      [one({ entity: TOTALS, wsid: shop.owner.profileWSID }), 400, /no view/],
      [one({ entity: TOTALS, wsid: shop.wsid + 1 }), 403, /does not exist/],
      [one({ entity: TOTALS, wsid: 2n ** 63n - 1n }), 403, /does not exist/],
      [one(totalsOf(await app.newWorkspace())), 403, /SELECT/],
    ]) {
      expect((await api.post('notifications', body)).body).toMatchObject({
        status,
        code: expect.any(String),
        message: expect.stringMatching(message),
      });
    }
  });

  test('meet a caller without a good token', async () => {
    const channel = await watch(app, shop, [HEARTBEAT]);
    for (const client of [app.api(), app.api('forged')]) {
      expect((await client.post('notifications', { subscriptions: [HEARTBEAT] })).status).toBe(401);
      expect((await put(channel, HEARTBEAT, client)).status).toBe(401);
      expect((await client.delete(pathOf(channel, HEARTBEAT))).status).toBe(401);
    }
  });

  test('of a change leave the channel as it was', async () => {
    const other = await app.newWorkspace();
    const channel = await watch(app, shop, [totalsOf(shop)]);
    const clerk = app.api((await app.member(shop, 'shop.Clerk')).token);
    const path = pathOf(channel, totalsOf(shop));
    for (const method of ['PUT', 'DELETE']) {
      expect((await api.send(method, path, { body: {} })).status).toBe(400);
      expect((await api.send(method, pathOf(channel, { entity: 'a b', wsid: shop.wsid }))).status).toBe(400);
      expect((await clerk.send(method, path)).status).toBe(404);
      for (const id of [crypto.randomUUID(), '%00']) {
        expect((await api.send(method, pathOf({ id }, totalsOf(shop)))).status).toBe(404);
      }
    }
    expect((await put(channel, { entity: 'shop.Nope', wsid: shop.wsid })).status).toBe(404);
    expect((await put(channel, totalsOf(other))).status).toBe(403);
    await sell(other);
    const offset = await sell(shop);
    expect(await channel.update()).toMatchObject({ wsid: shop.wsid, offset });
  });
});

describe('when access ends', () => {
  test.each([
    ['removed', { 'sys.IsActive': false }, { 'sys.IsActive': true }],
    ['given another role', { Roles: 'shop.Cleaner' }, { Roles: 'shop.Clerk' }],
  ])('a member who is %s gets no updates, until that is undone', async (_, change, undoing) => {
    const clerk = await app.member(shop, 'shop.Clerk');
    const subject = (fields) => ok(shop.as(app.systemToken()).patch(`docs/sys.Subject/${clerk.subjectId}`, fields));
    const [channel, owners] = [await watch(app, clerk, [totalsOf(shop)]), await watch(app, shop, [totalsOf(shop)])];
    await sell(shop);
    await Promise.all([channel.update(), owners.update()]);
    await subject(change);
    const offset = await sell(shop);
    expect(await owners.update()).toMatchObject({ offset });
    await expectSilence(app, clerk.user, channel);
    await subject(undoing);
    expect(await channel.update()).toMatchObject({ offset });
  });

  test("a changed password ends that login's channels, and no others", async () => {
    const clerk = await app.member(shop, 'shop.Clerk');
    const [channel, owners] = [await watch(app, clerk, [totalsOf(shop)]), await watch(app, shop, [totalsOf(shop)])];
    const change = { login: clerk.user.login, oldPassword: PASSWORD, newPassword: 'battery staple' };
    await ok(app.api().post('users/change-password', change));
    const offset = await sell(shop);
    await channel.ended();
    expect(channel.events).toEqual([]);
    expect(await owners.update()).toMatchObject({ offset });
  });

  test('a deactivated workspace sends nothing more', async () => {
    const channel = await watch(app, shop, [totalsOf(shop), { entity: COLLECTION, wsid: shop.wsid }]);
    await channel.update();
    await shop.command('sys.InitiateDeactivateWorkspace');
    await sell(shop.as(app.systemToken()));
    await expectSilence(app, shop.owner, channel);
    expect(await tryChannel(app, shop, [totalsOf(shop)])).toBe(410);
  });
});

describe('quotas', () => {
  test('a login has 50 channels, and a disconnect frees one', async () => {
    const channels = await useUpChannels(app, shop);
    const { body, headers } = await api.post('notifications', { subscriptions: [HEARTBEAT] });
    expect(body).toEqual({ status: 429, code: expect.any(String), message: expect.stringContaining('50 channels') });
    expect(headers.get('retry-after')).toBe('30');
    expect(await tryChannel(app, await app.user())).toBe(200);
    channels[0].close();
    await expect.poll(() => tryChannel(app, shop), PATIENT).toBe(200);
    expect((await put(channels[0], HEARTBEAT)).status).toBe(404);
  });

  test('expiry frees channels at once', async () => {
    await useUpChannels(app, shop, { expiresInSeconds: 5 });
    app.clock.advance(5000);
    await useUpChannels(app, shop);
    expect(await tryChannel(app, shop)).toBe(429);
  });

  test('a restart ends all channels and frees them at once', async () => {
    const channels = await useUpChannels(app, shop);
    await app.restart();
    await Promise.all(channels.map((channel) => channel.ended()));
    expect((await put(channels[0], HEARTBEAT)).status).toBe(404);
    await useUpChannels(app, shop);
  });

  test('a login has 100 subscriptions over all its channels', async () => {
    const fifty = WIDE_VIEWS.map((name) => ({ entity: `shop.${name}`, wsid: shop.wsid }));
    const [channel] = [await watch(app, shop, fifty), await watch(app, shop, fifty)];
    expect(await tryChannel(app, shop)).toBe(429);
    expect((await put(channel, HEARTBEAT)).body.message).toContain('100 subscriptions');
    await ok(put(channel, fifty[0]));
    await ok(api.delete(pathOf(channel, fifty[0])));
    await ok(put(channel, HEARTBEAT));
  });

  test('a node has as many channels and subscriptions as it is told', async () => {
    await app.restart({ maxChannels: 2 });
    const other = await app.user();
    const channel = await watch(app, shop, [HEARTBEAT, totalsOf(shop)]);
    expect(await tryChannel(app, other)).toBe(429);
    expect((await put(channel, { entity: COLLECTION, wsid: shop.wsid })).status).toBe(429);
    await ok(put(channel, HEARTBEAT));
    for (const one of [HEARTBEAT, totalsOf(shop)]) await ok(api.delete(pathOf(channel, one)));
    await expect.poll(() => watch(app, other, [HEARTBEAT]), PATIENT).toBeDefined();
    const { body } = await api.post('notifications', { subscriptions: [HEARTBEAT] });
    expect(body.message).toContain('2 channels on this server');
  });
});
