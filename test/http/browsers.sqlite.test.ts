import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { addPicture, addTemporary, PICTURE, upload } from '../blobs/gallery.js';
import { hasBrowser, launchBrowser } from '../publish/browser.js';
import { ok, request } from '../support/client.js';
import { startApp } from '../support/server.js';
import { PIXEL, writeShop } from './shop.js';

const folder = writeShop();
let app, owner, clerk;

beforeAll(async () => {
  app = await startApp(folder);
  owner = await app.newWorkspace();
  clerk = await app.member(owner, 'shop.Clerk');
});
afterAll(() => app.close());

const v1Blobs = () => `${app.url}/blob/${app.name}/${owner.wsid}`;

test.each([
  'video/webm;codecs=vp8,opus',
  'video/mp4; codecs=avc1.42E01E, mp4a.40.2',
  'video/mp4;codecs="avc1.42E01E, mp4a.40.2"',
  'text/plain;\tcharset=utf-8;;',
  'text/plain; charset=',
  'application/ld+json; profile=https://www.w3.org/ns/activitystreams',
])('an upload of the type %j is stored with it, through both APIs', async (type) => {
  const path = await addPicture(owner, 'x', { 'Content-Type': type });
  expect((await owner.get(path)).headers.get('content-type')).toBe(type);
  const { token } = owner;
  const id = await ok(request('POST', v1Blobs(), { token, query: { name: 'a', mimeType: type }, body: 'x' }));
  expect((await request('GET', `${v1Blobs()}/${id}`, { token })).headers.get('content-type')).toBe(type);
});

test.each(['image/png;a=b,text/html', 'image/png, text/html', 'image/png;name=é'])('%j is no type', async (type) => {
  expect((await upload(owner, PICTURE, 'x', { 'Content-Type': type })).status).toBe(415);
});

test('a download ignores parameters that only get past a cache', async () => {
  const temporary = await addTemporary(owner, 'bytes');
  const picture = await addPicture(owner, 'bytes');
  for (const url of [
    `${owner.url}/${picture}`,
    `${owner.url}/${temporary}`,
    `${v1Blobs()}/${temporary.split('/')[1]}`,
  ]) {
    for (const search of ['?v=2', '?1700000000', '?t=1&t=2']) {
      expect((await request('GET', url + search, owner)).text, url + search).toBe('bytes');
    }
  }
});

test('a preflight allows the headers that it names, as far as they fit through a proxy', async () => {
  const allowed = async (names) => {
    const { headers } = await owner.send('OPTIONS', 'batch', { headers: { 'Access-Control-Request-Headers': names } });
    return headers.get('access-control-allow-headers');
  };
  expect(await allowed('authorization,baggage, not a name,traceparent')).toMatch(/X-Request-Id, baggage, traceparent$/);
  expect((await allowed(Array.from({ length: 900 }, (_, n) => `x-${n}`).join())).length).toBeLessThan(3000);
});

describe('with origins restricted', () => {
  let closed, store;

  beforeAll(async () => {
    const allowOrigin = ['HTTPS://Shop.Example.com:443/', 'https://*.example.org', 'capacitor://localhost'];
    closed = await startApp(folder, { allowOrigin });
    store = await closed.newWorkspace();
  });
  afterAll(() => closed.close());

  const from = (Origin, method = 'POST', headers = {}) =>
    request(method, `${store.url}/docs/shop.Item`, { token: store.token, body: {}, headers: { Origin, ...headers } });

  test.each(['https://shop.example.com', 'https://a.b.example.org', 'capacitor://localhost'])(
    '%s may call',
    async (origin) => {
      for (const response of [await from(origin, 'OPTIONS'), await from(origin), await from(origin, 'PUT')]) {
        expect(response.status).not.toBe(403);
        expect(response.headers.get('access-control-allow-origin')).toBe(origin);
        expect(response.headers.get('vary')).toContain('Origin');
      }
    },
  );

  test.each([
    'http://shop.example.com',
    'https://shop.example.com:8443',
    'https://shop.example.com.example.net',
    'https://example.org',
    'https://myexample.org',
    'null',
  ])('%s is refused, and writes nothing', async (origin) => {
    const before = await store.list('shop.Item');
    for (const { status, body, headers } of [await from(origin, 'OPTIONS'), await from(origin)]) {
      expect([status, body.code, headers.get('access-control-allow-origin')]).toEqual([
        403,
        'origin_not_allowed',
        null,
      ]);
    }
    expect(await store.list('shop.Item')).toEqual(before);
  });

  test("the server's own pages may call, also behind a proxy that changes the host", async () => {
    expect((await from(closed.url)).status).toBe(201);
    expect((await from('https://api.example.net', 'POST', { 'Sec-Fetch-Site': 'same-origin' })).status).toBe(201);
  });

  test.each(['shop.example.com', 'https://shop.example.com/app', 'https://sh*p.example.com', ''])(
    'a start with the origin %j is refused',
    async (origin) => {
      await expect(startApp(folder, { allowOrigin: [origin] })).rejects.toThrow('--allow-origin takes');
    },
  );
});

describe.runIf(hasBrowser())('in a page of another origin', () => {
  let browser, site, page;

  beforeAll(async () => {
    site = createServer((_, response) => response.writeHead(200, { 'Content-Type': 'text/html' }).end('<p>Shop</p>'));
    await once(site.listen(0, '127.0.0.1'), 'listening');
    browser = await launchBrowser();
    // Not `openPage`: a page whose requests are intercepted has no cache and sends no preflights.
    page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${site.address().port}`);
  });
  afterAll(async () => {
    await browser?.close();
    site.close();
  });

  const fetched = (url, init = {}) =>
    page.evaluate(
      ([url, init]) =>
        fetch(url, init).then(
          (response) => response.text(),
          () => 'blocked',
        ),
      [url, init],
    );
  const bearer = ({ token }) => ({ Authorization: `Bearer ${token}` });

  test("a clerk who reads after an owner does not get the owner's fields", async () => {
    const id = await owner.create('shop.Item', { Name: 'Tea', Cost: 3 });
    for (const path of [`docs/shop.Item/${id}`, 'cdocs/shop.Item']) {
      for (const cache of ['default', 'force-cache']) {
        for (const headersOf of [bearer, ({ token }) => ({ AccessToken: token })]) {
          const read = (client) => fetched(`${owner.url}/${path}`, { cache, headers: headersOf(client) });
          expect(await read(owner)).toContain('"Cost":3');
          expect(await read(clerk), `${path} ${cache}`).toBe((await clerk.get(path)).text);
        }
      }
    }
  });

  test('a record that is read again comes from the cache, after a 304', async () => {
    const path = `docs/shop.Item/${await owner.create('shop.Item', { Name: 'Jam' })}`;
    for (const _ of [1, 2]) expect(await fetched(`${owner.url}/${path}`, { headers: bearer(owner) })).toContain('Jam');
    expect(
      app.logs.filter((line) => line.method === 'GET' && line.path.endsWith(path)).map(({ status }) => status),
    ).toEqual([200, 304]);
  });

  test('headers for tracing pass, in both APIs', async () => {
    const headers = {
      AccessToken: owner.token,
      traceparent: '00-1-2-01',
      'sentry-trace': '1',
      'X-Requested-With': 'a',
    };
    expect(await fetched(`${owner.url}/cdocs/shop.Maker`, { headers })).toBe('{"results":[]}');
    const echo = { method: 'POST', headers, body: '{"args":{"Text":"hi"},"elements":[{"fields":["Res"]}]}' };
    expect(await fetched(`${app.url}/api/${app.name}/${owner.wsid}/q.sys.Echo`, echo)).toContain('hi');
  });

  test('a recording is uploaded, and a picture with a version in its address is shown', async () => {
    const stored = await page.evaluate(
      ([url, headers]) => {
        const body = new Blob(['frames'], { type: 'video/webm;codecs=vp8,opus' });
        return fetch(url, { method: 'POST', headers, body }).then(({ status }) => status);
      },
      [`${owner.url}/${PICTURE}`, bearer(owner)],
    );
    expect(stored).toBe(201);

    const path = await addPicture(owner, PIXEL, { 'Content-Type': 'image/gif' });
    await page.context().addCookies([{ name: 'Authorization', value: `Bearer%20${owner.token}`, url: app.url }]);
    const width = await page.evaluate(async (src) => {
      const image = Object.assign(new Image(), { src });
      await image.decode();
      return image.naturalWidth;
    }, `${owner.url}/${path}?v=2`);
    expect(width).toBe(1);
  });

  test('a server that restricts origins answers it only if it is named', async () => {
    const server = await startApp(folder, { allowOrigin: ['https://shop.example.com'] });
    try {
      const check = () => fetched(`${server.url}/api/check`, { headers: { traceparent: '00-1-2-01' } });
      expect(await check()).toBe('blocked');
      await server.restart({ allowOrigin: [new URL(page.url()).origin] });
      expect(await check()).toBe('ok');
    } finally {
      await server.close();
    }
  });
});
