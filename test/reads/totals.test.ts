import { afterAll, beforeAll, expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { batch, creation, expectRefused, totals } from '../support/requests.js';
import { startApp } from '../support/server.js';

const workspace = `
  TABLE Client INHERITS sys.CDoc (Name varchar COLLATE NOCASE);
  TABLE Job INHERITS sys.WDoc (
    Client ref(Client), Status ENUM('open', 'done'), At timestamp, Day date, Hours int32, Big int64, Rate float64,
    Text varchar(2000), Tags varchar[], Twice int64 AS Hours * 2, SEARCH (Text)
  );
  TABLE Tick INHERITS sys.CDoc (No int32);
  TYPE Span (From int32);
  EXTENSION ENGINE BUILTIN (COMMAND Fill(Span));
  GRANT SELECT, INSERT ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;
  ROLE Clerk;
  GRANT SELECT(Status) ON TABLE Job TO Clerk;`;

const extensions = `export default { commands: { Fill({ args, records }) {
  for (let No = args.From; No < args.From + 1000; No++) records.create('shop.Tick', { No });
} } };`;

const MAX = 2n ** 63n - 1n;
let app;
let shop;

beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  shop = await app.newWorkspace();
  const jobs = [
    {
      Client: 1,
      Status: 'open',
      At: '2026-03-28T23:30:00Z',
      Day: '2026-03-29',
      Hours: 3,
      Big: MAX,
      Rate: 0.1,
      Text: 'printer',
    },
    { Client: 2, Status: 'open', At: '2026-03-31T22:30:00Z', Day: '2026-03-30', Hours: 4, Big: MAX, Rate: 0.2 },
    { Client: 0, Status: 'done', At: '1969-12-31T23:59:59Z', Day: '0001-01-03' },
    { At: 2 ** 52 },
  ];
  const clients = ['Acme', 'ÁCME'].map((Name) => creation('Client', { Name }));
  await ok(batch(shop, ...clients, ...jobs.map((fields) => creation('Job', fields))));
});
afterAll(() => app.close());

const groups = async (query) =>
  (await totals(shop, 'Job', query)).map(({ by, count }) => [...Object.values(by), count]);

test('groups are counted and measured, in the order of their values', async () => {
  const none = { count: 1, sum: { Hours: 0, Twice: 0 }, avg: { Hours: null }, min: { Hours: null } };
  expect(
    await totals(shop, 'Job', { by: 'Status', sum: 'Hours,Twice', avg: 'Hours', min: 'Hours', max: 'Day' }),
  ).toEqual([
    { by: { Status: null }, ...none, max: { Day: null } },
    { by: { Status: 'done' }, ...none, max: { Day: '0001-01-03' } },
    {
      by: { Status: 'open' },
      count: 2,
      sum: { Hours: 7, Twice: 14 },
      avg: { Hours: 3.5 },
      min: { Hours: 3 },
      max: { Day: '2026-03-30' },
    },
  ]);
});

test('sums are exact, beyond int64 too', async () => {
  expect((await shop.get('totals/shop.Job', { sum: 'Big,Rate' })).text).toContain(
    `"sum":{"Big":${2n * MAX},"Rate":0.3}`,
  );
});

test('where and search narrow the rows, and without by there is one result even for none', async () => {
  expect(await groups({ search: 'print' })).toEqual([[1]]);
  expect(await groups({ where: { At: { $gt: '2026-03-30T00:00:00+02:00' }, Hours: { $exists: true } } })).toEqual([
    [1],
  ]);
  expect(await groups({ where: { Hours: 99 } })).toEqual([[0]]);
  expect(await groups({ where: { Hours: 99 }, by: 'Status' })).toEqual([]);
});

test('a ref of 0 is none, and NOCASE text through a ref is one group', async () => {
  expect((await groups({ by: 'Client' }))[0]).toEqual([null, 2]);
  expect(await groups({ by: 'Client.Name' })).toEqual([
    [null, 2],
    ['Acme', 2],
  ]);
});

test.each([
  ['At:year', undefined, [null, '1969', '2026']],
  ['At:month', undefined, [null, '1969-12', '2026-03']],
  ['At:month', 'Europe/Oslo', [null, '1970-01', '2026-03', '2026-04']],
  ['At:week', 'Europe/Oslo', [null, '1969-12-29', '2026-03-23', '2026-03-30']],
  ['At:day', 'America/New_York', [null, '1969-12-31', '2026-03-28', '2026-03-31']],
  ['At:hour', 'Europe/Oslo', [null, '1970-01-01T00', '2026-03-29T00', '2026-04-01T00']],
  ['At:hour', 'Asia/Kolkata', [null, '1970-01-01T05', '2026-03-29T05', '2026-04-01T04']],
  ['Day:month', 'Asia/Tokyo', [null, '0001-01', '2026-03']],
  ['Day:week', undefined, [null, '0001-01-01', '2026-03-23', '2026-03-30']],
])('by=%s in the zone %s gives %j', async (by, tz, names) => {
  expect((await groups({ by, tz })).map(([name]) => name)).toEqual(names);
});

test.each([
  [{ by: 'Nope' }, 'unknown_field', 'Nope'],
  [{ by: 'At:decade' }, 'invalid_filter', 'At'],
  [{ by: 'At:day,At:month' }, 'invalid_filter', 'At'],
  [{ by: 'Hours:day' }, 'invalid_filter', 'Hours'],
  [{ by: 'Day:hour' }, 'invalid_filter', 'Day'],
  [{ by: 'Tags' }, 'invalid_filter', 'Tags'],
  [{ by: 'Text' }, 'invalid_filter', 'Text'],
  [{ by: 'Status,At,Day,Hours,Big' }, 'limit_exceeded', 'by'],
  [{ sum: 'Status' }, 'invalid_filter', 'Status'],
  [{ avg: 'Client' }, 'invalid_filter', 'Client'],
  [{ min: 'Text' }, 'invalid_filter', 'Text'],
  [{ by: 'At:day', tz: "Mars/'Base" }, 'invalid_parameter', 'tz'],
])('%j is refused', async (query, code, field) => {
  expect(await expectRefused(shop.get('totals/shop.Job', query), 400, code)).toMatchObject({ field });
});

test('each field needs its grant', async () => {
  const clerk = await app.member(shop, 'shop.Clerk');
  expect(await totals(clerk, 'Job', { by: 'Status' })).toHaveLength(3);
  for (const query of [{ by: 'Hours' }, { sum: 'Twice' }, { search: 'printer' }])
    await expectRefused(clerk.get('totals/shop.Job', query), 403, 'not_granted');
  await expectRefused(clerk.get('totals/shop.Client'), 403, 'not_granted');
});

test('there are at most 10,000 groups', async () => {
  for (let From = 0; From <= 10_000; From += 1000) await shop.command('shop.Fill', { From });
  expect(await totals(shop, 'Tick', { by: 'No', where: { No: { $lt: 10_000 } } })).toHaveLength(10_000);
  await expectRefused(shop.get('totals/shop.Tick', { by: 'No' }), 400, 'limit_exceeded', /10000 groups/);
});
