import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';

const workspace = `
  ROLE Clerk;
  TABLE Seller INHERITS sys.CDoc (Name varchar, Secret varchar);
  TABLE Sale INHERITS sys.CDoc (Year int32, Month int64, Buyer varchar, Qty int32, Seller ref(Seller));
  VIEW Sales (
    Year int32, Month int64, Buyer varchar, Qty int32, Seller ref(Seller), PRIMARY KEY ((Year), Month, Buyer)
  ) AS RESULT OF Copy;
  EXTENSION ENGINE BUILTIN (SYNC PROJECTOR Copy AFTER INSERT ON Sale INTENTS(sys.View(Sales)));
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT SELECT(Year, Qty, Seller) ON VIEW Sales TO Clerk;
  GRANT SELECT(Year, Qty, Seller) ON TABLE Sale TO Clerk;
  GRANT SELECT(Name) ON TABLE Seller TO Clerk;
  REVOKE SELECT(sys.ID) ON TABLE Sale FROM Clerk;`;

const extensions = `export default {
  projectors: {
    Copy({ event, views }) {
      const { Year, Month, Buyer, Qty, Seller } = event.changes[0].record;
      views.put('shop.Sales', { Year, Month, Buyer, Qty, Seller });
    },
  },
};`;

const MONTHS = [7, 918273645, -(2n ** 63n)];
const BUYERS = ['Z', 'a confidential buyer', 'é"\u0001'.repeat(63)];

let app;
let clerk;
beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  const store = await app.newWorkspace();
  const sellers = [undefined];
  for (const Name of ['Bo', 'Ada', 'Bo']) sellers.push(await store.create('shop.Seller', { Name, Secret: 's' }));
  let count = 0;
  for (const Year of [2030, 2031]) {
    for (const Month of MONTHS) {
      for (const Buyer of BUYERS) {
        await store.create('shop.Sale', { Year, Month, Buyer, Qty: count % 5, Seller: sellers[count++ % 4] });
      }
    }
  }
  clerk = await app.member(store, 'shop.Clerk');
});
afterAll(() => app.close());

async function pagesOf(path, query) {
  const pages = [];
  for (let cursor = 'first'; cursor && pages.length < 20; cursor = pages.at(-1).nextCursor) {
    pages.push(await ok(clerk.get(path, { ...query, cursor })));
  }
  return pages;
}

describe.each([
  ['a view whose clustering columns', 'views/shop.Sales'],
  ['a table whose IDs', 'cdocs/shop.Sale'],
])('%s the caller may not read', (_, path) => {
  const where = { Year: { $in: [2031, 2030] } };

  test.each([undefined, '-Qty', 'Seller.Name', '-Seller.Name,Year'])(
    'is paged in the order %s with the rows of the plain list',
    async (order) => {
      const { results } = await ok(clerk.get(path, { where, order }));
      expect(results).toHaveLength(18);
      const pages = await pagesOf(path, { where, order, limit: 4 });
      expect(pages.flatMap((page) => page.results)).toEqual(results);
      expect(results.flatMap(Object.keys).filter((name) => /Month|Buyer|sys.ID/.test(name))).toEqual([]);
    },
  );

  test('has cursors that tell nothing by their bytes, their length or their likeness', async () => {
    const query = { where: { Year: 2030 }, limit: 1 };
    const pages = [...(await pagesOf(path, query)), ...(await pagesOf(path, query))];
    const cursors = pages.flatMap(({ nextCursor }) => nextCursor ?? []);
    expect(new Set(cursors).size).toBe(16);
    expect(new Set(cursors.map(({ length }) => length)).size).toBe(1);
    for (const cursor of cursors) {
      expect(Buffer.from(cursor, 'base64url').toString('latin1')).not.toMatch(/918273645|confidential|2000\d\d/);
    }
  });

  test('refuses a cursor with any character changed, or cut short', async () => {
    const query = { where, limit: 1 };
    const { nextCursor } = await ok(clerk.get(path, { ...query, cursor: 'first' }));
    const changedAt = (at) =>
      `${nextCursor.slice(0, at)}${nextCursor[at] === 'A' ? 'B' : 'A'}${nextCursor.slice(at + 1)}`;
    for (const cursor of [...[0, 25, nextCursor.length - 1].map(changedAt), nextCursor.slice(0, 20), '.', '']) {
      const { status, body } = await clerk.get(path, { ...query, cursor });
      expect([status, body.message]).toEqual([400, expect.stringContaining('cursor')]);
    }
  });
});
