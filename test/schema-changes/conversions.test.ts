import { expect, test } from 'vitest';
import { conversionOf } from '../../src/engine/migration/conversions.js';
import { fieldTypes } from '../../src/model/field-types/table.js';
import { valueOfType } from '../../src/model/values.js';
import { ok } from '../support/client.js';
import { createAll, deploy, dump, item, sumOf, totals, valuesOf } from './site.js';

test('a change of unit or meaning is refused at a start', async () => {
  const from = item('Price int32, Rate float64, Sum currency, At timestamp, Seconds int64, Next ref');
  const site = await deploy(from);
  const row = { Price: 20, Rate: 2, Sum: 200_000, At: 1_700_000_000_000, Seconds: 1_700_000_000 };
  await site.ws.create('shop.Item', { ...row, 'sys.ID': 1, Next: 1 });
  const changes = [
    [{ Price: 'currency', Rate: 'currency', Sum: 'int64', Seconds: 'timestamp' }, 4],
    [{ At: 'int64' }, 1],
    [{ Sum: 'timestamp', At: 'currency', Next: 'currency' }, 0],
    [{ Sum: 'varchar', At: 'varchar', Next: 'timestamp' }, 0],
  ];
  for (const [types, offers] of changes) {
    const pairs = Object.entries(types);
    const to = pairs.reduce((text, [name, type]) => text.replace(new RegExp(`${name} \\w+`), `${name} ${type}`), from);
    const message = await site.refusal(to);
    for (const [name, type] of pairs) expect(message).toMatch(new RegExp(`Item.${name} changes from \\w+ to ${type}`));
    expect(message.match(/Use --convert shop.Item/g) ?? []).toHaveLength(offers);
  }
});

test('numbers and conditions become text and come back, in rows, uniques, indexes and views', async () => {
  const version = (types, sum) => {
    const app = totals({ tables: item(`Qty int32, ${types}, UNIQUE (I), INDEX (L)`) });
    return { ...app, workspace: app.workspace.replace('Sum int32', `Sum ${sum}`) };
  };
  const typed = version('I int32, L int64, F float32, B bool, W float64', 'int32');
  const site = await deploy(typed);
  const rows = [{ Qty: 3, I: 20, L: -(2n ** 63n), F: 1.4, B: false, W: 2 }, { I: 0 }];
  await createAll(site.ws, rows);

  await site.serve(version('I varchar, L varchar, F varchar, B varchar, W int8', 'varchar'));
  const texts = { Qty: 3, I: '20', L: '-9223372036854775808', F: '1.4', B: 'false', W: 2 };
  expect(await valuesOf(site.ws)).toEqual([texts, { I: '0' }]);
  expect(await site.ws.list('shop.Item', { where: { L: texts.L } })).toHaveLength(1);
  expect(await sumOf(site.ws)).toBe('3');
  expect((await site.ws.post('docs/shop.Item', { I: '20' })).status).toBe(409);

  await site.serve(typed);
  expect([await valuesOf(site.ws), await sumOf(site.ws)]).toEqual([rows, 3]);
  expect((await site.ws.post('docs/shop.Item', {})).status).toBe(409);
});

test('--convert scales rows, uniques and the log, so that a rebuilt view has the new unit', async () => {
  const version = (field, fields) => {
    const app = totals({ field, tables: item(`${fields}, UNIQUE (${field})`) });
    return { ...app, extensions: app.extensions.replace('+ (record', '+ Number(record') };
  };
  const site = await deploy(version('Price', 'Price int32, Cents int32, Rate float64, Seconds int32, At int64'));
  const At = 1_700_000_000_000;
  const id = await site.ws.create('shop.Item', { Price: 19, Cents: 1999, Rate: 19.99, Seconds: At / 1000, At });
  await ok(site.ws.patch(`docs/shop.Item/${id}`, { Price: 20 }));

  const after = version('Cost', 'Cost currency, Cents currency, Rate currency, Seconds timestamp, At timestamp');
  const converts = ['--convert', 'shop.Item.Price,shop.Item.Cents=100,shop.Item.Rate,shop.Item.Seconds=1000'];
  const printed = await site.migrate(
    after,
    ...converts,
    '--rename',
    'shop.Item.Price=Cost',
    '--rebuild',
    'shop.Totals',
  );
  expect(printed).toContain('convert shop.Item.Cost from int32 to currency, multiplied by 10000');
  expect(await valuesOf(site.ws)).toEqual([{ Cost: 200_000, Cents: 199_900, Rate: 199_900, Seconds: At, At }]);
  expect(await sumOf(site.ws)).toBe(190_000);
  expect((await site.ws.post('docs/shop.Item', { Cost: 200_000 })).status).toBe(409);
  const { events } = (await dump(site.store))['acme/store'].rows;
  expect(events.filter(({ body }) => body.includes('"replaced":{"Cost":190000}'))).toHaveLength(1);

  for (const [flag, text] of [
    ['shop.Item.Cost', 'does not change between'],
    ['shop.Item.Gone', 'no such field'],
    ['shop.Item.Cost=0', '--convert takes'],
  ]) {
    expect(await site.failedMigration(after, '--convert', flag, '--yes')).toContain(text);
  }
  const back = version('Cost', 'Cost int32, Cents int32, Rate float64, Seconds timestamp, At int64');
  const flags = (cents) => ['--convert', `shop.Item.Cost,shop.Item.Cents${cents},shop.Item.Rate,shop.Item.At`];
  expect(await site.failedMigration(back, ...flags(''), '--yes')).toContain('shop.Item.Cents changes from currency');
  await site.migrate(back, ...flags('=100'));
  expect(await valuesOf(site.ws)).toEqual([{ Cost: 20, Cents: 1999, Rate: 19.99, Seconds: At, At }]);
});

test('the log does not give a new unit to the earlier values of a field that is empty by now', async () => {
  const site = await deploy(totals());
  const id = await site.ws.create('shop.Item', { Qty: 20 });
  await ok(site.ws.patch(`docs/shop.Item/${id}`, { Qty: null }));
  const after = totals({ tables: item('Qty currency') });
  after.extensions = after.extensions.replace('(record.Qty ?? 0)', 'Number(record.Qty ?? -1)');
  await site.migrate(after, '--rebuild', 'shop.Totals');
  expect(await sumOf(site.ws)).toBe(-1);
});

test('the logged arguments of a command get another unit only by --convert', async () => {
  const version = (type) => ({
    workspace: `TYPE Line (Price ${type}); TYPE Sale (Line Line);
      VIEW Totals (P int32, C int32, Sum int64, PRIMARY KEY ((P), C)) AS RESULT OF Count;
      EXTENSION ENGINE BUILTIN (
        COMMAND Sell(Sale); SYNC PROJECTOR Count AFTER EXECUTE ON Sell INTENTS(sys.View(Totals));
      );`,
    extensions: `export default { commands: { Sell() {} }, projectors: { Count({ event, views }) {
      views.put('shop.Totals', { P: 1, C: 1, Sum: [event.args.Line].flat()[0].Price });
    } } };`,
  });
  const site = await deploy(version('int32'));
  await site.ws.command('shop.Sell', { Line: { Price: 20 } });
  expect(await site.refusal(version('currency'))).toMatch(/logged arguments.*--convert shop.Line.Price/);
  await site.migrate(version('currency'), '--convert', 'shop.Line.Price', '--rebuild', 'shop.Totals');
  expect(await sumOf(site.ws)).toBe(200_000);
});

test('of all pairs of types, only these take a value over unasked', () => {
  const samples = {
    varchar: '20',
    bytes: 'AQ==',
    bool: true,
    qname: 'shop.Item',
    enum: 'a',
    date: '2026-01-01',
    list: [20],
  };
  const INTEGERS = 'int8 int16 int32 int64';
  const NUMBERS = `${INTEGERS} float32 float64`;
  const expected = {
    ...Object.fromEntries(INTEGERS.split(' ').map((type) => [type, `varchar ${NUMBERS} blob ref user`])),
    float32: `varchar ${NUMBERS}`,
    float64: `varchar ${NUMBERS}`,
    varchar: `${NUMBERS} enum json`,
    enum: 'varchar',
    date: 'varchar',
    json: 'varchar',
    list: 'json',
    user: INTEGERS,
    bool: 'varchar',
    qname: 'varchar',
    blob: `${INTEGERS} ref`,
    ref: `${INTEGERS} blob`,
  };
  const convert = (from, to, value) => conversionOf({ type: from }, { type: to }, undefined).convert(value);
  const types = Object.keys(fieldTypes);
  for (const from of types) {
    const value = valueOfType(from, samples[from] ?? 20);
    const taken = types.filter((to) => to !== from && convert(from, to, value) !== undefined);
    expect(taken, from).toEqual((expected[from]?.split(' ') ?? []).filter((to) => to !== from));
    for (const to of taken) expect(String(convert(from, to, value))).toBe(String(value));
  }
  for (const text of ['007', '1.50', ' 1', '1e3', '-0', 'NaN', '9223372036854775808']) {
    for (const to of ['int64', 'float64', 'bool']) expect(convert('varchar', to, text)).toBeUndefined();
  }
});
