import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { expectError, FAR, filter, insert, startShop, under, v1 } from './shop.js';

let app, shop, ids, items;
beforeAll(async () => {
  app = await startShop();
  shop = v1(app, await app.newWorkspace());
  const buyers = await shop.cud(insert(1, 'Buyer', { Name: 'Ada', Age: 36 }), insert(2, 'Buyer', { Name: 'Bo' }));
  const { 1: ada, 2: bo } = buyers.newIDs;
  const all = { Flag: true, Data: 'AQI=', Kind: 'shop.Item', At: 5, Sum: 12345 };
  items = [
    { Qty: 1, Big: FAR, Weight: 100, Light: 0.1, Name: 'b', Buyer: bo, ...all },
    { Qty: 2, Big: FAR - 1n, Weight: 100.05, Name: 'B', Flag: false, Buyer: ada },
    { Qty: 3, Big: -1, Weight: -100.05, Light: -2, Name: 'é', Buyer: 0 },
    {},
    { Qty: 2, Weight: 101, Name: 'a', Flag: true, Buyer: ada },
  ];
  const { newIDs } = await shop.cud(
    ...items.map((item, at) => insert(at + 20, 'Item', item)),
    insert(1, 'Order', { No: 5, Buyer: ada, Any: bo }),
    insert(2, 'Order', { No: 6 }),
    insert(3, 'Line', { ...under(1, 'Lines'), Qty: 2, Item: 20 }),
    insert(4, 'Line', under(1, 'Lines')),
    insert(5, 'Note', { ...under(3, 'Notes'), Text: 'x' }),
    insert(6, 'Note', { ...under(4, 'Notes'), Text: 'y' }),
  );
  ids = { ...newIDs, ada, bo };
});
afterAll(() => app.close());

const ORDERS = { Schema: 'shop.Order' };
const orders = (...elements) => shop.rows('sys.Collection', { args: ORDERS, elements });

describe('elements', () => {
  test('give fields, then refs, for the row and for each container', async () => {
    expect(
      await orders(
        { path: 'Lines', fields: ['Qty'], refs: [['Item', 'Name']] },
        { fields: ['No', 'No'], refs: [['Buyer', 'Name']] },
        { path: 'Lines/Notes', fields: ['Text'] },
      ),
    ).toEqual(JSON.parse('[ [[[2,"b"],[0,null]], [[5,5,"Ada"]], [["x"],["y"]]], [[], [[6,6,null]], []] ]'));
  });

  test('reach a deep container without naming those above it', async () => {
    const fields = ['sys.ID', 'sys.ParentID', 'sys.Container', 'sys.QName', 'sys.IsActive'];
    const note = (id, parent) => [ids[id], ids[parent], 'Notes', 'shop.Note', true];
    expect(await orders({ path: 'Lines/Notes', fields })).toEqual([[[note(5, 3), note(6, 4)]], [[]]]);
  });

  test('give a ref as its ID and follow it too, also one to any table', async () => {
    const refs = [
      ['Buyer', 'Age'],
      ['Any', 'Name'],
      ['Any', 'Age'],
    ];
    expect(await orders({ fields: ['Buyer', 'Any'], refs })).toEqual([
      [[[ids.ada, ids.bo, 36, 'Bo', 0]]],
      [[[0, 0, null, null, null]]],
    ]);
  });

  test('may be left out, empty or null', async () => {
    expect(await orders()).toEqual([[], []]);
    expect(await orders({ path: null, fields: null, refs: null }, { path: 'Lines' })).toEqual([
      [[[]], [[], []]],
      [[[]], []],
    ]);
    const nulls = { elements: null, filters: null, orderBy: null, startFrom: null, count: null };
    expect(await shop.rows('sys.Collection', { args: ORDERS, ...nulls })).toEqual([[], []]);
  });

  test('of one document come with its ID', async () => {
    expect(await shop.values('sys.Collection', { ...ORDERS, ID: ids[2] }, ['No'])).toEqual([[6]]);
  });

  test('reach the containers of a query of the app', async () => {
    const elements = [{ fields: ['No'] }, { path: 'Parts', fields: ['Name'], refs: [['Buyer', 'Name']] }];
    expect(await shop.rows('shop.Count', { args: { Count: 2 }, elements })).toEqual(
      JSON.parse('[ [[[1]], [["a",null]]], [[[2]], []] ]'),
    );
  });

  test('go by the names that rows of no declared type have', async () => {
    const elements = [{ fields: ['A', 'toString'] }, { path: 'B', fields: ['C'] }];
    expect(await shop.rows('shop.Loose', { elements, orderBy: [{ field: 'A' }] })).toEqual([
      [[[1, null]], []],
      [[[2, null]], [[1]]],
    ]);
  });
});

describe.each([
  ['sys.Collection', () => ({ Schema: 'shop.Item' })],
  ['shop.Repeat', () => ({ Rows: items })],
])('on %s', (query, args) => {
  const fields = ['Name', 'Qty', 'Big', 'Weight', 'Light', 'Flag', 'Data', 'Kind', 'At', 'Sum', 'Buyer'];
  const elements = [{ fields, refs: [['Buyer', 'Name']] }];
  const read = async (more) => (await shop.rows(query, { args: args(), elements, ...more })).map((row) => row[0][0]);
  const names = async (more) => (await read(more)).map(([name]) => name || '-').join('');

  test('values are exact, and unset ones are zero', async () => {
    const rows = await read();
    expect(rows[0]).toEqual(['b', 1, FAR, 100, 0.1, true, 'AQI=', 'shop.Item', 5, 12345, ids.bo, 'Bo']);
    expect(rows[3]).toEqual(['', 0, 0, 0, 0, false, null, '.', 0, 0, 0, null]);
  });

  test.each([
    [filter('eq', 'Big', FAR), 'b'],
    [filter('lt', 'Big', FAR), 'Bé-a'],
    [filter('eq', 'Light', 0.1), 'b'],
    [filter('eq', 'Flag', false), 'Bé-'],
    [filter('eq', 'Name', ''), '-'],
    [filter('eq', 'Buyer', 0), 'é-'],
    [filter('eq', 'Kind', '.'), 'Bé-a'],
    [filter('notEq', 'Kind', '.'), 'b'],
    [filter('eq', 'Data', 'AQI='), 'b'],
    [filter('eq', 'Data', null), 'Bé-a'],
    [filter('notEq', 'Data', null), 'b'],
    [filter('eq', 'Buyer/Name', 'Ada'), 'Ba'],
    [filter('eq', 'Buyer/Name', null), 'é-'],
    [filter('notEq', 'Buyer/Name', 'Ada'), 'bé-'],
    [filter('eq', 'Weight', 100), 'b'],
    [filter('eq', 'Weight', 100, { epsilon: 0.001 }), 'bB'],
    [filter('eq', 'Weight', -100, { epsilon: 0.001 }), 'é'],
    [filter('notEq', 'Weight', 100, { epsilon: 0.001 }), 'é-a'],
    [filter('eq', 'Weight', 0, { epsilon: 0.001 }), '-'],
    [filter('eq', 'Weight', 1, { epsilon: 1 }), '-'],
    [filter('eq', 'Weight', 1e308, { epsilon: 1e308 }), 'bBé-a'],
    [filter('eq', 'Light', 0.1001, { epsilon: 0.01 }), 'b'],
    [filter('eq', 'Light', 1e38, { epsilon: 100 }), 'bBé-a'],
    [filter('eq', 'Weight', 100, { epsilon: null }), 'b'],
    [filter('eq', 'Qty', 2, { epsilon: 0.9 }), 'Ba'],
    [{ expr: 'and', args: [] }, 'bBé-a'],
  ])('the filter %o keeps %j', async (sent, expected) => {
    expect(await names({ filters: [sent] })).toBe(expected);
  });

  test.each([
    ['Buyer', 'bBaé-'],
    ['Buyer/Name', 'bBaé-'],
    ['Big', 'bB-aé'],
    ['Data', 'bBé-a'],
  ])('rows sort by %s', async (field, expected) => {
    expect(await names({ orderBy: [{ field, desc: true }] })).toBe(expected);
  });

  test('any mix of filters, orderBy, startFrom and count agrees with a plain model', async () => {
    const zeros = { Name: '', Qty: 0, Weight: 0, Flag: false };
    const choices = { Name: ['', 'a', 'B', 'é'], Qty: [-1, 0, 2], Weight: [-1, 0, 100.05], Flag: [true, false] };
    const anyField = fc.constantFrom(...Object.keys(zeros));
    const comparisons = { eq: (a, b) => a === b, notEq: (a, b) => a !== b, gt: (a, b) => a > b, lt: (a, b) => a < b };
    const leaf = anyField.chain((field) =>
      fc
        .tuple(fc.constantFrom(...Object.keys(comparisons)), fc.constantFrom(...choices[field]))
        .map(([expr, value]) => filter(expr, field, value)),
    );
    const group = (part) =>
      fc.record({ expr: fc.constantFrom('and', 'or'), args: fc.array(part, { minLength: 1, maxLength: 3 }) });
    const holds = (row, { expr, args: sent }) =>
      expr in comparisons
        ? comparisons[expr](row[sent.field], sent.value)
        : sent[expr === 'and' ? 'every' : 'some']((part) => holds(row, part));
    const bodies = fc.record({
      filters: fc.array(fc.oneof(leaf, group(fc.oneof(leaf, group(leaf)))), { maxLength: 2 }),
      orderBy: fc.array(fc.record({ field: anyField, desc: fc.boolean() }), { maxLength: 3 }),
      startFrom: fc.constantFrom(0, 0, 1, 2),
      count: fc.nat(4),
    });
    const agrees = async (body) => {
      const { filters, orderBy, startFrom, count } = body;
      const signOf = (a, b, { field, desc }) => ((a[field] > b[field]) - (a[field] < b[field])) * (desc ? -1 : 1);
      const expected = items
        .map((item) => ({ ...zeros, ...item }))
        .filter((row) => filters.every((part) => holds(row, part)))
        .sort((a, b) => orderBy.reduce((sign, key) => sign || signOf(a, b, key), 0))
        .slice(startFrom, count ? startFrom + count : undefined);
      expect(await names(body)).toBe(expected.map(({ Name }) => Name || '-').join(''));
    };
    await fc.assert(fc.asyncProperty(bodies, agrees), { seed: 1, numRuns: 120 });
  });

  const nested = (depth) => (depth ? { expr: 'and', args: [nested(depth - 1)] } : filter('eq', 'Qty', 1));

  test.each([
    [{ limit: 1 }, /limit/],
    [{ startFrom: -1 }, /startFrom/],
    [{ count: 1.5 }, /count/],
    [{ count: FAR }, /count/],
    [{ elements: [{ fields: ['None'] }] }, /None/],
    [{ elements: [{ fields: ['__proto__'] }] }, /__proto__/],
    [{ elements: [{}, { path: '' }] }, /twice/],
    [{ elements: [{ path: 'Buyer' }] }, /container "Buyer"/],
    [{ elements: [{ path: '/' }] }, /container/],
    [{ elements: [null] }, /elements/],
    [{ elements: [{ refs: [['Buyer']] }] }, /refs/],
    [{ elements: [{ refs: [['Name', 'Name']] }] }, /Name.*elements/],
    [{ elements: [{ refs: [['Buyer', 'None']] }] }, /None.*elements/],
    [{ orderBy: [{ field: 'None' }] }, /orderBy.*None/],
    [{ elements: [], orderBy: [{ field: 'Qty' }] }, /orderBy.*Qty/],
    [{ elements: [], filters: [filter('eq', 'Qty', 1)] }, /filters.*Qty/],
    [{ filters: [filter('like', 'Name', 'a')] }, /expr/],
    [{ filters: [filter('eq', 'Qty', '2')] }, /Qty in filters/],
    [{ filters: [filter('gt', 'Qty', 2 ** 40)] }, /Qty in filters/],
    [{ filters: [filter('eq', 'Name', { $ne: 1 })] }, /Name in filters/],
    [{ filters: [filter('eq', 'Name', 'a\0')] }, /Name in filters/],
    [{ filters: [filter('gt', 'Qty', null)] }, /filters.*null/],
    [{ filters: [filter('eq', 'Qty')] }, /value/],
    [{ filters: [filter('eq', { toString: 1 }, 1)] }, /field/],
    [{ filters: [filter('eq', 'Weight', 1, { epsilon: -1 })] }, /epsilon/],
    [{ filters: [filter('eq', 'Weight', 1, { epsilon: '1' })] }, /epsilon/],
    [{ filters: [{ expr: 'or', args: {} }] }, /list/],
    [{ filters: [{ expr: 'or', args: [] }] }, /at least one/],
    [{ filters: [{ expr: 'or', args: [null] }] }, /expr/],
    [{ filters: [nested(9)] }, /deeper than 8/],
    [{ filters: Array(101).fill(nested(0)) }, /filters has more than 100/],
  ])('a bad request is told why (%#)', async (more, message) => {
    await expectError(shop.post(`q.${query}`, { args: args(), elements, ...more }), 400, message);
  });
});

test('documents are filtered and sorted by their system fields', async () => {
  const fields = ['sys.ID', 'sys.IsActive', 'sys.QName'];
  const filters = [
    filter('eq', 'sys.IsActive', true),
    filter('eq', 'sys.QName', 'shop.Order'),
    filter('gt', 'sys.ID', 0),
  ];
  const rows = await shop.values('sys.Collection', ORDERS, fields, {
    filters,
    orderBy: [{ field: 'sys.ID', desc: true }],
  });
  expect(rows.map(([id]) => id)).toEqual([ids[2], ids[1]]);
});

test.each([
  ['sys.Collection', { args: { Schema: 'shop.None' } }, /shop.None/],
  ['sys.Collection', {}, /Schema/],
  ['sys.Collection', { args: ORDERS, elements: [{ fields: ['Lines'] }] }, /Lines/],
  ['sys.Collection', { args: ORDERS, elements: [{ refs: [['Any', 'Lines']] }] }, /Lines.*elements/],
  ['sys.Collection', { args: { Schema: 'shop.Item' }, elements: [{ refs: [['Picture', 'status']] }] }, /Picture/],
  ['shop.Loose', { elements: [{ refs: [['A', 'B']] }] }, /elements.*no result type/],
])('%s refuses %j', async (query, body, message) => {
  await expectError(shop.post(`q.${query}`, body), 400, message);
});
