import { get } from 'node:http';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { addPicture } from '../blobs/gallery.js';
import { hasBrowser, launchBrowser, openPage } from '../publish/browser.js';
import { ok, request } from '../support/client.js';
import { hasNginx, startNginx } from '../support/nginx.js';
import { PASSWORD, startApp } from '../support/server.js';
import { writeShop } from './shop.js';

const CLERK = '/api/v2/apps/acme/store/schemas/shop.Store/roles/shop.Clerk';
const STAFF = `Basic ${btoa('staff:open sesame')}`;

const folder = writeShop();
let app, owner;

beforeAll(async () => {
  app = await startApp(folder, { trustProxy: ['loopback', '10.0.0.0/8'] });
  owner = await app.newWorkspace();
});
afterAll(() => app.close());

async function startOther(options) {
  const other = await startApp(folder, options);
  onTestFinished(() => other.close());
  return other;
}

test.each([
  ['203.0.113.6', '203.0.113.6:50001', '::ffff:203.0.113.6', '[::ffff:cb00:7106]:1', '::ffff:203.0.113.6:50002'],
  ['203.0.113.7:1', '192.0.2.1, 203.0.113.7:2, 10.0.0.1:443'],
  ['2001:db8::6', '[2001:db8::6]:50001', '[2001:db8::6]', '2001:DB8:0:0::6', '2001:db8::6:50001'],
  ['unknown', 'unknown:1', '_hidden'],
])('%s is one caller under a limit per IP, however a proxy spells it', async (first, ...others) => {
  const ping = async (address) =>
    (await owner.send('POST', 'commands/shop.Ping', { headers: { 'X-Forwarded-For': address } })).status;
  expect(await ping(first)).toBe(200);
  for (const other of others) expect(await ping(other), other).toBe(429);
});

describe("beside a proxy's own login", () => {
  test.each([STAFF, 'Basic', 'Negotiate YIIB', 'Digest username="staff", nonce="1"'])(
    '%s, the token counts',
    async (Authorization) => {
      const stranger = owner.as();
      const headers = { Authorization, AccessToken: owner.token };
      await ok(stranger.send('GET', 'cdocs/shop.Item', { headers }));
      await ok(app.api().send('POST', 'auth/refresh', { headers }));
      await ok(
        request('POST', `${app.url}/api/${app.name}/${owner.wsid}/q.sys.State`, {
          headers,
          body: { args: { After: 0 } },
        }),
      );
      const Cookie = `Authorization=Bearer%20${owner.token}`;
      await ok(stranger.send('GET', await addPicture(owner, 'x'), { headers: { Authorization, Cookie } }));
    },
  );

  test('a bearer token counts in a second Authorization header, or after a comma', async () => {
    for (const Authorization of [[STAFF, `Bearer ${owner.token}`], `${STAFF}, Bearer ${owner.token}`]) {
      const response = await new Promise((resolve) =>
        get(`${owner.url}/cdocs/shop.Item`, { headers: { Authorization } }, resolve),
      );
      expect(response.resume().statusCode).toBe(200);
    }
  });

  test('a caller without a token is anonymous, and a refusal says why the login did not count', async () => {
    const headers = { Authorization: STAFF };
    await ok(request('GET', app.url + CLERK, { headers }));
    for (const refused of [
      owner.as().send('GET', 'cdocs/shop.Item', { headers }),
      app.api().send('POST', 'auth/refresh', { headers }),
    ]) {
      expect((await refused).body).toMatchObject({ status: 401, message: expect.stringContaining('Basic') });
    }
  });
});

describe('under a sub-path', () => {
  const serversAt = async (url, headers = {}) =>
    parse(await (await fetch(url, { headers })).text(), { maxAliasCount: -1 }).servers[0].url;
  const under = (prefix) => ({ 'X-Forwarded-Prefix': prefix });

  test('every document names the prefix of its own request in servers', async () => {
    for (const prefix of ['/backend', '/a/b', '']) {
      for (const path of [CLERK, '/openapi/v2', '/openapi/v2.yaml']) {
        expect(await serversAt(app.url + path, under(`${prefix}/`))).toBe(`${prefix}/api/v2`);
      }
      for (const path of ['/openapi/v1.yaml', '/openapi/server.json']) {
        expect(await serversAt(app.url + path, under(prefix))).toBe(prefix || '/');
      }
    }
  });

  test.each(['//example.com', '/\\example.com', 'https://example.com', '/a"b', '/a/../b', `/${'a'.repeat(300)}`])(
    'the prefix %j is ignored',
    async (prefix) => {
      expect(await serversAt(app.url + CLERK, under(prefix))).toBe('/api/v2');
    },
  );

  test('the prefix is ignored unless a trusted proxy sends it', async () => {
    const other = await startOther({ trustProxy: ['10.0.0.1'] });
    expect(await serversAt(other.url + CLERK, { ...under('/backend'), 'X-Forwarded-For': '10.0.0.1' })).toBe('/api/v2');
  });

  test('a public URL needs no header, and its path may be left on a request', async () => {
    const other = await startOther({ publicUrl: 'https://example.com/backend/' });
    for (const url of [other.url, `${other.url}/backend`]) {
      expect(await serversAt(url + CLERK, under('/other'))).toBe('https://example.com/backend/api/v2');
      expect(await (await fetch(url)).text()).toContain('href="/backend/openapi/v2"');
    }
    await other.restart({ publicUrl: 'https://example.com/api' });
    expect(await serversAt(other.url + CLERK)).toBe('https://example.com/api/api/v2');
  });

  test.each(['/backend', 'ftp://example.com', 'https://example.com/?a', 'https://user@example.com'])(
    'a start with the public URL %j is refused',
    async (publicUrl) => {
      await expect(startApp(folder, { publicUrl })).rejects.toThrow('--public-url takes');
    },
  );
});

describe.runIf(hasNginx())('behind nginx', () => {
  let nginx;

  beforeAll(async () => {
    nginx = await startNginx(
      `location /backend/ { proxy_pass ${app.url}/; proxy_set_header X-Forwarded-Prefix /backend; }
       location /staff/ { proxy_pass ${app.url}/; auth_basic Staff; auth_basic_user_file staff; }`,
      { staff: 'staff:{PLAIN}open sesame\n' },
    );
  });
  afterAll(() => nginx?.close());

  const through = (location, path) => `${nginx.url}/${location}${new URL(owner.url).pathname}/${path}`;

  test('its Basic login and a token pass together', async () => {
    const status = async (headers) => (await fetch(through('staff', 'cdocs/shop.Item'), { headers })).status;
    expect(await status({ AccessToken: owner.token })).toBe(401);
    expect(await status({ AccessToken: owner.token, Authorization: STAFF })).toBe(200);
  });

  test.each([
    ['840 bytes of Chinese', `${'菜'.repeat(280)}.pdf`],
    ['the most Chinese', `${'菜'.repeat(340)}.pdf`],
    ['the most Cyrillic', `${'я'.repeat(510)}.pdf`],
    ['the most quotes', `é${'"'.repeat(1018)}.pdf`],
    ['the most that stays whole', `${'a'.repeat(1020)}.pdf`],
  ])('a BLOB whose name is %s downloads, with its name and extension', async (_, text) => {
    const name = Buffer.from(text).toString('latin1');
    const path = await addPicture(owner, 'bytes', { 'Blob-Name': name, 'Content-Type': `a/${'b'.repeat(253)}` });
    const { Picture } = await ok(owner.get(path.replace('/blobs/Picture', '')));
    for (const url of [through('backend', path), `${nginx.url}/backend/blob/${app.name}/${owner.wsid}/${Picture}`]) {
      const headers = { AccessToken: owner.token, Range: 'bytes=1-', 'X-Request-Id': 'r'.repeat(100) };
      const response = await fetch(url, { headers });
      expect([response.status, await response.text()]).toEqual([206, 'ytes']);
      expect(response.headers.get('blob-name')).toBe(name);
      expect(response.headers.get('content-disposition')).toMatch(/filename="[^;]+\.pdf"(;filename\*=\S+\.pdf)?$/);
    }
  });

  test.runIf(hasBrowser())('the pages lead to Swagger UI, which signs in, all under the sub-path', async () => {
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const { page, problems } = await openPage(browser, `${nginx.url}/backend/`);
    const asked = [];
    page.on('request', (sent) => asked.push(sent.url()));
    for (const name of ['acme/store', 'shop.Store', 'shop.Clerk']) await page.getByRole('link', { name }).click();

    const login = page.locator('.opblock[id$="-login"]');
    await login.locator('.opblock-summary-control').click();
    await login.getByRole('button', { name: 'Try it out' }).click();
    await login.locator('textarea').fill(JSON.stringify({ login: owner.owner.login, password: PASSWORD }));
    await login.getByRole('button', { name: 'Execute', exact: true }).click();
    await page.getByText('Signed in', { exact: true }).waitFor();

    await page.getByRole('link', { name: 'shop.Store' }).click();
    await page.locator('.home').click();
    await page.getByRole('link', { name: 'Server routes' }).click();
    await page.locator('.opblock').first().waitFor();
    expect(asked.filter((url) => url.startsWith('http') && !url.startsWith(`${nginx.url}/backend/`))).toEqual([]);
    expect(problems).toEqual([]);
  });
});
