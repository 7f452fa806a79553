import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import {
  COLLECTION,
  expectSilence,
  PATIENT,
  sell,
  TOTALS,
  totalsOf,
  watch,
  writeSales,
} from '../notifications/sales.js';
import { hasBrowser, launchBrowser, openPage } from '../publish/browser.js';
import { ok, request } from '../support/client.js';
import { openStream } from '../support/events.js';
import { startApp } from '../support/server.js';

const CORS = {
  'access-control-allow-origin': '*',
  'access-control-allow-headers': 'Accept, Content-Type, Content-Length, Accept-Encoding, Authorization',
};
const HEARTBEAT = { App: '/', Projection: 'sys.Heartbeat30', WS: 0 };
let app, shop, key;

beforeAll(async () => {
  app = await startApp(writeSales());
});
beforeEach(async () => {
  shop = await app.newWorkspace();
  key = { App: 'acme/store', Projection: TOTALS, WS: shop.wsid };
});
afterAll(async () => {
  await app.close();
  expect(app.logs.filter(({ level }) => level !== 'info')).toEqual([]);
});

const encoded = (json) => encodeURIComponent(JSON.stringify(json));
const urlOf = (route, json) => `${app.url}/n10n/${route}?payload=${encoded(json)}`;
const bearer = ({ token }) => ({ Authorization: `Bearer ${token}` });
const eventOf = (of, offset) => ({ event: JSON.stringify(of), data: String(offset) });
const change = (route, { id }, ProjectionKey, headers = {}) =>
  request('GET', urlOf(route, { Channel: id, ProjectionKey }), { headers });
const tryOpen = (ProjectionKey, headers = {}) => request('GET', urlOf('channel', { ProjectionKey }), { headers });

async function openAt(url, headers = {}) {
  const stream = await openStream(url, { headers });
  onTestFinished(() => stream.close());
  const { event, data } = await stream.next();
  expect(event).toBe('channelId');
  return Object.assign(stream, { id: data });
}
const open = (ProjectionKey, headers) => openAt(urlOf('channel', { SubjectLogin: 'ada', ProjectionKey }), headers);

/** Shows that nothing is on its way: the next event is the first one of a new subscription, and comes alone. */
async function expectQuiet(channel, headers = {}) {
  const marker = { ...key, Projection: COLLECTION, WS: shop.owner.profileWSID };
  await ok(change('subscribe', channel, [marker], headers));
  expect((await channel.next()).event).toBe(JSON.stringify(marker));
  await ok(change('unsubscribe', channel, [marker], headers));
  expect(channel.events).toEqual([]);
}

function expectRefusal({ status, headers, text }, expected, cause = '') {
  expect(status, text).toBe(expected);
  expect(Object.fromEntries(headers)).toMatchObject({
    ...CORS,
    'content-type': 'text/plain; charset=utf-8',
    'x-content-type-options': 'nosniff',
  });
  expect(text).toMatch(/^[^{]/);
  expect(text).toContain(cause);
}

describe('a channel', () => {
  test('opens without a token, with exact headers and events', async () => {
    const channel = await open([key, HEARTBEAT]);
    expect(Object.fromEntries(channel.headers)).toMatchObject({
      ...CORS,
      'content-type': 'text/event-stream',
      'cache-control': 'no-cache',
      connection: 'keep-alive',
    });
    const offset = await sell(shop);
    await channel.next();
    app.clock.advance(30_000);
    await channel.next();
    expect(channel.id).toMatch(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/);
    expect(channel.text).toBe(
      `event: channelId\ndata: ${channel.id}\n\n` +
        `event: {"App":"acme/store","Projection":"shop.Totals","WS":${shop.wsid}}\ndata: ${offset}\n\n` +
        'event: {"App":"/","Projection":"sys.Heartbeat30","WS":0}\ndata: 1\n\n',
    );
  });

  test.each([
    ['as payload, beside other parameters', (json) => `payload=${encoded(json)}&_=1`],
    ['as the whole query string', encoded],
    ['form-encoded', (json) => String(new URLSearchParams({ a: JSON.stringify(json, null, 1) })).slice(2)],
  ])('takes its JSON %s', async (_, spell) => {
    const offset = await sell(shop);
    const channel = await openAt(`${app.url}/n10n/channel?${spell({ SubjectLogin: 'a=b&c?%', ProjectionKey: [key] })}`);
    expect(await channel.next()).toEqual(eventOf(key, offset));
    await ok(request('GET', `${app.url}/n10n/unsubscribe?${spell({ Channel: channel.id, ProjectionKey: [key] })}`));
    await sell(shop);
    await expectQuiet(channel);
  });

  test('gains and loses subscriptions, and starts each with the latest offset', async () => {
    const channel = await open([]);
    const first = await sell(shop);
    for (const route of ['unsubscribe', 'subscribe', 'subscribe']) {
      const { status, text, headers } = await change(route, channel, [key]);
      expect({ status, text, ...Object.fromEntries(headers) }).toMatchObject({ status: 200, text: '', ...CORS });
    }
    expect(await channel.next()).toEqual(eventOf(key, first));
    const second = await sell(shop);
    expect(await channel.next()).toEqual(eventOf(key, second));
    await ok(change('unsubscribe', channel, [key]));
    await sell(shop);
    await expectQuiet(channel);
  });

  test('spells the heartbeat in one way, however it was asked for', async () => {
    const channel = await open([{ ...key, Projection: HEARTBEAT.Projection }]);
    app.clock.advance(30_000);
    expect((await channel.next()).event).toBe(JSON.stringify(HEARTBEAT));
    await ok(change('unsubscribe', channel, [HEARTBEAT]));
    app.clock.advance(30_000);
    await expectQuiet(channel);
  });

  test('closes after a day', async () => {
    const channel = await open([key]);
    app.clock.advance(86_399_000);
    await expectQuiet(channel);
    app.clock.advance(1000);
    await channel.ended();
    expectRefusal(await change('subscribe', channel, [key]), 400, channel.id);
  });
});

describe('a refusal is plain text', () => {
  test.each(['channel', 'subscribe', 'unsubscribe'])('for missing or bad JSON at %s', async (route) => {
    for (const query of [
      '',
      '?',
      '?payload=',
      '?payload=%7B',
      '?%7B',
      '?%zz',
      '?payload=null',
      '?payload=1&payload=2',
    ]) {
      expectRefusal(await request('GET', `${app.url}/n10n/${route}${query}`), 400, 'payload');
    }
  });

  test.each([
    [{ App: 'acme/other' }, 'acme/other'],
    [{ Projection: 'shop.Totals\ndata: 1' }, 'qualified name'],
    [{ WS: -1 }, 'WS'],
    [{ WS: undefined }, 'WS'],
  ])('for a key with %o, and no other key is taken', async (fault, cause) => {
    await sell(shop);
    const channel = await open([]);
    for (const keys of [[{ ...key, ...fault }], [key, { ...key, ...fault }]]) {
      expectRefusal(await tryOpen(keys), 400, cause);
      expectRefusal(await change('subscribe', channel, keys), 400, cause);
    }
    await expectQuiet(channel);
  });

  test.each(['subscribe', 'unsubscribe'])('for an unknown channel at %s', async (route) => {
    for (const id of [crypto.randomUUID(), 'none']) expectRefusal(await change(route, { id }, [key]), 400, id);
    expectRefusal(await change(route, {}, [key]), 400, 'Channel');
  });
});

describe('both APIs', () => {
  test('report the same offsets, whichever wrote', async () => {
    const [one, two] = [await open([key]), await watch(app, shop, [totalsOf(shop)])];
    const body = { cuds: [{ fields: { 'sys.ID': 1, 'sys.QName': 'shop.Sale' } }] };
    const url = `${app.url}/api/acme/store/${shop.wsid}/c.sys.CUD`;
    const sellByV1 = async () => (await ok(request('POST', url, { token: shop.token, body }))).currentWLogOffset;
    for (const write of [sell, sellByV1]) {
      const offset = await write(shop);
      expect(await one.next()).toEqual(eventOf(key, offset));
      expect(await two.update()).toMatchObject({ item: TOTALS, wsid: shop.wsid, offset });
    }
  });

  test('keep a channel of v2 from those who only know its ID', async () => {
    const channel = await watch(app, shop, [totalsOf(shop)]);
    for (const headers of [{}, bearer(await app.user())]) {
      expectRefusal(await change('unsubscribe', channel, [key], headers), 400, channel.id);
      expectRefusal(await change('subscribe', channel, [{ ...key, Projection: COLLECTION }], headers), 400, channel.id);
    }
    const offset = await sell(shop);
    expect(await channel.update()).toMatchObject({ item: TOTALS, offset });
    await expectSilence(app, shop.owner, channel);
  });
});

test.runIf(hasBrowser())("a browser's own EventSource gets events from another origin", async () => {
  const site = createServer((_, response) => response.setHeader('Content-Type', 'text/html').end('<p>Till</p>'));
  await once(site.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void site.close());
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const { page, problems } = await openPage(browser, `http://127.0.0.1:${site.address().port}/`);
  await page.evaluate(
    ([url, of]) => {
      const payload = (json) => `payload=${encodeURIComponent(JSON.stringify(json))}`;
      const source = new EventSource(`${url}/n10n/channel?${payload({ SubjectLogin: 'ada', ProjectionKey: [] })}`);
      source.addEventListener('channelId', ({ data }) =>
        fetch(`${url}/n10n/subscribe?${payload({ Channel: data, ProjectionKey: [of] })}`),
      );
      source.addEventListener(JSON.stringify(of), ({ data }) => {
        document.querySelector('p').textContent = data;
      });
    },
    [app.url, key],
  );
  for (const Offs of [100, 200]) {
    await sell(shop, { Offs });
    await expect.poll(() => page.textContent('p'), PATIENT).toBe(String(Offs));
  }
  expect(problems).toEqual([]);
});

describe('an address', () => {
  beforeEach(() => app.restart());

  test('has 50 channels, whatever login it claims, and a disconnect frees one', async () => {
    const claim = (_, at) => openAt(urlOf('channel', { SubjectLogin: `user${at}`, ProjectionKey: [] }));
    const channels = await Promise.all(Array.from({ length: 50 }, claim));
    expectRefusal(await tryOpen([key]), 429, '50 channels');
    await watch(app, shop, [totalsOf(shop)]);
    channels[0].close();
    await expect.poll(async () => (await change('subscribe', channels[0], [])).status, PATIENT).toBe(400);
    await open([key]);
  });

  test('has 100 subscriptions', async () => {
    const keys = (count) => Array.from({ length: count }, (_, at) => ({ ...key, Projection: `shop.V${at}` }));
    await sell(shop);
    expectRefusal(await tryOpen(keys(101)), 429, '100 subscriptions');
    const channel = await open(keys(100));
    expectRefusal(await change('subscribe', channel, [key]), 429, '100 subscriptions');
    expectRefusal(await tryOpen([key]), 429, '100 subscriptions');
    await ok(change('unsubscribe', channel, keys(1)));
    await expectQuiet(channel);
  });
});

describe('a server that demands a token', () => {
  beforeAll(() => app.restart({ v1Notifications: 'token' }));

  test('takes it from the header or the cookie', async () => {
    const offset = await sell(shop);
    const cookies = [' ', '%20'].map((space) => ({ Cookie: `Authorization=Bearer${space}${shop.token}` }));
    for (const headers of [bearer(shop), ...cookies]) {
      const channel = await open([key], headers);
      expect(await channel.next()).toEqual(eventOf(key, offset));
      await expectQuiet(channel, headers);
    }
  });

  test('opens no channel without it, or without SELECT on the view', async () => {
    for (const keys of [[], [HEARTBEAT], [key]]) expectRefusal(await tryOpen(keys), 401);
    expectRefusal(await tryOpen([key], bearer({ token: 'forged' })), 401);
    expectRefusal(await tryOpen([{ ...key, Projection: 'shop.None' }], bearer(shop)), 400, 'shop.None');
    const cleaner = bearer(await app.member(shop, 'shop.Cleaner'));
    expectRefusal(await tryOpen([key], cleaner), 403, TOTALS);
    expectRefusal(await change('subscribe', await open([], cleaner), [key], cleaner), 403, TOTALS);
  });

  test('lets only its own login change a channel, of either API', async () => {
    const clerk = bearer(await app.member(shop, 'shop.Clerk'));
    const [one, two] = [await open([key], bearer(shop)), await watch(app, shop, [totalsOf(shop)])];
    for (const channel of [one, two]) {
      expectRefusal(await change('unsubscribe', channel, [key]), 401);
      expectRefusal(await change('unsubscribe', channel, [key], clerk), 400, channel.id);
    }
    const offset = await sell(shop);
    expect(await one.next()).toEqual(eventOf(key, offset));
    expect(await two.update()).toMatchObject({ offset });
    for (const channel of [one, two]) await ok(change('unsubscribe', channel, [key], bearer(shop)));
    await sell(shop);
    await expectQuiet(one, bearer(shop));
    await expectSilence(app, shop.owner, two);
  });

  test('sends a removed member no further updates', async () => {
    const clerk = await app.member(shop, 'shop.Clerk');
    const [theirs, owners] = [await open([key], bearer(clerk)), await open([key], bearer(shop))];
    const offset = await sell(shop);
    for (const channel of [theirs, owners]) expect(await channel.next()).toEqual(eventOf(key, offset));
    await ok(shop.as(app.systemToken()).delete(`docs/sys.Subject/${clerk.subjectId}`));
    await sell(shop);
    await owners.next();
    const marker = { ...key, Projection: COLLECTION, WS: clerk.user.profileWSID };
    await ok(change('subscribe', theirs, [marker], bearer(clerk)));
    expect((await theirs.next()).event).toBe(JSON.stringify(marker));
    expect(theirs.events).toEqual([]);
  });
});
