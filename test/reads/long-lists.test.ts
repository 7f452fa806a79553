import { afterAll, beforeAll, expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';

const ROWS = 6000;

const workspace = `
  TABLE Box INHERITS sys.CDoc (Name varchar, Parts TABLE Part (No int32));
  TABLE Thing INHERITS sys.CDoc (No int32, Colour int32, Box ref(Box));
  TYPE FillParams (From int32, Box ref);
  EXTENSION ENGINE BUILTIN (COMMAND Fill(FillParams));
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;`;

const extensions = `export default { commands: { Fill({ args: { From, Box }, records }) {
  for (let No = From; No < From + 1000; No++) records.create('shop.Thing', { No, Colour: No % 3, Box });
} } };`;

let app;
let store;
beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  store = await app.newWorkspace();
  const Box = await store.create('shop.Box', { Name: 'big', Parts: Array.from({ length: 90 }, (_, No) => ({ No })) });
  for (let From = 0; From < ROWS; From += 1000) await store.command('shop.Fill', { From, Box });
});
afterAll(() => app.close());

const numbers = async (query) => (await store.list('shop.Thing', { keys: 'No', ...query })).map((thing) => thing.No);
const range = (from, count) => Array.from({ length: count }, (_, index) => from + index);

test.each([499, 500, 501, 1000, ROWS])('a list of %i rows is whole and in order', async (limit) => {
  expect(await numbers({ limit })).toEqual(range(0, limit));
});

test('a filter and a sort that have to look at every row give the right rows', async () => {
  expect(await numbers({ where: { No: { $gte: ROWS - 2 } } })).toEqual([ROWS - 2, ROWS - 1]);
  expect(await numbers({ order: '-No', skip: 10, limit: 2 })).toEqual([ROWS - 11, ROWS - 12]);
});

test('paging through equal sort values sees each row once', async () => {
  const pages = await Promise.all(
    range(0, 20).map((page) => numbers({ order: '-Colour', skip: page * 300, limit: 300 })),
  );
  expect(pages.flat()).toEqual([2, 1, 0].flatMap((colour) => range(0, ROWS).filter((no) => no % 3 === colour)));
});

test('include applies to every batch', async () => {
  const things = await store.list('shop.Thing', { include: 'Box', keys: 'Box.Name' });
  expect(things).toEqual(Array(ROWS).fill({ Box: { Name: 'big' } }));
});

test('an include that multiplies itself is refused at the stated size', async () => {
  const { status, body } = await store.get('cdocs/shop.Thing', { include: 'Box.Parts.sys.ParentID.Parts' });
  expect([status, body.message]).toEqual([400, expect.stringContaining('200000')]);
});

test('writers go on while a list is open, and abandoned lists free their connections', async () => {
  for (let round = 0; round < 20; round++) {
    const response = await fetch(`${store.url}/cdocs/shop.Thing?include=Box.Parts`, {
      headers: { AccessToken: store.token },
    });
    expect(response.status).toBe(200);
    await store.create('shop.Box', { Name: `written during list ${round}` });
    await response.body.cancel();
  }
  expect(await numbers({})).toHaveLength(ROWS);
});

test('count is that of all matching rows, whatever the page, also beside a long list', async () => {
  const count = async (query) => (await ok(store.get('cdocs/shop.Thing', { keys: 'No', count: 1, ...query }))).count;
  expect(await count({ where: { Colour: 1 }, skip: 5, limit: 1 })).toBe(ROWS / 3);
  expect(await count({ limit: 500 })).toBe(ROWS);
  expect(await count({})).toBe(ROWS);
  expect(await count({ where: { Colour: 9 } })).toBe(0);
});

test('a cursor goes on where it was, though earlier rows have come since', async () => {
  const page = (cursor) => ok(store.get('cdocs/shop.Thing', { order: 'No', keys: 'No', limit: 700, cursor }));
  const first = await page('first');
  await store.create('shop.Thing', { No: -1 });
  expect((await page(first.nextCursor)).results.map((thing) => thing.No)).toEqual(range(700, 700));
});

test('a cursor is refused if it is altered, or taken to another order, filter or table', async () => {
  const query = { order: 'No', limit: 1 };
  const { nextCursor: cursor } = await ok(store.get('cdocs/shop.Thing', { ...query, cursor: 'first' }));
  const responses = await Promise.all([
    store.get('cdocs/shop.Thing', { ...query, cursor: `A${cursor}` }),
    store.get('cdocs/shop.Thing', { ...query, cursor, order: '-No' }),
    store.get('cdocs/shop.Thing', { ...query, cursor, where: { Colour: 1 } }),
    store.get('cdocs/shop.Thing', { ...query, cursor, skip: 1 }),
    store.get('cdocs/shop.Box', { cursor }),
  ]);
  for (const { status, body } of responses)
    expect([status, body.message]).toEqual([400, expect.stringContaining('cursor')]);
});
