import { request as httpRequest } from 'node:http';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { multipartBlobs } from '../../src/http/v1/multipart.js';
import {
  addTemporary,
  bytesOf,
  CHUNK,
  HOUR,
  NOTHING,
  PATIENT,
  PICTURE,
  storedOf,
  uploadId,
  writeGallery,
} from '../blobs/gallery.js';
import { ok, request } from '../support/client.js';
import { startApp } from '../support/server.js';

const LIMIT = 4 * CHUNK;
const FILE = { name: 'menu.pdf', mimeType: 'application/pdf' };
const MULTIPART = { 'Content-Type': 'multipart/form-data; boundary=fence' };
const END = '--fence--\r\n';
let app, shop;

beforeAll(async () => {
  app = await startApp(writeGallery('GRANT EXECUTE ON QUERY sys.DownloadBLOBAuthnz TO Viewer;'), {
    maxBlobSize: LIMIT,
  });
  shop = await app.newWorkspace();
});
afterAll(async () => {
  await app.close();
  expect(app.logs.filter(({ level }) => level !== 'info')).toEqual([]);
});

const urlOf = ({ wsid }) => `${app.url}/blob/acme/store/${wsid}`;
const write = (client, query, body = 'bytes', headers = {}) =>
  request('POST', urlOf(client), { token: client.token, query, body, headers });
const read = (client, id, headers = {}) => request('GET', `${urlOf(client)}/${id}`, { token: client.token, headers });
const written = (...args) => ok(write(...args));

const join = (...pieces) => Buffer.concat(pieces.map((piece) => Buffer.from(piece)));
const head = (name, type = 'image/png') =>
  `--fence\r\nContent-Disposition: form-data; name="${name}"\r\nContent-Type: ${type}\r\n\r\n`;
const part = (name, bytes, type = undefined) => join(head(name, type), bytes, '\r\n');

function expectHead(response, status, type = 'text/plain') {
  expect(response.status, response.text.slice(0, 200)).toBe(status);
  expect(Object.fromEntries(response.headers)).toMatchObject({
    'content-type': type,
    'access-control-allow-origin': '*',
    'access-control-allow-headers': 'Accept, Content-Type, Content-Length, Accept-Encoding, Authorization',
  });
}

function expectRefusal(response, status, cause) {
  expectHead(response, status);
  expect(response.text).toContain(cause);
  expect(response.text).not.toMatch(/^\{/);
}

describe.each([
  ['a persistent BLOB', {}, /^\d+$/],
  ['a temporary BLOB', { ttl: '1d' }, /^[\w-]{43}$/],
])('%s', (_, more, form) => {
  const query = { ...FILE, ...more };

  test.each([0, 1, CHUNK + 1, LIMIT])('of %i bytes comes back as it went, by GET and by POST', async (size) => {
    const answer = await write(shop, query, bytesOf(size), { 'Content-Type': 'application/x-www-form-urlencoded' });
    expectHead(answer, 200);
    expect(answer.text).toMatch(form);
    for (const method of ['GET', 'POST']) {
      const got = await request(method, `${urlOf(shop)}/${answer.text}`, { token: shop.token });
      expectHead(got, 200, 'application/pdf');
      expect(got.headers.get('content-disposition')).toBe('attachment;filename="menu.pdf"');
      expect(got.bytes.equals(bytesOf(size))).toBe(true);
    }
  });

  test('is never parsed', async () => {
    const id = await written(shop, query, '\ufeff{"n": ', { 'Content-Type': 'application/json' });
    expect((await read(shop, id)).bytes).toEqual(Buffer.from('\ufeff{"n": '));
  });

  test('is reached by the short URL too', async () => {
    const short = `${app.url}/blob/acme.store/${shop.wsid}`;
    const id = await ok(request('POST', short, { token: shop.token, query, body: 'short' }));
    expect(await ok(request('GET', `${short}/${id}`, { token: shop.token }))).toBe('short');
    expect(await ok(read(shop, id))).toBe('short');
  });

  test('is not found from another workspace', async () => {
    expectRefusal(await read(await app.newWorkspace(), await written(shop, query)), 404, 'no BLOB');
  });
});

test.each([
  ['a Bearer header', (token) => ({ Authorization: `Bearer ${token}` })],
  ['a Basic header', (token) => ({ Authorization: `Basic ${btoa(`anyone:${token}`)}` })],
  ['a cookie', (token) => ({ Cookie: `theme=dark; Authorization=Bearer ${token}` })],
  ['a quoted cookie', (token) => ({ Cookie: `Authorization="Bearer ${token}"` })],
  ['an escaped cookie', (token) => ({ Cookie: `Authorization=Bearer%20${token}` })],
  ['a form-escaped cookie', (token) => ({ Cookie: `Authorization=Bearer+${token}` })],
])('the token may come in %s', async (_, headersOf) => {
  const [nobody, headers] = [shop.as(undefined), headersOf(shop.token)];
  for (const id of [
    await written(nobody, FILE, 'mine', headers),
    await written(nobody, { ...FILE, ttl: '1d' }, 'mine', headers),
    await written(nobody, {}, join(part('a', 'mine'), END), { ...MULTIPART, ...headers }),
  ]) {
    expect(await ok(read(nobody, id, headers))).toBe('mine');
    expectHead(await read(nobody, id, headersOf('forged')), 401);
    expectHead(await read(nobody, id), 401);
  }
});

test.each([
  ["Bo's menu (2).pdf", `filename="Bo's menu (2).pdf"`],
  ['菜单.pdf', `filename="__.pdf";filename*=UTF-8''%E8%8F%9C%E5%8D%95.pdf`],
  ['a+b?c; name=d&100%.txt', 'filename="a+b?c; name=d&100%.txt"'],
  ['say "hi".txt', 'filename="say \\"hi\\".txt"'],
])('the name %s survives', async (name, disposition) => {
  for (const id of [
    await written(shop, { ...FILE, name }),
    await written(shop, { ...FILE, name, ttl: '1d' }),
    await written(shop, {}, join(part(name.replaceAll('"', '\\"'), 'x'), END), MULTIPART),
  ]) {
    expect((await read(shop, id)).headers.get('content-disposition')).toBe(`attachment;${disposition}`);
  }
});

test.each(['image/svg+xml', 'image/svg%2Bxml'])('the type %s keeps its plus, and runs no script', async (type) => {
  const id = await ok(request('POST', `${urlOf(shop)}?name=a&mimeType=${type}`, { token: shop.token, body: '<svg/>' }));
  const got = await read(shop, id);
  expectHead(got, 200, 'image/svg+xml');
  expect(got.headers.get('content-security-policy')).toContain('sandbox');
});

test('a download may be a range; what is not there is refused in plain text', async () => {
  const id = await written(shop, FILE, 'abcdef');
  expect(await read(shop, id, { Range: 'bytes=0-1' })).toMatchObject({ status: 206, text: 'ab' });
  expectRefusal(await read(shop, id, { Range: 'bytes=6-' }), 416, '6 bytes');
  for (const other of ['1', 'x'.repeat(43), '9'.repeat(30), 'a.b']) expectRefusal(await read(shop, other), 404, other);
  expect(await read(shop, `${id}?size=2`)).toMatchObject({ status: 200, text: 'abcdef' });
  expectHead(await read({ ...shop, wsid: 2n ** 63n }, id), 400);
  expectRefusal(await request('GET', `${app.url}/blob/acme/other/1/1`), 400, 'acme/other');
});

describe('a multipart upload', () => {
  test('gives the IDs in the order of its parts, large or empty', async () => {
    const sizes = [0, LIMIT, 0, 1, CHUNK + 1, LIMIT, 0];
    const body = join(...sizes.map((size, at) => part(`file ${at}`, bytesOf(size), `image/x-${at}`)), END);
    const answer = await write(shop, {}, body, MULTIPART);
    expectHead(answer, 200);
    expect(answer.text).toMatch(/^\d+(,\d+){6}$/);
    for (const [at, id] of answer.text.split(',').entries()) {
      const got = await read(shop, id);
      expectHead(got, 200, `image/x-${at}`);
      expect(got.headers.get('content-disposition')).toBe(`attachment;filename="file ${at}"`);
      expect(got.bytes.equals(bytesOf(sizes[at]))).toBe(true);
    }
  });

  test('may have an unquoted name, a folded header, and a part that ends with its headers', async () => {
    const body = `--fence \r\ncontent-disposition: form-data;\r\n name=plain\r\n\r\n${END}`;
    const got = await read(
      shop,
      await written(shop, {}, body, { 'Content-Type': 'multipart/form-data; boundary="fence"' }),
    );
    expect([got.headers.get('content-disposition'), got.text]).toEqual(['attachment;filename="plain"', '']);
  });

  test('takes a FormData of 100 fields and files', async () => {
    const form = new FormData();
    form.append('菜单.pdf', new Blob(['pdf'], { type: 'application/pdf' }), 'ignored.pdf');
    for (let at = 1; at < 100; at++) form.append('note', `note ${at}`);
    const ids = (await written(shop, {}, form)).split(',');
    expect((await read(shop, ids[0])).headers.get('content-disposition')).toContain(encodeURIComponent('菜单.pdf'));
    const last = await read(shop, ids[99]);
    expectHead(last, 200, 'application/octet-stream');
    expect(last.text).toBe('note 99');
  });

  describe('however the network splits it', () => {
    const cuts = fc.array(fc.oneof(fc.integer({ min: 1, max: 12 }), fc.integer({ min: 1, max: 200_000 })), {
      minLength: 1,
    });
    async function parse(body, sizes) {
      const chunks = [];
      for (let at = 0; at < body.length; at += chunks.at(-1).length) {
        chunks.push(body.subarray(at, at + (chunks.length < 300 ? sizes[chunks.length % sizes.length] : 65_536)));
      }
      const incoming = Object.assign(Readable.from(chunks), { headers: { 'content-type': MULTIPART['Content-Type'] } });
      const found = [];
      for await (const { name, bytes } of multipartBlobs(incoming)) found.push([name, String(await buffer(bytes))]);
      return found;
    }
    const textOf = (...pieces) => fc.array(fc.constantFrom(...pieces)).map((drawn) => drawn.join(''));
    const contents = fc.array(textOf('\r\n', '\r', '-', '--', 'a', '\r\n--fenc', 'x'.repeat(70_000)), { maxLength: 4 });

    test('reads the same', () =>
      fc.assert(
        fc.asyncProperty(contents, cuts, textOf('\r\n', '--fence', '--', 'z'), async (texts, sizes, after) => {
          const body = join('preamble\r\n', ...texts.map((text, at) => part(at, text)), END, after);
          expect(await parse(body, sizes)).toEqual(texts.map((text, at) => [String(at), text]));
        }),
        { seed: 1, numRuns: 200, timeout: 5000, endOnFailure: true },
      ));

    test('is read or refused, whatever it holds', () =>
      fc.assert(
        fc.asyncProperty(
          textOf(head('a'), '\r\n--fence', '\r\n', '--', '-', 'a: b', END),
          cuts,
          async (text, sizes) => {
            const outcome = (split) => parse(join(text), split).catch((error) => error.status);
            const whole = await outcome([65_536]);
            expect(whole).toSatisfy((value) => value === 400 || Array.isArray(value));
            expect(await outcome(sizes)).toEqual(whole);
          },
        ),
        { seed: 1, numRuns: 500, timeout: 5000, endOnFailure: true },
      ));
  });
});

describe('nothing is stored', () => {
  const good = join(part('first', bytesOf(2 * CHUNK + 5)), part('second', 'small'));
  const whole = join(good, END);
  const withBoundary = (rest) => ({ 'Content-Type': `multipart/form-data${rest}` });
  let empty;
  beforeAll(async () => {
    empty = await app.newWorkspace();
  });
  const expectNothing = async () => expect(await storedOf(app.store, empty.wsid)).toEqual(NOTHING);

  test.each([
    ['a name alone', 400, 'mimeType', { name: 'a' }],
    ['a type alone', 400, 'name', { mimeType: 'image/png' }],
    ['neither name nor type', 400, 'multipart', {}],
    ['a ttl of 2d', 400, 'ttl', { ...FILE, ttl: '2d' }],
    ['an unknown parameter', 400, 'colour', { ...FILE, colour: 'red' }],
    ['a line break in the name', 400, 'control', { ...FILE, name: 'a\r\nSet-Cookie: b' }],
    ['a long name', 400, '1024 bytes', { ...FILE, name: '菜'.repeat(342) }],
    ['a bad type', 415, 'picture', { ...FILE, mimeType: 'picture' }],
    ['too many bytes', 413, String(LIMIT), FILE, bytesOf(LIMIT + 1)],
    ['multipart with name and type', 400, 'multipart', FILE, whole, MULTIPART],
    ['multipart with a ttl', 400, 'ttl', { ttl: '1d' }, whole, MULTIPART],
    ['no boundary', 400, 'boundary', {}, whole, withBoundary('')],
    ['another boundary', 400, 'boundary', {}, whole, withBoundary('; boundary=wall')],
    ['an empty multipart body', 400, 'boundary', {}, '', MULTIPART],
    ['no parts', 400, 'no BLOB', {}, END, MULTIPART],
  ])('of an upload with %s', async (_, status, cause, ...upload) => {
    expectRefusal(await write(empty, ...upload), status, cause);
    await expectNothing();
  });

  test.each([
    ['is too large', 413, String(LIMIT), [part('last', bytesOf(3 * LIMIT)), END]],
    ['ends in its bytes', 400, 'closing boundary', [head('last'), bytesOf(CHUNK + 1)]],
    ['ends in its headers', 400, 'closing boundary', [head('last').slice(0, 30)]],
    ['ends at its boundary', 400, 'closing boundary', ['--fence']],
    ['lacks the closing boundary', 400, 'closing boundary', [part('last', 'x')]],
    ['has no name', 400, 'Part 3', ['--fence\r\nContent-Disposition: form-data; filename="a"\r\n\r\nx\r\n', END]],
    ['has a bad type', 415, 'picture', [part('last', bytesOf(LIMIT), 'picture'), END]],
    ['has empty headers', 400, 'Part 3', ['--fence\r\n\r\nx\r\n', END]],
    ['has neither headers nor bytes', 400, 'closing boundary', ['--fence\r\n', END]],
    ['has headers without an end', 400, 'Part 3', [head('last').slice(0, -2), part('more', 'x'), END]],
    ['has huge headers', 400, 'Part 3', [part('x'.repeat(100_000), 'x'), END]],
    ['is the 101st', 400, '100 BLOBs', [...Array(99).fill(part('more', 'x')), END]],
  ])('of a multipart upload whose last part %s', async (_, status, cause, last) => {
    expectRefusal(await write(empty, {}, join(good, ...last), MULTIPART), status, cause);
    await expectNothing();
  });

  test.each([
    ['bytes', join(head('last'), 'some')],
    ['headers', head('last').slice(0, 30)],
  ])('when the connection is cut in the %s of the last part', async (_, last) => {
    const headers = { ...MULTIPART, Authorization: `Bearer ${empty.token}` };
    const sending = httpRequest(urlOf(empty), { method: 'POST', agent: false, headers }).on('error', () => {});
    sending.write(join(good, last));
    await expect.poll(async () => (await storedOf(app.store, empty.wsid)).chunks, PATIENT).toBeGreaterThanOrEqual(3);
    sending.destroy();
    await expect.poll(() => storedOf(app.store, empty.wsid), PATIENT).toEqual(NOTHING);
  });

  test('for a caller without a token or without the grant', async () => {
    const viewer = await app.member(empty, 'shop.Viewer');
    for (const upload of [[FILE], [{ ...FILE, ttl: '1d' }], [{}, whole, MULTIPART]]) {
      expectHead(await write(empty.as(undefined), ...upload), 401);
      expectHead(await write(viewer, ...upload), 403);
    }
    await expectNothing();
  });
});

describe('both APIs', () => {
  const name = '菜单.pdf';
  const headers = { 'Content-Type': 'application/pdf', 'Blob-Name': Buffer.from(name).toString('latin1') };
  async function expectSame(id, path) {
    for (const got of [await read(shop, id), await shop.get(path)]) {
      expectHead(got, 200, 'application/pdf');
      expect(got.bytes).toEqual(bytesOf(99));
      expect(got.headers.get('blob-name')).toBe(headers['Blob-Name']);
    }
  }

  test('read the same BLOB, whichever stored it', async () => {
    for (const id of [
      await written(shop, { ...FILE, name }, bytesOf(99)),
      await written(shop, {}, join(part(name, bytesOf(99), FILE.mimeType), END), MULTIPART),
      await uploadId(shop, PICTURE, bytesOf(99), headers),
    ]) {
      await expectSame(id, `docs/shop.Item/${await shop.create('shop.Item', { Picture: Number(id) })}/blobs/Picture`);
    }
  });

  test('refuse the BLOB of a field that the role may not read', async () => {
    const viewer = await app.member(shop, 'shop.Viewer');
    const [Picture, Invoice] = [Number(await written(shop, FILE)), Number(await written(shop, FILE))];
    const item = await shop.create('shop.Item', { Picture, Invoice });
    expect((await viewer.get(`docs/shop.Item/${item}/blobs/Invoice`)).status).toBe(403);
    expectRefusal(await read(viewer, Invoice), 403, 'Invoice');
    expect(await ok(read(viewer, Picture))).toBe('bytes');
    expectHead(await read(shop.as((await app.user()).token), Picture), 403);
  });

  test('read the same temporary BLOB, for a day', async () => {
    const ids = [
      await written(shop, { ...FILE, name, ttl: '1d' }, bytesOf(99)),
      (await addTemporary(shop, bytesOf(99), headers)).split('/')[1],
    ];
    for (const id of ids) await expectSame(id, `tblobs/${id}`);
    app.clock.advance(24 * HOUR);
    shop = shop.as(await app.signIn(shop.owner.login));
    for (const id of ids) expectRefusal(await read(shop, id), 404, 'expired');
  });
});
