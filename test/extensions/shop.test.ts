import { afterAll, beforeAll, expect, test } from 'vitest';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';

const workspace = `
  TABLE Item INHERITS sys.CDoc (Stock int32 NOT NULL);
  TABLE Order INHERITS sys.CDoc (Year int32 NOT NULL, Month int32 NOT NULL);
  TYPE RestockParams (Item ref(Item) NOT NULL, Qty int32 NOT NULL);
  TYPE RestockResult (Stock int32 NOT NULL);
  TYPE YearParams (Year int32 NOT NULL);
  TYPE MonthSales (Year int32, Month int32, Orders int32);
  VIEW Sales (Year int32, Month int32, Orders int32, offs int64, PRIMARY KEY ((Year), Month)) AS RESULT OF CountSales;
  EXTENSION ENGINE WASM (
    COMMAND Restock(RestockParams) RETURNS RestockResult;
    QUERY SalesOfYear(YearParams) RETURNS MonthSales;
    SYNC PROJECTOR CountSales AFTER INSERT ON Order INTENTS(sys.View(Sales));
  );
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL QUERIES TO sys.WorkspaceOwner;`;

const extensions = `
import type { Extensions } from './extensions.gen.js'; // written by \`veranda types\`

export default {
  commands: {
    async Restock({ args, records }) {
      const item = await records.get('shop.Item', args.Item);
      records.update('shop.Item', args.Item, { Stock: item.Stock + args.Qty });
      return { Stock: item.Stock + args.Qty };
    },
  },
  queries: {
    async *SalesOfYear({ args, views }) {
      yield* views.read('shop.Sales', { Year: args.Year });
    },
  },
  projectors: {
    async CountSales({ event, views }) {
      // event: { offset, command, args, changes: [{ table, isNew, record }] }
      for (const { record } of event.changes.filter((change) => change.table === 'shop.Order')) {
        const key = { Year: record.Year, Month: record.Month };
        const row = await views.get('shop.Sales', key); // undefined when absent
        views.put('shop.Sales', { ...key, Orders: (row?.Orders ?? 0) + 1, offs: event.offset });
      }
    },
  },
} satisfies Extensions;
`;

let app, shop;

beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  shop = await app.newWorkspace();
});
afterAll(() => app.close());

test('a command reads a record, changes it and returns a result', async () => {
  const Item = await shop.create('shop.Item', { Stock: 2 });
  const { result } = await shop.command('shop.Restock', { Item, Qty: 3 });
  expect(result).toEqual({ 'sys.QName': 'shop.RestockResult', Stock: 5 });
  expect((await shop.read('shop.Item', Item)).Stock).toBe(5);
});

test("a query passes on a view's rows as rows of its own result type", async () => {
  await Promise.all([3, 1, 3, 3].map((Month) => shop.create('shop.Order', { Year: 2030, Month })));
  await shop.create('shop.Order', { Year: 2031, Month: 1 });
  const row = { 'sys.QName': 'shop.MonthSales', Year: 2030 };
  expect(await shop.query('shop.SalesOfYear', { Year: 2030 })).toEqual([
    { ...row, Month: 1, Orders: 1 },
    { ...row, Month: 3, Orders: 3 },
  ]);
});
