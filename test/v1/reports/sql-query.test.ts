import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startApp } from '../../support/server.js';
import { askSql, expectRefusal, select, writeShop } from './shop.js';

const FAR = 9007199254740993n;
const SEED = 20300115;

let app, shop, deals;
beforeAll(async () => {
  app = await startApp(writeShop());
  shop = await app.newWorkspace();
  const Buyer = await shop.create('shop.Buyer', { Name: 'Ada' });
  for (const deal of [
    { No: 1, Label: 'a', Paid: true, Weight: 1.5, Buyer, Lines: [{ Qty: 2 }] },
    { No: 2, Label: "it's", Paid: false, Weight: -2, Big: FAR },
    { No: 3, Label: 'b', Weight: 0, Big: FAR - 1n },
    { No: 4 },
    { No: 5, Label: 'a', Paid: false, Buyer, Text: '"'.repeat(60_000) },
  ])
    await shop.create('shop.Deal', deal);
  deals = await shop.list('shop.Deal');
  await (await app.newWorkspace()).create('shop.Deal', { No: 99 });
});
afterAll(() => app.close());

test('SELECT * gives the records as v2 does, however long', async () => {
  expect(await select(shop, 'select * from shop.Deal;')).toEqual(deals);
  expect(await select(shop, `SELECT * FROM shop.Deal.${deals[1]['sys.ID']}`)).toEqual([deals[1]]);
});

test('fields may be quoted, and may lead through refs and containers', async () => {
  expect(await select(shop, 'SELECT "sys.ID", "No", Buyer.Name, Lines.Qty\nFROM "shop"."Deal" LIMIT 1')).toEqual([
    { 'sys.ID': deals[0]['sys.ID'], No: 1, Buyer: { Name: 'Ada' }, Lines: [{ Qty: 2 }] },
  ]);
});

test('any kind of table can be read', async () => {
  await shop.create('shop.Bill', { Memo: 'm' });
  await shop.create('shop.Settings', { Motto: 'Hi' });
  await shop.command('shop.Sell', { 'sys.ID': 1, Till: 't' });
  expect(await select(shop, 'SELECT Memo FROM shop.Bill')).toEqual([{ Memo: 'm' }]);
  expect(await select(shop, 'SELECT Till FROM shop.Sale')).toEqual([{ Till: 't' }]);
  expect(await select(shop, 'SELECT Qty FROM shop.Line')).toEqual([{ Qty: 2 }]);
  expect(await select(shop, 'SELECT Motto FROM shop.Settings')).toEqual([{ Motto: 'Hi' }]);
  expect(await select(shop, 'SELECT Motto FROM shop.Settings.0')).toEqual([{ Motto: 'Hi' }]);
});

test('a view is read by its partition key', async () => {
  expect(await select(shop, 'SELECT * FROM shop.Labels WHERE Part = 1 AND No < 3')).toEqual(
    await shop.view('shop.Labels', { where: { Part: 1, No: { $lt: 3 } } }),
  );
  expect(await select(shop, 'SELECT Title FROM shop.Labels WHERE (Part IN (1, 2)) AND No = 1')).toEqual([
    { Title: 'the A' },
  ]);
  await expectRefusal(askSql(shop, 'SELECT * FROM shop.Labels'), 400, /partition key/);
});

test.each([
  ["WHERE Label = 'it''s'", [2]],
  ["WHERE Label = 'a'' OR ''1''=''1'", []],
  ["WHERE Label <> 'a'", [2, 3]],
  ["WHERE Label NOT IN ('a', 'b')", [2]],
  ['WHERE Label IS NULL', [4]],
  ['WHERE Paid != true', [2, 5]],
  ['WHERE Paid is not null', [1, 2, 5]],
  ['WHERE Weight <= 0', [2, 3]],
  ['WHERE Weight BETWEEN -2.0 AND 15e-1 AND No > 001', [2, 3]],
  [`WHERE Big = ${FAR}`, [2]],
  ["WHERE Buyer.Name <> 'Bo'", [1, 5]],
  ['WHERE No = 1 OR No = 2 AND Paid = FALSE', [1, 2]],
  ['WHERE (No = 1 OR No = 2) AND Paid = FALSE', [2]],
  ['WHERE sys.IsActive = TRUE ORDER BY No DESC LIMIT 2 OFFSET 1', [4, 3]],
  ['WHERE Paid IS NOT NULL ORDER BY Paid ASC, No DESC', [5, 2, 1]],
  ['OFFSET 3', [4, 5]],
  ['LIMIT 0', []],
])('%s', async (rest, numbers) => {
  expect(await select(shop, `SELECT No FROM shop.Deal ${rest}`)).toEqual(numbers.map((No) => ({ No })));
});

test.each([
  ['DELETE FROM shop.Deal', /expected SELECT/],
  ['UPDATE shop.Deal SET No = 0', /expected SELECT/],
  ['INSERT INTO shop.Deal (No) VALUES (9)', /expected SELECT/],
  ['DROP TABLE shop.Deal', /expected SELECT/],
  [' ', /found the end/],
  ['SELECT * FROM shop.Deal; DELETE FROM shop.Deal', /the end of the statement at position 26/],
  ['SELECT * FROM shop.Deal UNION SELECT * FROM shop.Buyer', /UNION/],
  ['SELECT * FROM shop.Deal, shop.Buyer', /the end of the statement/],
  ['SELECT count(*) FROM shop.Deal', /expected FROM/],
  ['SELECT * FROM sqlite_master', /no table or view/],
  ['SELECT * FROM sys.CDoc', /sys.CDoc/],
  ['SELECT * FROM shop.Labels.1 WHERE Part = 1', /sys.ID/],
  ['SELECT Nope FROM shop.Deal', /Nope/],
  ["SELECT * FROM shop.Deal WHERE Label = 'open", /cannot read/],
  ['SELECT * FROM shop.Deal WHERE Label = NULL', /IS NULL/],
  ["SELECT * FROM shop.Deal WHERE No = 'one'", /No/],
  ['SELECT * FROM shop.Deal WHERE Weight = 1e999', /Weight/],
  ['SELECT * FROM shop.Deal LIMIT -1', /whole number/],
  [`SELECT * FROM shop.Deal WHERE ${'('.repeat(30_000)}`, /deeper than 8/],
  [`SELECT * FROM shop.Deal WHERE No = 0${' OR No = 0'.repeat(100)}`, /100 conditions/],
  [`SELECT * FROM shop.Deal WHERE No IN (0${',0'.repeat(1000)})`, /1000 values/],
  [`SELECT * FROM shop.Deal ORDER BY No${',No'.repeat(8)}`, /8 fields/],
  [`SELECT No${',No'.repeat(2000)} FROM shop.Deal`, /2000 fields/],
  [`SELECT ${Array.from({ length: 33 }, (_, n) => `Ref${n}.Name`)} FROM shop.Deal`, /32 refs/],
])('refusal %# names its cause and changes nothing', async (text, message) => {
  await expectRefusal(askSql(shop, text), 400, message);
  expect(await shop.list('shop.Deal')).toEqual(deals);
});

test('any text gives rows or a 400', async () => {
  const piece = fc.oneof(
    fc.constantFrom(...'SELECT FROM WHERE ORDER BY LIMIT OFFSET AND OR NOT IN IS NULL * , ( ) ; = \' "'.split(' ')),
    fc.string({ unit: 'binary', maxLength: 4 }),
  );
  const field = fc.constantFrom(
    ...'No Label Paid Weight Big Picture Buyer Buyer.Name Other.Name Lines Lines.Qty No.No id constructor'.split(' '),
    ...['sys.ID', 'sys.QName', 'sys.ParentID', 'Other.sys.QName', '"__proto__"', '"."'],
  );
  const value = fc.constantFrom(
    ...`0 -0 1.5 1e400 1e-400 -1 ${FAR} ${FAR ** 2n} TRUE '' '\0' '\ud800' 'a.b'`.split(' '),
  );
  const from = fc.constantFrom('shop.Deal', 'shop.Deal', 'shop.Deal', 'shop.Line', 'shop.Labels', 'sys.CRecord');
  const operator = fc.constantFrom('=', '<>', '<', '>=');
  const statement = fc
    .tuple(fc.oneof(fc.constant('*'), field), from, field, operator, value, fc.oneof(fc.constant('sys.ID'), field))
    .map(([keys, table, a, is, b, sort]) => ['SELECT', keys, 'FROM', table, 'WHERE', a, is, b, 'ORDER BY', sort]);
  const damaged = fc.tuple(statement, fc.nat(10), piece).map(([words, at, word]) => words.toSpliced(at, 1, word));
  const statuses = new Set();
  await fc.assert(
    fc.asyncProperty(fc.oneof(statement, statement, damaged, fc.array(piece)), async (words) => {
      const { status, body, text } = await askSql(shop, words.join(' '));
      statuses.add(status);
      expect([200, 400], text).toContain(body['sys.Error']?.HTTPStatus ?? status);
    }),
    { seed: SEED, numRuns: 500 },
  );
  expect(statuses).toEqual(new Set([200, 400]));
});

test('a SELECT gives what the same constraints give in v2', async () => {
  const values = {
    No: [0, 2, 4],
    Label: ['', 'a', "it's"],
    Paid: [true, false],
    Weight: [-2, 0, 1.5],
    Big: [FAR, FAR - 1n],
    'Buyer.Name': ['Ada', 'Bo'],
  };
  const sql = (value) => (typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : String(value));
  const field = fc.constantFrom(...Object.keys(values));
  const comparison = field.chain((name) =>
    fc
      .tuple(fc.constantFrom(...values[name]), fc.constantFrom(...values[name]))
      .chain(([a, b]) =>
        fc
          .constantFrom(
            [`= ${sql(a)}`, a],
            [`<> ${sql(a)}`, { $nin: [a, null] }],
            [`< ${sql(a)}`, { $lt: a }],
            [`<= ${sql(a)}`, { $lte: a }],
            [`> ${sql(a)}`, { $gt: a }],
            [`>= ${sql(a)}`, { $gte: a }],
            [`BETWEEN ${sql(a)} AND ${sql(b)}`, { $gte: a, $lte: b }],
            [`IN (${sql(a)}, ${sql(b)})`, { $in: [a, b] }],
            [`NOT IN (${sql(a)}, ${sql(b)})`, { $nin: [a, b, null] }],
            ['IS NULL', null],
            ['IS NOT NULL', { $ne: null }],
          )
          .map(([text, condition]) => ({ text: `${name} ${text}`, where: { [name]: condition } })),
      ),
  );
  const joined = (part) =>
    fc.tuple(fc.constantFrom('and', 'or'), fc.array(part, { minLength: 1, maxLength: 3 })).map(([word, parts]) => ({
      text: `(${parts.map(({ text }) => text).join(` ${word} `)})`,
      where: { [`$${word}`]: parts.map(({ where }) => where) },
    }));
  const condition = joined(fc.oneof(comparison, joined(comparison)));
  const page = fc.record({
    sort: field,
    descending: fc.boolean(),
    limit: fc.integer({ min: 1, max: 5 }),
    skip: fc.nat(1),
  });
  await fc.assert(
    fc.asyncProperty(condition, page, async ({ text, where }, { sort, descending, limit, skip }) => {
      const rest = `ORDER BY ${sort} ${descending ? 'DESC' : ''} LIMIT ${limit} OFFSET ${skip}`;
      expect(await select(shop, `SELECT No, Label FROM shop.Deal WHERE ${text} ${rest}`)).toEqual(
        await shop.list('shop.Deal', {
          where,
          order: `${descending ? '-' : ''}${sort}`,
          limit,
          skip,
          keys: 'No,Label',
        }),
      );
    }),
    { seed: SEED, numRuns: 150 },
  );
});
