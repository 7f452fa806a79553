import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { createAll, deploy, doc, dump, item, singleton, valuesOf } from './site.js';

const LONG = `L${'o'.repeat(253)}`;
const EVERY_TYPE = { I: -(2n ** 63n), F: 1.4, D: 5e-324, B: false, T: 'żółć 😀', Y: 'AP8=', Q: 'shop.Item' };

test.each([
  {
    change: 'fields are added at the start, in the middle and at the end',
    from: 'A int32, B varchar',
    to: 'X bool, A int32, Y varchar, B varchar, Z int64',
    rows: [{ A: 1, B: 'b' }],
    next: { X: true, A: 2, Y: 'y', Z: 3 },
  },
  {
    change: 'fields are reordered',
    from: 'I int64, F float32, D float64, B bool, T varchar, Y bytes, Q qname',
    to: 'Q qname, Y bytes, T varchar, B bool, D float64, F float32, I int64',
    rows: [EVERY_TYPE, { I: 1 }],
    next: EVERY_TYPE,
  },
  {
    change: 'fields are widened',
    from: 'A int32, F float32, T varchar(2), Y bytes(2), INDEX (T)',
    to: 'A int64, F float64, T varchar(9000), Y bytes(9), INDEX (T)',
    rows: [{ A: -(2 ** 31), F: 1.4, T: 'ab', Y: 'AP8=' }],
    next: {
      A: 2n ** 63n - 1n,
      F: 1e300,
      T: Array.from({ length: 2000 }, (_, n) => n * 7919)
        .join('')
        .slice(0, 9000),
    },
  },
  {
    change: 'fields are narrowed, and the values fit',
    from: 'A int64, F float64, T varchar(9000), Q varchar',
    to: "A int8, F float32, T varchar(2) CHECK '^é', Q qname",
    rows: [{ A: -128, F: 0.1, T: 'é', Q: 'a.B' }, { A: 127 }],
    next: { A: 5 },
  },
  {
    change: 'integers become floats',
    from: 'A int32, B int64 CHECK (B / 2 > 0), INDEX (A), UNIQUE (B)',
    to: 'A float32, B float64 CHECK (B / 2 > 0), INDEX (A), UNIQUE (B)',
    rows: [{ A: 2 ** 24, B: 2 ** 53 - 1 }, { B: 2 }],
    next: { A: 0.5, B: 0.25 },
  },
  {
    change: 'an integer becomes a float under a CHECK that only the float meets',
    from: 'A int64',
    to: 'A float64 CHECK (A / 2 > 0)',
    rows: [{ A: 1 }],
    next: { A: 0.5 },
  },
  {
    change: 'an index and a check are added',
    from: 'A int32',
    to: 'A int32 CHECK (A > 0), INDEX (A)',
    rows: [{ A: 1 }],
    next: { A: 2 },
    refused: [{ A: 0 }, 400],
  },
  {
    change: 'a unique is added',
    from: 'A int32, B varchar',
    to: 'A int32, B varchar, UNIQUE (A, B)',
    rows: [{ A: 1, B: 'x' }, { A: 1 }],
    next: { A: 2, B: 'x' },
    refused: [{ A: 1 }, 409],
  },
  {
    change: 'a field becomes unique in both ways at once',
    from: 'A int32',
    to: 'A int32, UNIQUE (A), UNIQUEFIELD A',
    rows: [{ A: 1 }],
    next: { A: 2 },
    refused: [{ A: 1 }, 409],
  },
  { change: 'a unique is removed', from: 'A int32, UNIQUE (A)', to: 'A int32', rows: [{ A: 1 }], next: { A: 1 } },
  {
    change: 'fields become NOT NULL with a DEFAULT',
    from: 'A int32, B varchar, UNIQUE (B)',
    to: "A int32, B varchar NOT NULL DEFAULT 'none', C int64 NOT NULL DEFAULT 7, UNIQUE (B)",
    rows: [{ A: 1, B: 'b' }, { A: 2 }],
    after: [
      { A: 1, B: 'b', C: 7 },
      { A: 2, B: 'none', C: 7 },
    ],
    next: { B: 'c', C: 8 },
    refused: [{ A: 3 }, 409],
  },
  {
    change: 'an optional field with a DEFAULT is added',
    from: 'A int32',
    to: 'A int32, B int32 DEFAULT 7',
    rows: [{ A: 1 }],
    next: { B: 7 },
  },
  {
    change: 'a field that every row has becomes NOT NULL',
    from: 'A int32',
    to: 'A int32 NOT NULL',
    rows: [{ A: 0 }],
    next: { A: 1 },
    refused: [{}, 400],
  },
  {
    change: 'fields without values are removed, or get another type',
    from: 'A int32, Gone ref, B varchar, Lines TABLE Line (N int32), INDEX (B, Gone)',
    to: 'A int32, B bool',
    rows: [{ A: 1 }],
    next: { B: true },
    refused: [{ Gone: 0 }, 400],
  },
  {
    change: 'names differ only in case, or in their 255th character',
    from: `Name varchar, ${LONG}a int32`,
    to: `NAME varchar, Name varchar, name varchar, ${LONG}b int32, ${LONG}a int32, INDEX (${LONG}a), UNIQUE (${LONG}a)`,
    rows: [{ Name: 'old', [`${LONG}a`]: 1 }],
    next: { NAME: 'a', Name: 'b', name: 'c', [`${LONG}a`]: 2, [`${LONG}b`]: 3 },
    refused: [{ [`${LONG}a`]: 1 }, 409],
  },
])('the values stay when $change', async ({ from, to, rows, after = rows, next, refused }) => {
  const { ws, serve } = await deploy(item(from));
  await createAll(ws, rows);
  await serve(item(to));
  expect(await valuesOf(ws)).toEqual(after);
  if (refused) expect((await ws.post('docs/shop.Item', refused[0])).status).toBe(refused[1]);
  await ws.create('shop.Item', next);
  expect(await valuesOf(ws)).toEqual([...after, next]);
});

test('tables come and go without touching those with similar names', async () => {
  const names = ['Item', 'ITEM', `${LONG}a`, `${LONG}b`];
  const tables = (list) => list.map((name) => doc(name, 'A int32')).join('');
  const { ws, serve } = await deploy(tables(['Item', `${LONG}a`, 'item']));
  for (const name of ['Item', `${LONG}a`]) await ws.create(`shop.${name}`, { A: 1 });
  await serve(tables(names));
  for (const name of ['ITEM', `${LONG}b`]) await ws.create(`shop.${name}`, { A: 2 });
  const stored = await Promise.all(names.map((name) => valuesOf(ws, `shop.${name}`)));
  expect(stored).toEqual([[{ A: 1 }], [{ A: 2 }], [{ A: 1 }], [{ A: 2 }]]);
});

test('a new unique ignores inactive records and other workspaces', async () => {
  const site = await deploy(item('A int32'));
  const [inactive] = await createAll(site.ws, [{ A: 1 }, { A: 1 }]);
  await ok(site.ws.delete(`docs/shop.Item/${inactive}`));
  const other = await site.another();
  await other.create('shop.Item', { A: 1 });
  await site.serve(item('A int32, UNIQUE (A)'));
  expect((await site.ws.patch(`docs/shop.Item/${inactive}`, { 'sys.IsActive': true })).status).toBe(409);
  expect((await other.post('docs/shop.Item', { A: 1 })).status).toBe(409);
});

test('defaults and uniques reach every row of a large table', async () => {
  const { ws, serve } = await deploy(item('Lines TABLE Line (N int32)'));
  const lines = (from) => ({ Lines: Array.from({ length: 50 }, (_, index) => ({ N: from + index })) });
  await createAll(
    ws,
    Array.from({ length: 22 }, (_, index) => lines(index * 50)),
  );
  await serve(item('Lines TABLE Line (N int32, D int32 NOT NULL DEFAULT 7, UNIQUE (N))'));
  const stored = (await ws.list('shop.Item', { include: 'Lines' })).flatMap(({ Lines }) => Lines);
  expect(stored.map(({ N, D }) => [N, D])).toEqual(Array.from({ length: 1100 }, (_, index) => [index, 7]));
  for (const N of [0, 500, 1099]) expect((await ws.post('docs/shop.Item', { Lines: [{ N }] })).status).toBe(409);
});

test('singletons keep their IDs when others are added before them', async () => {
  const { ws, serve } = await deploy(singleton('Main', 'A int32') + singleton('Unused', 'A int32'));
  await ws.create('shop.Main', { A: 1 });
  const [main] = await ws.list('shop.Main');
  await serve(['Aa', 'Ab', 'Main'].map((name) => singleton(name, 'A int32')).join(''));
  for (const name of ['shop.Aa', 'shop.Ab']) await ws.create(name, { A: 2 });
  expect(await ws.read('shop.Main', 0)).toEqual(main);
  expect((await ws.post('docs/shop.Main', { A: 3 })).status).toBe(409);
  const all = await Promise.all(['shop.Aa', 'shop.Ab', 'shop.Main'].map((name) => ws.list(name)));
  expect(new Set(all.map(([record]) => record['sys.ID'])).size).toBe(3);
});

test('a ref may allow fewer tables, and an integer become a ref, if every value leads to one of them', async () => {
  const kinds = doc('Kind', 'Name varchar');
  const { ws, serve } = await deploy(kinds + item('A ref, B int64'));
  const kind = await ws.create('shop.Kind', { Name: 'k' });
  const id = await ws.create('shop.Item', { A: kind, B: kind });
  await serve(kinds + item('A ref(Kind), B ref(Kind)'));
  expect(await ws.read('shop.Item', id, { include: 'A,B' })).toMatchObject({ A: { Name: 'k' }, B: { Name: 'k' } });
});

test('a restart with other roles, grants and order of declarations leaves the store alone', async () => {
  const site = await deploy(item('A int32') + doc('Other', 'A int32'));
  const before = await dump(site.store);
  await site.serve(`${doc('Other', 'A int32')} ${item('A int32')} ROLE Clerk; GRANT SELECT ON TABLE Item TO Clerk;`);
  expect(await dump(site.store)).toEqual(before);
});

/** Each list goes from narrow to wide, with values that the type holds. */
const LADDERS = [
  [
    ['int8', fc.integer({ min: -128, max: 127 })],
    ['int32', fc.integer()],
    ['float64', fc.double({ noNaN: true, min: 1e-300, max: 1e15 })],
  ],
  [
    ['int16', fc.integer({ min: -32768, max: 32767 })],
    ['int32', fc.integer()],
    ['int64', fc.bigInt({ min: 2n ** 53n + 2n, max: 2n ** 63n - 1n })],
  ],
  [
    ['varchar(4)', fc.constantFrom('é', "'", '😀')],
    ['varchar', fc.string({ minLength: 1 })],
    ['varchar(5000)', fc.string({ minLength: 1, unit: 'grapheme' })],
  ],
  [
    ['bytes(3)', fc.constant('AP8=')],
    ['bytes', fc.uint8Array({ minLength: 1 }).map((bytes) => Buffer.from(bytes).toString('base64'))],
  ],
  [['bool', fc.boolean()]],
];

const step = fc.record({
  kind: fc.constantFrom('add', 'add', 'widen', 'widen', 'move', 'index', 'require', 'remove'),
  at: fc.nat(),
  pick: fc.nat(),
});

function applyStep(fields, rows, { kind, at, pick }, name) {
  const field = fields[at % fields.length];
  if (kind === 'add') fields.splice(at % (fields.length + 1), 0, { name, ladder: LADDERS[pick % 5], rung: 0 });
  if (kind === 'widen') field.rung = Math.min(field.rung + 1, field.ladder.length - 1);
  if (kind === 'move') fields.splice(pick % fields.length, 0, ...fields.splice(at % fields.length, 1));
  if (kind === 'index') field.isIndexed = !field.isIndexed;
  if (kind === 'require' && LADDERS.indexOf(field.ladder) < 2) {
    field.isRequired = true;
    for (const row of rows) row[field.name] ??= 7;
  }
  if (kind === 'remove' && fields.length > 1 && !rows.some((row) => field.name in row)) {
    fields.splice(at % fields.length, 1);
  }
}

function schemaOf(fields) {
  const declare = ({ name, ladder, rung, isRequired }) =>
    `${name} ${ladder[rung][0]}${isRequired ? ' NOT NULL DEFAULT 7' : ''}`;
  const indexes = fields.filter(({ isIndexed }) => isIndexed).map(({ name }) => `INDEX (${name})`);
  return item([...fields.map(declare), ...indexes].join(', '));
}

test('any sequence of safe changes keeps every stored value', async () => {
  const releases = fc.array(fc.array(step, { minLength: 2, maxLength: 6 }), { minLength: 4, maxLength: 6 });
  await fc.assert(
    fc.asyncProperty(releases, fc.gen(), async (sequence, generate) => {
      const fields = LADDERS.map((ladder, index) => ({ name: `F${index}`, ladder, rung: 0 }));
      const rows = [];
      let added = 0;
      const site = await deploy(schemaOf(fields));
      for (const steps of sequence) {
        const set = fields.filter(({ isRequired }) => isRequired || generate(fc.boolean));
        rows.push(Object.fromEntries(set.map(({ name, ladder, rung }) => [name, generate(() => ladder[rung][1])])));
        await site.ws.create('shop.Item', rows.at(-1));
        for (const each of steps) applyStep(fields, rows, each, `N${added++}`);
        await site.serve(schemaOf(fields));
        expect(await valuesOf(site.ws)).toEqual(rows);
      }
      await site.stop();
    }),
    { seed: 20300115, numRuns: 8, endOnFailure: true },
  );
});
