// Each expectation is spelt out, so both databases are held to the same rows.
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { fold } from '../../src/model/folding.js';
import { ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { batch, creation, expectRefused } from '../support/requests.js';
import { startApp } from '../support/server.js';

const workspace = `
  TABLE Page INHERITS sys.CDoc (Title varchar, Body varchar(1000000), Tags varchar(20)[], No int32, SEARCH (Title, Body, Tags));
  TABLE Wide INHERITS sys.CDoc (A varchar(2000), ${[...'BCDEFGH'].map((name) => `${name} varchar`)}, SEARCH (${[...'ABCDEFGH']}));
  TABLE Line INHERITS sys.WDoc (Plain varchar, Folded varchar COLLATE NOCASE, Sizes float64[], Big int64[], Extra json);
  TABLE Name INHERITS sys.CDoc (Text varchar COLLATE NOCASE CHECK (Text <> 'Root'), UNIQUE NULLS DISTINCT (Text));
  GRANT SELECT, INSERT, UPDATE ON ALL TABLES TO sys.WorkspaceOwner;`;

const TITLES = [
  'Crème brûlée',
  'STRASSE und Straße',
  'Привет, МИР! Ёлка',
  '東京のプリンターが壊れた',
  'Write to Ada.Byron@Example.com',
  `"quoted" AND (not) OR near* -x 100% under_score don't`,
  'İstanbul ΟΔΌΣ Łódź',
  'Ｆｕｌｌ ｶﾞｲﾄﾞ',
];

let app;
let shop;

beforeAll(async () => {
  app = await startApp(writeApp({ workspace }));
  shop = await app.newWorkspace();
  await ok(batch(shop, ...TITLES.map((Title, No) => creation('Page', { Title, No }))));
  await (await app.newWorkspace()).create('shop.Page', { Title: 'creme elsewhere' });
});
afterAll(() => app.close());

const found = async (search, more = {}, client = shop) =>
  (await client.list('shop.Page', { search, keys: 'No', ...more })).map(({ No }) => No);

describe('search', () => {
  test.each([
    ['creme BRULEE', [0]],
    ['bru\u0302le\u0301e', [0]],
    ['crem', [0]],
    ['crem brulee', []],
    ['elsewhere', []],
    ['straße', [1]],
    ['мир ПРИВ', [2]],
    ['елка', [2]],
    ['東京', [3]],
    ['プリンター 東京', [3]],
    ['プリンターが壊れた', [3]],
    ['京都', []],
    ['ada.byron@example.com', [4]],
    ['EXAMPLE', [4]],
    ['ada@other.com', []],
    [`"quoted" AND (not) OR near*`, [5]],
    [`quoted' & !near:* | (`, [5]],
    ['creme OR quoted', []],
    ['NEAR(x 100)', [5]],
    ["don't under_score", [5]],
    [`"'*:&|!()\\_%\0`, []],
    ['istanbul οδος lodz', [6]],
    ['full ガイド', [7]],
    [' ', [0, 1, 2, 3, 4, 5, 6, 7]],
  ])('for %j finds %j', async (text, numbers) => {
    expect(await found(text)).toEqual(numbers);
  });

  test('takes any input', async () => {
    const input = fc.string({
      unit: fc.oneof(fc.constantFrom(...`"'*:&|!()\\_-^+ a`), fc.string({ unit: 'binary', maxLength: 1 })),
      maxLength: 16,
    });
    await fc.assert(
      fc.asyncProperty(input, async (search) => {
        await ok(shop.get('docs/shop.Page', { search }));
      }),
      { seed: 12, numRuns: 60 },
    );
  });

  test('ranks by field, then by repetition, then a whole word first, and pages in that order', async () => {
    const own = await app.newWorkspace();
    const pages = [
      { Tags: ['jam'] },
      { Body: 'jammed' },
      { Body: 'jam' },
      { Body: 'jam, jam and jam' },
      { Title: 'Jam' },
    ];
    await ok(batch(own, ...pages.map((fields, No) => creation('Page', { ...fields, No }))));
    expect(await found('jam', {}, own)).toEqual([4, 3, 2, 1, 0]);
    expect(await found('jam', { order: 'No', where: { No: { $gt: 2 } } }, own)).toEqual([3, 4]);
    const query = { search: 'jam', keys: 'No', limit: 3, count: 1 };
    const first = await ok(own.get('docs/shop.Page', { ...query, cursor: 'first' }));
    const second = await ok(own.post('lists/shop.Page', { ...query, cursor: first.nextCursor }));
    expect(second).toEqual({ results: [{ No: 1 }, { No: 0 }], count: 5 });
    expect((await own.get('docs/shop.Page', { ...query, search: 'ja', cursor: first.nextCursor })).status).toBe(400);
  });

  test('finds any of 100,000 distinct words, and forgets them when the text changes', async () => {
    const own = await app.newWorkspace();
    const Body = Array.from({ length: 100_000 }, (_, at) => `word${at}`).join(' ');
    const id = await own.create('shop.Page', { Title: 'Long', Body, No: 1 });
    expect([await found('word99999 long word3 word50000', {}, own), await found('word3 missing', {}, own)]).toEqual([
      [1],
      [],
    ]);
    await ok(own.patch(`docs/shop.Page/${id}`, { Body: 'short' }));
    expect([
      await found('word99999', {}, own),
      await found('word3', {}, own),
      await found('long short', {}, own),
    ]).toEqual([[], [], [1]]);
  });

  test('ranks many matches in the first of eight fields', async () => {
    await shop.create('shop.Wide', { A: Array.from({ length: 300 }, (_, at) => `s${at}`).join(' ') });
    expect(await shop.list('shop.Wide', { search: 's' })).toHaveLength(1);
  });

  test('has limits, and needs SEARCH', async () => {
    const words = Array.from({ length: 17 }, (_, at) => `w${at}`);
    expect(await found(words.slice(1).join(' '))).toEqual([]);
    await expectRefused(shop.get('docs/shop.Page', { search: words.join(' ') }), 400, 'limit_exceeded', /16 words/);
    await expectRefused(
      shop.get('docs/shop.Page', { search: 'a'.repeat(1001) }),
      400,
      'limit_exceeded',
      /1000 characters/,
    );
    await expectRefused(shop.get('docs/shop.Line', { search: 'a' }), 400, 'invalid_filter', /SEARCH/);
  });
});

describe('text operators', () => {
  const PIECES = [...'aAáÄsSßẞﬁfiIİıæÆeσςΣёЕがかｶﾞ%_\\.[^$(한😀\n\u0301'];
  const text = fc.string({ unit: fc.constantFrom(...PIECES), minLength: 1, maxLength: 6 });
  const texts = [...TITLES, ...fc.sample(text, { seed: 3, numRuns: 90 })];
  const matching = async (field, condition) =>
    (await ok(shop.get('docs/shop.Line', { where: { [field]: condition } }))).results.map(({ Plain }) => Plain);

  beforeAll(() => ok(batch(shop, ...texts.map((Plain) => creation('Line', { Plain, Folded: Plain })))));

  test.each([
    [{ $startsWith: 'CREME b' }, [0]],
    [{ $startsWith: 'brulee' }, []],
    [{ $contains: 'und strasse' }, [1]],
    [{ $contains: 'мир! елк' }, [2]],
    [{ $contains: 'ンターが' }, [3]],
    [{ $contains: '0% under_' }, [5]],
    [{ $contains: 'cr_me' }, []],
    [{ $contains: 'cr%e' }, []],
    [{ $contains: 'cr.me' }, []],
    [{ $contains: 'full ガイ' }, [7]],
  ])('%j matches the titles %j', async (condition, numbers) => {
    const titles = numbers.map((at) => TITLES[at]);
    expect([await matching('Plain', condition), await matching('Folded', condition)]).toEqual([titles, titles]);
  });

  test('the databases fold as the server does', async () => {
    let matches = 0;
    for (const sought of fc.sample(fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 2 }), {
      seed: 4,
      numRuns: 50,
    })) {
      for (const [operator, method] of [
        ['$contains', 'includes'],
        ['$startsWith', 'startsWith'],
      ]) {
        const expected = texts.filter((one) => fold(one)[method](fold(sought)));
        matches += Number(expected.length > 0 && expected.length < texts.length);
        for (const field of ['Plain', 'Folded'])
          expect(await matching(field, { [operator]: sought }), `${field} ${operator} ${sought}`).toEqual(expected);
      }
    }
    expect(matches).toBeGreaterThan(30);
  });

  test('take text of up to 200 characters, for text fields', async () => {
    expect(await matching('Plain', { $contains: 'aeiou'.repeat(40) })).toEqual([]);
    const many = { $or: Array.from({ length: 25 }, () => ({ Plain: { $contains: 'a' } })) };
    await expectRefused(shop.get('docs/shop.Line', { where: many }), 400, 'limit_exceeded', /24 times/);
    for (const where of [
      { Plain: { $contains: 'a'.repeat(201) } },
      { Plain: { $startsWith: 1 } },
      { Extra: { $contains: 'a' } },
      { id: { $contains: '1' } },
    ]) {
      expect(await expectRefused(shop.get('docs/shop.Line', { where }), 400, 'invalid_filter')).toMatchObject({
        field: Object.keys(where)[0],
      });
    }
  });
});

test('$has finds whole items of a list, and nothing else compares a list or json', async () => {
  const own = await app.newWorkspace();
  await own.create('shop.Page', { No: 1, Tags: ['a,', ',b', 'q"\\', '1'] });
  await own.create('shop.Line', { Sizes: [0.1, 1e21, 2], Big: [2n ** 62n + 1n] });
  const has = async (table, field, $has) =>
    (await ok(own.get(`docs/shop.${table}`, { where: { [field]: { $has } } }))).results.length;
  expect(await Promise.all(['a,', 'q"\\', '1', ',', 'a', 'A,'].map((tag) => has('Page', 'Tags', tag)))).toEqual([
    1, 1, 1, 0, 0, 0,
  ]);
  expect(await Promise.all([0.1, 1e21, 2, 0.2].map((size) => has('Line', 'Sizes', size)))).toEqual([1, 1, 1, 0]);
  expect([await has('Line', 'Big', 2n ** 62n + 1n), await has('Line', 'Big', 2n ** 62n)]).toEqual([1, 0]);
  await ok(batch(own, creation('Page', { No: 2, Tags: [] }), creation('Page', { No: 3 })));
  expect(await found(undefined, { where: { Tags: { $in: [[], null] } } }, own)).toEqual([2, 3]);
  await expectRefused(own.get('docs/shop.Page', { where: { Tags: { $has: 1 } } }), 400, 'invalid_value');
  await expectRefused(own.get('docs/shop.Page', { where: { Tags: 'a' } }), 400, 'invalid_filter', /\$has/);
  await expectRefused(own.get('docs/shop.Line', { order: 'Extra' }), 400, 'invalid_filter', /json/);
});

test('NOCASE compares, sorts, checks and clashes without case and accents, and gives text back as written', async () => {
  await ok(batch(shop, ...['zebra', 'Émile', 'Adam', 'eve', null, null].map((Text) => creation('Name', { Text }))));
  const names = async (query) => (await shop.list('shop.Name', query)).map(({ Text }) => Text);
  expect(await names({ order: '-Text', limit: 4 })).toEqual(['zebra', 'eve', 'Émile', 'Adam']);
  expect(await names({ where: { Text: { $in: ['EMILE', 'ÀDAM'] } } })).toEqual(['Émile', 'Adam']);
  const { nextCursor } = await ok(shop.get('cdocs/shop.Name', { order: '-Text', limit: 2, cursor: 'first' }));
  expect(await names({ order: '-Text', limit: 2, cursor: nextCursor })).toEqual(['Émile', 'Adam']);
  await expectRefused(shop.post('docs/shop.Name', { Text: 'emile' }), 409, 'unique_violation');
  await expectRefused(shop.post('docs/shop.Name', { Text: 'RÓÓT' }), 400, 'check_failed');
});
