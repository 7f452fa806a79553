import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';

const workspace = `
  TABLE Sale INHERITS sys.CDoc (Shop int64, Year int32, Label varchar, Sum currency, Note bytes);
  VIEW Sales (Shop int64, Year int32, Label varchar, Sum currency, Note bytes, Sale ref(Sale), Kind qname,
    PRIMARY KEY ((Shop, Year), Label)) AS RESULT OF Copy;
  TYPE Range (Count int32, FailAt int32, Big int64);
  TYPE Part (Name varchar);
  TYPE Row (No int32 NOT NULL, Big int64, Part Part, Sale ref(Sale));
  EXTENSION ENGINE BUILTIN (
    SYNC PROJECTOR Copy AFTER INSERT ON Sale INTENTS(sys.View(Sales));
    QUERY Count(Range) RETURNS Row;
    QUERY Endless RETURNS Row;
    QUERY Waiting RETURNS Row;
    QUERY Invalid RETURNS Row;
    QUERY Loose RETURNS any;
    QUERY Nothing RETURNS void;
    QUERY Shout(sys.Raw) RETURNS sys.Raw;
  );
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT SELECT ON ALL VIEWS TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL QUERIES TO sys.WorkspaceOwner;`;

const extensions = `
  import { VerandaError } from 'veranda';
  export default {
    projectors: {
      Copy({ event, views }) {
        const { Shop, Year, Label = '', Sum, 'sys.ID': Sale } = event.changes[0].record;
        views.put('shop.Sales', { Shop, Year, Label, Sum, Sale });
      },
    },
    queries: {
      *Count({ args }) {
        for (let No = 1; No <= args.Count; No++) {
          if (No === args.FailAt) throw new VerandaError(422, 'Out of numbers', { qname: 'shop.Empty', data: 'x' });
          yield { No, Big: args.Big, Part: { Name: 'p' }, Sale: 200001 };
        }
      },
      *Endless() {
        try { for (let No = 1; ; No++) yield { No }; } finally { globalThis.endlessEnded = true; }
      },
      async *Waiting() { yield { No: 1 }; await new Promise(() => {}); },
      Invalid: () => [{ No: 'one' }],
      Loose: () => [{ A: 2, B: { C: 1n } }, { A: 'two' }, { A: 1 }],
      Nothing() {},
      *Shout({ args }) { yield { Body: args.Body.toUpperCase() }; },
    },
  };`;

const FAR = 9007199254740993n;

let app;
let store;
beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  store = await app.newWorkspace();
  const sales = [
    [1, 2030, 'b'],
    [1, 2030, 'a'],
    [FAR, 2030, 'c'],
    [1, 2029, 'd'],
    [2, 2030, undefined],
  ];
  for (const [Shop, Year, Label] of sales) await store.create('shop.Sale', { Shop, Year, Label });
});
afterAll(() => app.close());

describe('views', () => {
  const labels = async (query) => (await store.view('shop.Sales', query)).map((row) => row.Label);

  test('a row has key and value fields together, and zero values for unset ones', async () => {
    expect(await store.view('shop.Sales', { where: { Shop: FAR, Year: 2030 } })).toEqual([
      {
        'sys.QName': 'shop.Sales',
        Shop: FAR,
        Year: 2030,
        Label: 'c',
        Sum: 0,
        Note: null,
        Sale: expect.any(Number),
        Kind: '.',
      },
    ]);
  });

  test('rows come partition by partition in $in order, then by clustering column', async () => {
    expect(await labels({ where: { Shop: { $in: [FAR, 1, 2, 1] }, Year: { $in: [2030, 2029] } } })).toEqual([
      'c',
      'a',
      'b',
      'd',
      '',
    ]);
  });

  test('a cursor follows that order', async () => {
    const where = { Shop: { $in: [FAR, 1, 2, 1] }, Year: { $in: [2030, 2029] } };
    const seen = [];
    for (let cursor = 'first'; cursor && seen.length < 9; ) {
      const { body } = await store.get('views/shop.Sales', { where, limit: 1, cursor });
      seen.push(body.results[0].Label);
      cursor = body.nextCursor;
    }
    expect(seen).toEqual(['c', 'a', 'b', 'd', '']);
  });

  test('all constraints apply', async () => {
    const where = { $and: [{ Shop: 1 }, { Year: { $in: [2029, 2030] } }], Label: { $gte: 'a' } };
    expect(
      await store.view('shop.Sales', {
        where,
        order: '-Label',
        skip: 1,
        limit: 1,
        include: 'Sale',
        keys: 'Sale.Label',
      }),
    ).toEqual([{ Sale: { Label: 'b' } }]);
  });

  test.each([[undefined], [{ Shop: 1 }], [{ Shop: 1, Year: { $gte: 1 } }], [{ $or: [{ Shop: 1, Year: 2030 }] }]])(
    'the filter %j does not pin the partition key',
    async (where) => {
      const { status, body } = await store.get('views/shop.Sales', { where });
      expect([status, body.message]).toEqual([400, expect.stringContaining('partition key')]);
    },
  );
});

describe('queries', () => {
  test('a row names its type and has its containers, and int64 arguments are exact', async () => {
    expect(await store.query('shop.Count', { Count: 1, Big: -(2n ** 63n) })).toEqual([
      {
        'sys.QName': 'shop.Row',
        No: 1,
        Big: -(2n ** 63n),
        Sale: 200001,
        Part: [{ 'sys.QName': 'shop.Part', Name: 'p' }],
      },
    ]);
  });

  test('include and keys reach into refs and containers of a result', async () => {
    const query = { include: 'Sale', keys: 'Sale.Label,Part.Name', order: '-No', limit: 1 };
    expect(await store.query('shop.Count', { Count: 3 }, query)).toEqual([
      { Sale: { Label: 'b' }, Part: [{ Name: 'p' }] },
    ]);
  });

  test('a failure before the first row has its own status and no results', async () => {
    const { status, body } = await store.get('queries/shop.Count', { args: { Count: 3, FailAt: 1 } });
    expect([status, body]).toEqual([
      422,
      { status: 422, code: 'unprocessable', message: 'Out of numbers', qname: 'shop.Empty', data: 'x' },
    ]);
  });

  test.each([2, 1300])('a failure at row %i keeps the 200, the rows so far and valid JSON', async (FailAt) => {
    const { status, body } = await store.get('queries/shop.Count', { args: { Count: 2000, FailAt }, keys: 'No' });
    expect([status, body.results.length, body.error.status]).toEqual([200, FailAt - 1, 422]);
  });

  test('limit ends a query that would never end', async () => {
    expect(await store.query('shop.Endless', undefined, { skip: 700, limit: 2, keys: 'No' })).toEqual([
      { No: 701 },
      { No: 702 },
    ]);
    await vi.waitFor(() => expect(globalThis.endlessEnded).toBe(true));
  });

  test('a client that goes away ends the query', async () => {
    globalThis.endlessEnded = false;
    const response = await fetch(`${store.url}/queries/shop.Endless`, { headers: { AccessToken: store.token } });
    await response.body.cancel();
    await vi.waitFor(() => expect(globalThis.endlessEnded).toBe(true), { timeout: 10_000 });
  });

  test('sorting an endless query is refused at the stated number of rows', async () => {
    const { status, body } = await store.get('queries/shop.Endless', { order: '-No' });
    expect([status, body.message]).toEqual([400, expect.stringContaining('100000')]);
  });

  test('a row is sent while the query waits for the next, which has a time limit', async () => {
    const response = await fetch(`${store.url}/queries/shop.Waiting?keys=No`, {
      headers: { AccessToken: store.token },
    });
    app.clock.advance(10_000);
    expect(await response.json()).toEqual({
      results: [{ No: 1 }],
      error: { status: 503, code: expect.any(String), message: expect.stringContaining('time limit') },
    });
  });

  test('an invalid row is the fault of the query', async () => {
    const { status, body } = await store.get('queries/shop.Invalid');
    expect([status, body.message]).toEqual([500, expect.stringContaining('shop.Invalid built an invalid result')]);
  });

  test('any, void and sys.Raw', async () => {
    expect(await store.query('shop.Loose')).toEqual([{ A: 2, B: { C: 1 } }, { A: 'two' }, { A: 1 }]);
    expect(await store.query('shop.Loose', undefined, { where: { A: { $gt: 0 } }, order: 'A', keys: 'A' })).toEqual([
      { A: 1 },
      { A: 2 },
    ]);
    expect(await store.query('shop.Nothing')).toEqual([]);
    expect(await store.query('shop.Shout', '{not json')).toEqual([{ 'sys.QName': 'sys.Raw', Body: '{NOT JSON' }]);
  });

  test.each([
    ['shop.Count', { args: { Nope: 1 } }, 'Nope'],
    ['shop.Count', { args: { Count: '1' } }, 'args.Count'],
    ['shop.Count', { args: '[1]' }, 'object'],
    ['shop.Count', { args: { Count: 0 }, order: 'Nope' }, 'Nope'],
    ['shop.Nothing', { args: { A: 1 } }, 'takes no args'],
    ['sys.Echo', {}, 'args.Text'],
  ])('%s with %j is a 400', async (name, query, words) => {
    const { status, body } = await store.get(`queries/${name}`, query);
    expect([status, body.message]).toEqual([400, expect.stringContaining(words)]);
  });
});
