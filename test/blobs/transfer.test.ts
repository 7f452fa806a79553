import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { hasBrowser, launchBrowser, openPage } from '../publish/browser.js';
import { ok } from '../support/client.js';
import { startApp } from '../support/server.js';
import {
  addPicture,
  addTemporary,
  bytesOf,
  CHUNK,
  NOTHING,
  PATIENT,
  PICTURE,
  startUpload,
  storedOf,
  upload,
  writeGallery,
} from './gallery.js';

const LIMIT = 4 * CHUNK;
let app, shop;

beforeAll(async () => {
  app = await startApp(writeGallery(), { maxBlobSize: LIMIT });
  shop = await app.newWorkspace();
});
afterAll(async () => {
  await app.close();
  expect(app.logs.filter(({ level }) => level !== 'info')).toEqual([]);
});

const download = (path, headers) => shop.send('GET', path, { headers });
const asHeader = (name) => Buffer.from(name).toString('latin1');

describe.each([
  ['a BLOB in a field', addPicture],
  ['a temporary BLOB', addTemporary],
])('%s', (_, add) => {
  test.each([0, 1, CHUNK - 1, CHUNK, CHUNK + 1, 2 * CHUNK, LIMIT])(
    'of %i bytes comes back as it went',
    async (size) => {
      const { status, headers, bytes } = await download(await add(shop, bytesOf(size), { 'Blob-Name': asHeader('é') }));
      expect(status).toBe(200);
      expect(bytes.equals(bytesOf(size))).toBe(true);
      expect(headers.get('content-length')).toBe(String(size));
      expect(headers.get('content-type')).toBe('application/octet-stream');
      expect(headers.get('blob-name')).toBe(asHeader('é'));
    },
  );

  test.each([
    ['application/json', '\ufeff{ "n": 9007199254740993, '],
    ['application/x-www-form-urlencoded', 'a=1+2&a=%zz'],
    ['text/plain; charset="utf-16"', 'one\r\ntwo\0'],
    ['application/vnd.api+json;ext="a b";v=1', '[]'],
  ])('sent as %s is never parsed', async (type, body) => {
    const { headers, bytes } = await download(await add(shop, body, { 'Content-Type': type }));
    expect(bytes).toEqual(Buffer.from(body));
    expect(headers.get('content-type')).toBe(type);
    expect(headers.has('blob-name')).toBe(false);
  });
});

test.each([
  ["Bo's menu (2).pdf", `filename="Bo's menu (2).pdf"`],
  [asHeader('菜单.pdf'), `filename="__.pdf";filename*=UTF-8''%E8%8F%9C%E5%8D%95.pdf`],
  [encodeURIComponent('菜单.pdf'), `filename="__.pdf";filename*=UTF-8''%E8%8F%9C%E5%8D%95.pdf`],
  ['a"b\\c;100%.txt', 'filename="a\\"b\\\\c;100%.txt"'],
  ['%C3%A9%0D%0AX: y', `filename="___X: y";filename*=UTF-8''%C3%A9%0D%0AX%3A%20y`],
])('the name %s survives upload and download', async (name, disposition) => {
  const { headers } = await download(await addPicture(shop, bytesOf(3), { 'Blob-Name': name }));
  expect(headers.get('blob-name')).toBe(name);
  expect(headers.get('content-disposition')).toBe(`inline;${disposition}`);
});

describe('ranges and tags', () => {
  const SIZE = 2 * CHUNK + 100;
  const whole = bytesOf(SIZE);
  let path, tag;

  beforeAll(async () => {
    path = await addPicture(shop, whole);
    tag = (await download(path)).headers.get('etag');
  });

  async function expectRange(headers, first, last) {
    const part = await download(path, headers);
    expect([part.status, part.headers.get('content-range')]).toEqual([206, `bytes ${first}-${last}/${SIZE}`]);
    expect(part.bytes.equals(whole.subarray(first, last + 1))).toBe(true);
  }

  test.each([
    ['bytes=0-1', 0, 1],
    ['bytes=0-0', 0, 0],
    [`bytes=${CHUNK}-`, CHUNK, SIZE - 1],
    ['bytes=-101', SIZE - 101, SIZE - 1],
    ['bytes=-99999999', 0, SIZE - 1],
    [`Bytes=5-${'9'.repeat(30)}`, 5, SIZE - 1],
  ])('%s gets exactly those bytes', (Range, first, last) => expectRange({ Range }, first, last));

  test('any range near the edges of chunks is exact', () => {
    const position = fc.tuple(fc.nat(2), fc.integer({ min: -2, max: 2 })).map(([n, by]) => Math.abs(n * CHUNK + by));
    const isExact = (a, b) =>
      expectRange({ Range: `bytes=${Math.min(a, b)}-${Math.max(a, b)}` }, Math.min(a, b), Math.max(a, b));
    return fc.assert(fc.asyncProperty(position, position, isExact), { seed: 7, numRuns: 40 });
  });

  test.each([`bytes=${SIZE}-`, `bytes=${SIZE + 5}-${SIZE + 9}`, 'bytes=-0'])('%s is past the end', async (Range) => {
    const { status, headers } = await download(path, { Range });
    expect([status, headers.get('content-range')]).toEqual([416, `bytes */${SIZE}`]);
  });

  test.each(['bytes=5-2', 'bytes=0-1,4-5', 'lines=1-2', 'bytes=-'])('%s gets the whole BLOB', async (Range) => {
    const { status, bytes } = await download(path, { Range });
    expect([status, bytes.length]).toEqual([200, SIZE]);
  });

  test('a download resumes only while its tag holds', async () => {
    await expectRange({ Range: 'bytes=7-9', 'If-Range': tag }, 7, 9);
    for (const stale of ['"other"', `W/${tag}`, 'Tue, 15 Jan 2030 12:00:00 GMT']) {
      expect((await download(path, { Range: 'bytes=7-9', 'If-Range': stale })).status).toBe(200);
    }
  });

  test('a cached copy is confirmed until the field gets another BLOB, and only to those who may read it', async () => {
    const own = await addPicture(shop, 'old');
    const headers = { 'If-None-Match': `"other", W/${(await download(own)).headers.get('etag')}` };
    expect((await download(own, headers)).status).toBe(304);
    expect((await shop.as().send('GET', own, { headers })).status).toBe(401);
    const Picture = (await ok(upload(shop, PICTURE, 'new'))).BlobID;
    await ok(shop.patch(own.replace('/blobs/Picture', ''), { Picture }));
    expect(await download(own, headers)).toMatchObject({ status: 200, text: 'new' });
  });

  test('HEAD gives the size and the tag', async () => {
    const { status, headers } = await shop.send('HEAD', path);
    expect([status, headers.get('content-length'), headers.get('etag')]).toEqual([200, String(SIZE), tag]);
  });
});

describe.each([PICTURE, 'tblobs'])('a refused upload to %s leaves nothing', (path) => {
  let empty;
  const expectNothing = () => expect.poll(() => storedOf(app.store, empty.wsid), PATIENT).toEqual(NOTHING);

  beforeAll(async () => {
    empty = await app.newWorkspace();
  });

  test.each([
    [415, { 'Content-Type': 'png' }],
    [415, { 'Content-Type': 'image/png; oops' }],
    [415, { 'Content-Type': 'image/png, text/html' }],
    [415, { 'Content-Type': `image/${'x'.repeat(250)}` }],
    [415, { 'Content-Type': 'Multipart/Form-Data; boundary=x' }],
    [415, { 'Content-Encoding': 'gzip' }],
    [400, { 'Blob-Name': 'x'.repeat(1025) }],
  ])('%i for bad headers, case %#', async (status, headers) => {
    expect((await upload(empty, path, gzipSync('x'), headers)).status).toBe(status);
    await expectNothing();
  });

  test('413 before any byte, if too large a size is announced', async () => {
    const sending = startUpload(empty, path, { 'Content-Length': LIMIT + 1 });
    expect(await sending.answer).toMatchObject({ status: 413, body: { message: expect.stringContaining(`${LIMIT}`) } });
    sending.destroy();
    await expectNothing();
  });

  test('413 for a client that sends all before it reads', async () => {
    expect((await upload(empty, path, bytesOf(8 * LIMIT))).status).toBe(413);
    await expectNothing();
  });

  test('413 as soon as a chunked body passes the limit', async () => {
    const sending = startUpload(empty, path);
    sending.write(bytesOf(LIMIT + 1));
    expect((await sending.answer).status).toBe(413);
    sending.destroy();
    await expectNothing();
  });

  test.each([{}, { 'Content-Length': LIMIT }])('when it is cut off half-way, with %o', async (headers) => {
    const sending = startUpload(empty, path, headers);
    sending.write(bytesOf(2 * CHUNK + 5));
    await expect.poll(() => storedOf(app.store, empty.wsid), PATIENT).toMatchObject({ chunks: 2 });
    sending.destroy();
    await expectNothing();
  });
});

test('a browser may send the headers of an upload from another origin', async () => {
  const { headers } = await shop.send('OPTIONS', 'tblobs');
  expect(headers.get('access-control-allow-headers').split(', ')).toEqual(
    expect.arrayContaining(['Authorization', 'Content-Type', 'Blob-Name', 'TTL', 'Range']),
  );
});

test.runIf(hasBrowser())('a browser shows HTML and SVG, and runs none of their scripts', async () => {
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const { page } = await openPage(browser, 'about:blank');
  await page.context().addCookies([{ name: 'Authorization', value: `Bearer%20${shop.token}`, url: app.url }]);
  const script = `<script>document.getElementById('say').textContent = 'ran'</script>`;
  const html = `<p id="say">still</p>${script}`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="40" height="20"><text id="say">still</text>${script}</svg>`;
  const said = () => page.evaluate(() => [document.getElementById('say').textContent, origin]);

  for (const [type, body] of Object.entries({ 'text/html': html, 'image/svg+xml': svg })) {
    await page.goto(`data:${type},${encodeURIComponent(body)}`);
    expect((await said())[0], 'the script works elsewhere').toBe('ran');
    await page.goto(`${shop.url}/${await addPicture(shop, body, { 'Content-Type': type })}`);
    expect(await said()).toEqual(['still', 'null']);
  }
});
