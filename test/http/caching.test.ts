import { afterAll, beforeAll, expect, test } from 'vitest';
import { addPicture, addTemporary } from '../blobs/gallery.js';
import { ok, request } from '../support/client.js';
import { startApp } from '../support/server.js';
import { writeShop } from './shop.js';

let app, owner, clerk, item;

beforeAll(async () => {
  app = await startApp(writeShop());
  owner = await app.newWorkspace();
  clerk = await app.member(owner, 'shop.Clerk');
  const Maker = await owner.create('shop.Maker', { Name: 'Acme', Terms: 'net 30' });
  item = `docs/shop.Item/${await owner.create('shop.Item', { Name: 'Tea', Cost: 3, Maker })}`;
});
afterAll(() => app.close());

const tagOf = async (client, query = undefined) => (await client.get(item, query)).headers.get('etag');
const revalidate = (client, tag, query = undefined) =>
  client.send('GET', item, { query, headers: { 'If-None-Match': tag } });

test.each([{}, { include: 'Maker' }])("an owner's tag for %j does not stand for a clerk's answer", async (query) => {
  const { status, body } = await revalidate(clerk, await tagOf(owner, query), query);
  expect([status, body]).toEqual([200, await ok(clerk.get(item, query))]);
  expect((await revalidate(clerk, await tagOf(clerk, query), query)).status).toBe(304);
});

test('a tag for some keys does not stand for others', async () => {
  expect((await revalidate(owner, await tagOf(owner, { keys: 'Name' }), { keys: 'Cost' })).body).toEqual({ Cost: 3 });
});

test("a tag ends when the caller's roles change", async () => {
  const member = await app.member(owner, 'sys.WorkspaceOwner');
  const tag = await tagOf(member);
  await ok(owner.as(app.systemToken()).patch(`docs/sys.Subject/${member.subjectId}`, { Roles: 'shop.Clerk' }));
  expect((await revalidate(member, tag)).body).toEqual(await ok(clerk.get(item)));
});

test('a tag that has only a version, as that of a write, serves If-Match and gives no 304', async () => {
  const tag = (await owner.patch(item, { Name: 'Tea' })).headers.get('etag');
  expect(tag).toMatch(/^"\d+"$/);
  expect((await revalidate(clerk, tag)).status).toBe(200);
  expect((await owner.send('PATCH', item, { body: { Cost: 3 }, headers: { 'If-Match': tag } })).status).toBe(200);
});

test.each([(tag) => `W/${tag}`, (tag) => tag.replace(/"$/, '-gzip"')])(
  'a tag that a compressing proxy has marked serves If-Match (%#)',
  async (marked) => {
    const headers = { 'If-Match': marked(await tagOf(owner)) };
    const patch = async (Name) => (await owner.send('PATCH', item, { body: { Name }, headers })).status;
    expect([await patch(crypto.randomUUID()), await patch('Late')]).toEqual([200, 412]);
  },
);

test('whatever depends on the caller is private, checked before each use, and kept apart by token', async () => {
  const [picture, temporary] = [await addPicture(owner, 'x'), await addTemporary(owner, 'x')];
  const downloads = [
    await owner.get(picture),
    await owner.send('GET', picture, { headers: { 'If-None-Match': '*' } }),
    await owner.get(temporary),
    await request('GET', `${app.url}/blob/${app.name}/${owner.wsid}/${temporary.split('/')[1]}`, owner),
  ];
  const others = [
    await owner.get(item),
    await revalidate(owner, await tagOf(owner)),
    await owner.send('HEAD', item),
    await owner.get('cdocs/shop.Item'),
    await owner.get('queries/sys.Echo', { args: { Text: 'a' } }),
    await owner.get('docs/shop.Item/999999'),
    await app.api().get('schemas'),
    await app.api().get('schemas/shop.Store/roles/shop.Clerk'),
  ];
  expect([...downloads, ...others].map(({ status }) => status)).toEqual([
    200, 304, 200, 200, 200, 304, 200, 200, 200, 404, 200, 200,
  ]);
  for (const { headers } of [...downloads, ...others]) {
    expect(headers.get('cache-control')).toBe('private, no-cache');
    expect(headers.get('vary').split(', ')).toEqual(expect.arrayContaining(['Authorization', 'AccessToken']));
  }
  for (const { headers } of downloads) expect(headers.get('vary')).toContain('Cookie');
});

test('the scripts of the pages may be kept by anyone', async () => {
  const { headers } = await request('GET', `${app.url}/assets/pages.css`);
  expect([headers.get('cache-control'), headers.get('vary')]).toEqual(['max-age=3600', null]);
});
