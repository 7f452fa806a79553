import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';

const FIELDS = 'Small int32, Big int64, Real float64, Word varchar, Flag bool, Raw bytes, Owner ref(Person)';

const workspace = `
  TABLE Person INHERITS sys.CDoc (Name varchar, INDEX (Name));
  TYPE Sample (No int32, ${FIELDS});
  TABLE Thing INHERITS sys.CDoc (
    Sample, INDEX (Word), INDEX (Small, Real), INDEX (Flag, Raw), INDEX (Owner, Big), INDEX (Raw)
  );
  VIEW Things (Part int32, No int32, ${FIELDS}, PRIMARY KEY ((Part), No)) AS RESULT OF Copy;
  EXTENSION ENGINE BUILTIN (
    SYNC PROJECTOR Copy AFTER INSERT ON Thing INTENTS(sys.View(Things));
    QUERY AllThings RETURNS Sample;
  );
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT SELECT ON ALL VIEWS TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL QUERIES TO sys.WorkspaceOwner;`;

const extensions = `
  const own = (row) => Object.fromEntries(Object.entries(row).filter(([name]) => !name.startsWith('sys.')));
  export default {
    projectors: { Copy: ({ event, views }) => views.put('shop.Things', { Part: 1, ...own(event.changes[0].record) }) },
    queries: {
      async *AllThings({ views }) {
        for await (const { Part, ...row } of views.read('shop.Things', { Part: 1 })) yield own(row);
      },
    },
  };`;

/** Few values, so that filters hit and sorts tie; and the awkward ones of each type. */
const VALUES = {
  Small: [-2147483648, -1, 0, 1, 2, 2147483647],
  Big: [-(2n ** 63n), -9007199254740993n, 0, 9007199254740991, 9007199254740992n, 9007199254740993n, 2n ** 63n - 1n],
  Real: [-1.7976931348623157e308, -0.5, 0, 5e-324, 0.1, 0.30000000000000004, 1e21, 1.7976931348623157e308],
  Word: [
    'a',
    'A',
    'a ',
    'ab',
    'B',
    'é',
    'e\u0301',
    'ß',
    'Я',
    '菜',
    '\uFFFD',
    '😀',
    "o'x",
    '%',
    '10',
    '9',
    'NULL',
    '"{a,b}"\\',
  ],
  Flag: [false, true],
  Raw: ['AA==', 'AAA=', 'fw==', 'gA==', '/w=='],
  'Owner.Name': ['Ada', 'Åsa', 'bo'],
};

function sign(name, left, right) {
  if (left === undefined || right === undefined) return (left !== undefined) - (right !== undefined);
  if (typeof left !== 'string') return left < right ? -1 : left > right ? 1 : 0;
  const encoding = name === 'Raw' ? 'base64' : 'utf8';
  return Buffer.compare(Buffer.from(left, encoding), Buffer.from(right, encoding));
}

function passes(name, value, operator, operand) {
  const equals = (other) => sign(name, value, other ?? undefined) === 0;
  if (operator === '$exists') return (value !== undefined) === operand;
  if (operator === '$ne') return !equals(operand);
  if (operator === '$in') return operand.some(equals);
  if (operator === '$nin') return !operand.some(equals);
  if (operator === 'equals') return equals(operand);
  const order = sign(name, value, operand);
  return value !== undefined && { $gt: order > 0, $gte: order >= 0, $lt: order < 0, $lte: order <= 0 }[operator];
}

function matches(row, where) {
  return Object.entries(where).every(([name, condition]) => {
    if (name === '$and') return condition.every((part) => matches(row, part));
    if (name === '$or') return condition.some((part) => matches(row, part));
    const tests = condition !== null && typeof condition === 'object' ? condition : { equals: condition };
    return Object.entries(tests).every(([operator, operand]) => passes(name, row[name], operator, operand));
  });
}

function expected(rows, { where, order, skip, limit }) {
  const compare = (left, right) =>
    order.reduce((found, [name, direction]) => found || direction * sign(name, left[name], right[name]), 0);
  const kept = rows.filter((row) => matches(row, where)).sort(compare);
  return kept.slice(skip, limit ? skip + limit : undefined).map((row) => row.No);
}

const names = fc.constantFrom(...Object.keys(VALUES));
const conditions = names.chain((name) => {
  const value = fc.constantFrom(...VALUES[name]);
  const nullable = fc.option(value);
  const list = fc.array(nullable, { maxLength: 3 });
  const one = fc.oneof(
    fc.tuple(fc.constantFrom('$gt', '$gte', '$lt', '$lte'), value),
    fc.tuple(fc.constant('$ne'), nullable),
    fc.tuple(fc.constantFrom('$in', '$nin'), list),
    fc.tuple(fc.constant('$exists'), fc.boolean()),
  );
  const operators = fc.array(one, { minLength: 1, maxLength: 2 }).map(Object.fromEntries);
  return fc.tuple(fc.constant(name), fc.oneof(nullable, operators, operators));
});
const filters = (depth) => {
  const group = () =>
    fc.tuple(fc.constantFrom('$and', '$or', '$or'), fc.array(filters(depth - 1), { minLength: 1, maxLength: 3 }));
  return fc.array(depth === 0 ? conditions : fc.oneof(conditions, group()), { maxLength: 2 }).map(Object.fromEntries);
};
const requests = fc.record({
  where: filters(2),
  order: fc.array(fc.tuple(names, fc.constantFrom(1, -1)), { maxLength: 3 }),
  skip: fc.constantFrom(0, 0, 1, 7),
  limit: fc.constantFrom(0, 0, 1, 10),
});

const orderText = ({ order }) =>
  order.map(([name, direction]) => (direction < 0 ? `-${name}` : name)).join() || undefined;

let app;
let store;
let rows;
beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  store = await app.newWorkspace();
  const owners = { undefined: await store.create('shop.Person', {}) };
  for (const Name of VALUES['Owner.Name']) owners[Name] = await store.create('shop.Person', { Name });
  const optional = (values) => fc.option(fc.constantFrom(...values), { nil: undefined, freq: 4 });
  const record = fc.record(
    Object.fromEntries(Object.entries(VALUES).map(([name, values]) => [name, optional(values)])),
  );
  rows = fc.sample(record, { numRuns: 80, seed: 7 }).map((row, No) => ({ ...row, No }));
  for (const { 'Owner.Name': owner, ...fields } of rows) {
    const withoutName = [owners.undefined, 0, undefined][fields.No % 3];
    await store.create('shop.Thing', { ...fields, Owner: owner ? owners[owner] : withoutName });
  }
});
afterAll(() => app.close());

test('every value comes back as it was written', async () => {
  const listed = await store.list('shop.Thing', { keys: 'No,Small,Big,Real,Word,Flag,Raw' });
  expect(listed).toEqual(rows.map(({ 'Owner.Name': _, ...fields }) => fields));
});

test.each([
  ['a table', (query) => store.list('shop.Thing', query)],
  ['a view', (query) => store.view('shop.Things', { ...query, where: { Part: 1, ...query.where } })],
  ['a query', (query) => store.query('shop.AllThings', undefined, query)],
])('where, order, skip and limit on %s agree with a plain model', async (_, read) => {
  let selective = 0;
  const property = fc.asyncProperty(requests, async (wanted) => {
    const found = await read({ ...wanted, order: orderText(wanted), keys: 'No' });
    expect(found.map((row) => row.No)).toEqual(expected(rows, wanted));
    if (found.length > 0 && found.length < rows.length - 7) selective++;
  });
  await fc.assert(property, { numRuns: 300, seed: 20301 });
  expect(selective).toBeGreaterThan(100);
});

test.each([
  ['cdocs/shop.Thing', {}],
  ['views/shop.Things', { Part: 1 }],
  ['queries/shop.AllThings', {}],
])(
  'paging through %s by cursor gives each matching row once, in order, and count their number',
  async (path, pinned) => {
    const property = fc.asyncProperty(requests, fc.constantFrom(7, 16, 80), async (wanted, limit) => {
      const all = expected(rows, { ...wanted, skip: 0, limit: 0 });
      const query = { where: { ...pinned, ...wanted.where }, order: orderText(wanted), keys: 'No', limit, count: 1 };
      const pages = [];
      for (let cursor = 'first'; cursor && pages.length < 20; ) {
        const { results, count, nextCursor } = await ok(store.get(path, { ...query, cursor }));
        expect(count).toBe(all.length);
        pages.push(results.map((row) => row.No));
        cursor = nextCursor;
      }
      expect(pages.flat()).toEqual(all);
      expect(pages).toHaveLength(Math.max(Math.ceil(all.length / limit), 1));
    });
    await fc.assert(property, { numRuns: 60, seed: 20302 });
  },
);
