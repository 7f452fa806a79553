import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { request } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { PASSWORD, startApp } from '../support/server.js';

const USUAL = 'Accept, Content-Type, Content-Length, Accept-Encoding, Authorization';
const MIB = 1024 * 1024;

let app;
let store;
beforeAll(async () => {
  const workspace = 'TABLE Item INHERITS sys.CDoc (Name varchar); GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;';
  app = await startApp(writeApp({ workspace }));
  store = await app.newWorkspace();
});
afterAll(() => app.close());

const post = (body, headers) => store.send('POST', 'docs/shop.Item', { body, headers });

/** Sends bytes as they are, and returns all that comes back. */
function exchange(bytes) {
  const socket = connect(Number(new URL(app.url).port), '127.0.0.1');
  socket.write(bytes);
  return text(socket);
}

test.each(['GET', 'POST'])('%s /api/check says ok without a token', async (method) => {
  const { status, body } = await request(method, `${app.url}/api/check?from=monitor`, {
    body: method === 'POST' ? 'ping' : undefined,
  });
  expect([status, body]).toEqual([200, 'ok']);
});

test('successes, refusals and unknown routes all carry the CORS headers', async () => {
  const responses = [
    await store.get('cdocs/shop.Item'),
    await store.as().get('cdocs/shop.Item'),
    await request('GET', `${app.url}/nope`),
  ];
  expect(responses.map(({ status, headers }) => [status, headers.get('access-control-allow-headers')])).toEqual([
    [200, USUAL],
    [401, USUAL],
    [404, USUAL],
  ]);
});

test("a browser's preflight allows the route's methods and the API's own headers", async () => {
  const { status, headers, text: body } = await store.as().send('OPTIONS', 'docs/shop.Item/1');
  expect([status, body]).toEqual([200, '']);
  expect(headers.get('access-control-allow-methods')).toBe('GET, PATCH, DELETE, OPTIONS');
  expect(headers.get('access-control-allow-headers')).toContain(`${USUAL}, Blob-Name, TTL, AccessToken`);
});

test('a wrong method is told which ones the route takes', async () => {
  const { status, headers } = await store.send('PUT', 'docs/shop.Item/1', { body: {} });
  expect([status, headers.get('allow')]).toEqual([405, 'GET, PATCH, DELETE']);
});

test.each([
  ['a byte-order mark', '\uFEFF{"Name":"é"}', 'application/json'],
  ['a charset', '{"Name":"é"}', 'application/json; charset=utf-8'],
  ["curl's default content type", '{"Name":"é"}', 'application/x-www-form-urlencoded'],
])('a JSON body with %s is read as without', async (_, body, type) => {
  const created = await post(body, { 'Content-Type': type });
  expect((await store.read('shop.Item', created.body.newIDs[1])).Name).toBe('é');
});

test.each([
  ['too large', `{"Name":"${'x'.repeat(MIB)}"}`, 413, '1 MiB'],
  ['just small enough', `{"Name":"${'x'.repeat(MIB - 11)}"}`, 400, '255 bytes'],
  ['too deep', `{"Name":${'['.repeat(400_000)}${']'.repeat(400_000)}}`, 400, 'deeper than 32'],
  ['not UTF-8', Buffer.from('{"Name":"\xe9"}', 'latin1'), 400, 'UTF-8'],
  ['not JSON', '{"Name":', 400, 'not valid JSON'],
  ['not an object', '[]', 400, 'object'],
  ['missing', undefined, 400, 'needs a JSON body'],
])('a body that is %s is refused, and nothing is stored', async (_, body, status, words) => {
  const before = await store.list('shop.Item');
  const response = await post(body);
  expect([response.status, response.body.message]).toEqual([status, expect.stringContaining(words)]);
  expect(await store.list('shop.Item')).toEqual(before);
});

test.each([
  ['announced', `Content-Length: ${100 * MIB}\r\n\r\n`],
  ['chunked', `Transfer-Encoding: chunked\r\n\r\n${(MIB + 1).toString(16)}\r\n${'x'.repeat(MIB + 1)}\r\n`],
])('a large %s body is refused before its end has been sent', async (_, rest) => {
  const head = `POST ${new URL(store.url).pathname}/docs/shop.Item HTTP/1.1\r\nHost: x\r\nAccessToken: ${store.token}\r\nConnection: close\r\n`;
  expect(await exchange(head + rest)).toMatch(/^HTTP\/1.1 413/);
});

test.each([
  ['GET /a b HTTP/1.1\r\n\r\n', 400],
  ['GET /api/v2/apps/%zz/store/schemas HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n', 400],
])('%j is answered with an error body', async (bytes, status) => {
  const answer = await exchange(bytes);
  expect(JSON.parse(answer.slice(answer.indexOf('{')))).toEqual({
    status,
    code: 'bad_request',
    message: expect.any(String),
  });
});

test('a missing grant is reported before a bad parameter', async () => {
  const stranger = await app.user();
  expect((await store.as(stranger.token).get('cdocs/shop.Item', { nope: 1 })).status).toBe(403);
});

test('neither passwords, tokens nor arguments reach the log or an error', async () => {
  const broken = await app.api().post('auth/login', `{"login":"a","password":${PASSWORD}}`);
  await store.query('sys.Echo', { Text: 'my-argument' });
  expect([broken.status, broken.text]).toEqual([400, expect.not.stringContaining('correct')]);
  const logged = JSON.stringify(app.logs);
  expect(logged).toContain('queries/sys.Echo');
  for (const secret of [PASSWORD, store.token, 'my-argument']) expect(logged).not.toContain(secret);
});
