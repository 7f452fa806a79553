import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ok, request } from '../../support/client.js';
import { expectAnswer, expectError, startShop, v1 } from './shop.js';

let app, store, shop;
beforeAll(async () => {
  app = await startShop();
  store = await app.newWorkspace();
  shop = v1(app, store);
});
afterAll(() => app.close());

const HELLO = '{"sections":[{"type":"","elements":[[[["hello, world"]]]]}]}';
const NO_STOCK = {
  HTTPStatus: 422,
  QName: 'shop.NoStock',
  Message: 'Out of stock',
  Code: 'unprocessable',
  Data: 'none left',
};
const text = { elements: [{ fields: ['Text'] }] };
const count = (args, more) => shop.post('q.shop.Count', { args, elements: [{ fields: ['No'] }], ...more });

describe('a query answers', () => {
  test('its rows in one section', async () => {
    expect((await expectAnswer(shop.post('q.shop.Hello', text), 200)).text).toBe(HELLO);
  });

  test('thousands of rows in that same section', async () => {
    const { body } = await expectAnswer(count({ Count: 2500 }), 200);
    expect(body).toEqual({ sections: [{ type: '', elements: Array.from({ length: 2500 }, (_, at) => [[[at + 1]]]) }] });
  });

  test.each([
    ['it yields none', () => count({ Count: 0 })],
    ['all are skipped', () => count({ Count: 3 }, { startFrom: 3 })],
    ['it returns nothing', () => shop.post('q.shop.Nothing')],
    ['the table is empty', () => shop.post('q.sys.Collection', { args: { Schema: 'shop.Order' } })],
  ])('{} for no rows, when %s', async (_, send) => {
    expect((await expectAnswer(send(), 200)).text).toBe('{}');
  });

  test('an error before the first row with its status, QName and Data', async () => {
    expect((await expectAnswer(count({ Count: 3, FailAt: 1 }), 422)).body).toEqual({ 'sys.Error': NO_STOCK });
  });

  test.each([2, 1500])('an error at row %i with 200, beside the rows so far', async (FailAt) => {
    const { body } = await expectAnswer(count({ Count: 2000, FailAt }), 200);
    const elements = Array.from({ length: FailAt - 1 }, (_, at) => [[[at + 1]]]);
    expect(body).toEqual({ sections: [{ type: '', elements }], 'sys.Error': NO_STOCK });
  });

  test('a crash without its details, before and after the first row', async () => {
    const before = await expectError(shop.post('q.shop.Crash'), 500, /shop.Crash/);
    const after = await expectAnswer(shop.post('q.shop.Crash', { args: { Count: 1 } }), 200);
    expect(after.body).toEqual({ sections: [{ type: '', elements: [[]] }], ...before.body });
    expect(after.text).not.toContain('private');
  });
});

describe('a command answers', () => {
  test('the offset alone, one higher each time', async () => {
    const { currentWLogOffset } = await ok(shop.post('c.shop.Ping'));
    expect((await expectAnswer(shop.post('c.shop.Ping', {}), 200)).text).toBe(
      `{"currentWLogOffset":${currentWLogOffset + 1}}`,
    );
  });

  test('an error with its status, QName and Data, and writes nothing', async () => {
    expect((await expectAnswer(shop.post('c.shop.Refuse'), 422)).body).toEqual({ 'sys.Error': NO_STOCK });
    expect(await store.list('shop.Buyer')).toEqual([]);
  });

  test('a crash without its details', async () => {
    expect((await expectError(shop.post('c.shop.Break'), 500, /shop.Break/)).text).not.toContain('private');
  });
});

describe('the token', () => {
  const basic = (pair) => `Basic ${Buffer.from(pair).toString('base64')}`;
  const send = (name, headers) => request('POST', `${shop.url}/${name}`, { headers, body: text });

  test.each([
    ['as Bearer', (token) => ({ Authorization: `Bearer ${token}` })],
    ['as Basic with any user name', (token) => ({ Authorization: basic(`whoever:${token}`) })],
    ['as Basic with no user name', (token) => ({ Authorization: basic(`:${token}`) })],
    ['in AccessToken', (token) => ({ AccessToken: token })],
  ])('may come %s', async (_, headersOf) => {
    expect((await send('q.shop.Hello', headersOf(store.token))).text).toBe(HELLO);
    await expectAnswer(send('c.shop.Ping', headersOf(store.token)), 200);
  });

  test.each([
    ['is missing', () => ({})],
    ['is malformed', () => ({ Authorization: 'Bearer nonsense' })],
    ['is the Basic user name', (token) => ({ Authorization: basic(`${token}:`) })],
    ['has an unknown scheme', (token) => ({ Authorization: `Digest ${token}` })],
    ['is in a cookie', (token) => ({ Cookie: `Authorization=Bearer%20${token}` })],
  ])('gets 401 if it %s', async (_, headersOf) => {
    for (const name of ['q.shop.Hello', 'c.shop.Ping']) await expectError(send(name, headersOf(store.token)), 401);
  });

  test('of a stranger gets 403, before a bad body is looked at', async () => {
    const stranger = v1(app, { wsid: store.wsid, token: (await app.user()).token });
    for (const name of ['q.shop.Hello', 'c.shop.Ping']) await expectError(stranger.post(name, '{'), 403, /EXECUTE/);
  });

  test('gets 410 in a deactivated workspace', async () => {
    const closed = v1(app, await app.newWorkspace());
    await ok(closed.post('c.sys.InitiateDeactivateWorkspace'));
    for (const name of ['q.shop.Hello', 'c.shop.Ping']) await expectError(closed.post(name), 410);
  });
});

describe('the URL', () => {
  const at = (path, body) =>
    request('POST', `${app.url}/api/${path.replace('WS', store.wsid)}`, { token: store.token, body });

  test.each(['acme/store/WS/*shop.', 'acme.store/WS/*shop.', 'acme/store/WS/*', 'acme.store/WS/*'])(
    'may be written %sName',
    async (form) => {
      expect((await at(`${form.replace('*', 'q.')}Hello`, text)).text).toBe(HELLO);
      await expectAnswer(at(`${form.replace('*', 'c.')}Ping`), 200);
    },
  );

  test('may name a function of sys without its package, at a pseudo WSID', async () => {
    const echo = v1(app, { wsid: 1 }, 'acme.store');
    expect(await echo.values('Echo', { Text: 'é"\n' }, ['Res'])).toEqual([['é"\n']]);
  });

  test('needs the package for a name that two packages of the workspace have', async () => {
    await expectError(shop.post('q.State'), 400, /shop\.State.*sys\.State|sys\.State.*shop\.State/);
    expect(await shop.values('shop.State', {}, ['Text'])).toEqual([['ours']]);
    expect(await v1(app, store.owner.profile).values('State', { After: 99 }, ['MaxRelevantOffset'])).toEqual([[0]]);
  });

  test.each([
    ['acme/none/WS/q.shop.Hello', 400, /acme\/none/],
    ['acme.none/WS/c.shop.Ping', 400, /acme\/none/],
    ['acme/store/abc/q.shop.Hello', 400, /wsid/],
    ['acme/store/9223372036854775808/q.shop.Hello', 400, /wsid/],
    ['acme/store/9223372036854775807/q.Hello', 403, /exist/],
    ['acme/store/9223372036854775807/q.State', 403, /exist/],
    ['acme/store/WS/shop.Hello', 400, /"q\."/],
    ['acme.store/WS/x.shop.Hello', 400, /"q\."/],
    ['acme/store/WS/q.', 400, /query/],
    ['acme/store/WS/q.a.b.c', 400, /a\.b\.c/],
    ['acme/store/WS/c.shop.%00', 400, /command/],
    ['acme/store/WS/q.%E0%A4', 400, /./],
    ['acme/store/WS/q.shop.None', 400, /shop.None/],
    ['acme/store/WS/q.constructor', 400, /constructor/],
    ['acme/store/WS/q.shop.Ping', 400, /shop.Ping/],
    ['acme/store/WS/c.shop.None', 404, /shop.None/],
    ['acme/store/WS/c.None', 404, /None/],
    ['acme/store/WS/c.shop.Hello', 400, /query/],
    ['acme/store/WS/c.Hello', 400, /query/],
    ['acme/store/WS/c.shop.Order', 400, /table/],
    ['acme/store/WS/c.shop.Ping?x=1', 400, /"x"/],
    ['acme/store/WS', 404, /./],
  ])('%s gets %i', async (path, status, message) => {
    await expectError(at(path), status, message);
  });

  test('is not served by GET', async () => {
    await expectError(shop.get('c.shop.Ping'), 405, /POST/);
  });

  test.each(['acme/store', 'acme.store'])('under %s answers a preflight', async (name) => {
    const { status, headers, text: body } = await v1(app, store, name).send('OPTIONS', 'c.sys.CUD');
    expect([status, body, headers.get('access-control-allow-headers')]).toEqual([
      200,
      '',
      'Accept, Content-Type, Content-Length, Accept-Encoding, Authorization',
    ]);
  });

  test.each(['GET', 'POST'])('/api/check answers ok to %s', async (method) => {
    expect(await request(method, `${app.url}/api/check`)).toMatchObject({ status: 200, text: 'ok' });
  });
});

describe('the body', () => {
  test.each(['text/plain', 'application/x-www-form-urlencoded'])('is JSON even if sent as %s', async (type) => {
    expect((await shop.send('POST', 'q.shop.Hello', { body: text, headers: { 'Content-Type': type } })).text).toBe(
      HELLO,
    );
  });

  test.each(['{', '[]', '"text"', '{"args":[]}', '{"args":{"X":1}}', Uint8Array.of(255, 254)])(
    '%s is refused',
    async (body) => {
      for (const name of ['q.shop.Hello', 'c.shop.Ping']) await expectError(shop.post(name, body), 400);
    },
  );

  test('goes unparsed to a sys.Raw parameter', async () => {
    expect(await shop.rows('shop.Shout', '{"not json é')).toEqual([[[['{"NOT JSON É']]]]);
    expect(await shop.rows('shop.Shout')).toEqual([[[['']]]]);
    const Body = ' {"args": 1}\n';
    expect((await ok(shop.post('c.shop.Hook', Body))).Result).toEqual({ 'sys.QName': 'sys.Raw', Body });
  });

  test.each(['q.shop.Shout', 'c.shop.Hook'])('of %s may have 65535 bytes', async (name) => {
    await expectAnswer(shop.post(name, 'a'.repeat(65535)), 200);
    await expectError(shop.post(name, 'a'.repeat(65536)), 400, /65535/);
  });

  test('counts only for its args if the result is sys.Raw', async () => {
    const body = { args: { Text: '<p>' }, elements: [{ fields: ['None'] }], orderBy: [{ field: 'X' }], startFrom: 5 };
    expect(await shop.rows('shop.Page', body)).toEqual([[[['<p>']]]]);
  });
});
