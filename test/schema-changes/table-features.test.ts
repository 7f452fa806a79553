import { expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { createAll, deploy, doc, dump, item } from './site.js';

const idsOf = async ({ ws }, query, table = 'shop.Item') => (await ws.list(table, query)).map((row) => row['sys.ID']);
const statusOf = async ({ ws }, fields) => (await ws.post('docs/shop.Item', fields)).status;
const relationsOf = async ({ store }) => Object.keys((await dump(store))['acme/store'].rows);

test('NOCASE comes to a filled table unless values clash, and goes again', async () => {
  const [plain, nocase] = [item('N varchar, UNIQUE (N)'), item('N varchar COLLATE NOCASE, UNIQUE (N)')];
  const site = await deploy(plain);
  const [zoe, emile, twin] = await createAll(site.ws, [{ N: 'Zoë' }, { N: 'émile' }, { N: 'EMILE' }]);
  expect(await site.refusal(nocase)).toContain(`apart from case and accents (the record ${twin}`);
  await site.serve(plain);
  await ok(site.ws.delete(`docs/shop.Item/${twin}`));

  expect(await site.migrate(nocase)).toContain('add COLLATE NOCASE to shop.Item.N');
  expect(await idsOf(site, { where: { N: 'Emile' } })).toEqual([emile, twin]);
  expect(await idsOf(site, { order: 'N' })).toEqual([emile, twin, zoe]);
  expect(await statusOf(site, { N: 'ZOE' })).toBe(409);

  await site.serve(plain);
  expect(await idsOf(site, { where: { N: 'Emile' } })).toEqual([]);
  expect([await statusOf(site, { N: 'zoe' }), await statusOf(site, { N: 'Zoë' })]).toEqual([201, 409]);
});

test('NOCASE follows a field that is renamed, converted, given a default or dropped', async () => {
  const version = (more) => item(`A varchar COLLATE NOCASE, B varchar COLLATE NOCASE, ${more}`);
  const site = await deploy(version('C bool, D varchar COLLATE NOCASE, E varchar COLLATE NOCASE'));
  const ids = await createAll(site.ws, [{ A: 'Ä', B: 'B', C: true, E: 'E' }]);
  const after = version(
    "C varchar COLLATE NOCASE, D varchar NOT NULL DEFAULT 'Dé' COLLATE NOCASE, E varchar COLLATE NOCASE",
  );
  await site.migrate(after, '--rename', 'shop.Item.A=B,shop.Item.B=A', '--drop', 'shop.Item.E');
  expect(await idsOf(site, { where: { A: 'b', B: 'a', C: 'TRUE', D: 'de', E: null } })).toEqual(ids);
  expect(await idsOf(site, { where: { E: 'e' } })).toEqual([]);
});

test('SEARCH is added to a filled table, changed and removed', async () => {
  const version = (search) => item(`A varchar, B varchar${search && `, SEARCH (${search})`}`);
  const site = await deploy(version(''));
  const [one, two] = await createAll(site.ws, [{ A: 'Crème brûlée', B: 'printer' }, { A: 'Printer jam' }, {}]);
  await (await site.another()).create('shop.Item', { A: 'printer' });

  expect(await site.migrate(version('A'))).toContain('index the words of every shop.Item for SEARCH (A)');
  expect([await idsOf(site, { search: 'creme' }), await idsOf(site, { search: 'print' })]).toEqual([[one], [two]]);
  await site.serve(version('A, B'));
  expect(await idsOf(site, { search: 'printer' })).toEqual([two, one]);
  await site.serve(version('B, A'));
  expect(await idsOf(site, { search: 'printer' })).toEqual([one, two]);

  const wider = item('A varchar(300), B varchar, C int32, SEARCH (B, A)');
  expect(await site.migrate(wider)).not.toContain('index the words');
  expect(await idsOf(site, { search: 'jam' })).toEqual([two]);

  expect(await site.migrate(version(''))).toContain('remove SEARCH from shop.Item');
  expect((await site.ws.get('cdocs/shop.Item', { search: 'jam' })).status).toBe(400);
  expect(await relationsOf(site)).not.toContain('shop.Item$words');
});

test('the words follow a table or field that is renamed, converted, given a default or dropped', async () => {
  const site = await deploy(item('A varchar, B varchar, N int32, D varchar, SEARCH (A, D)'));
  const ids = await createAll(site.ws, [{ A: 'apple', B: 'banana', N: 42 }]);
  const found = async (...words) => {
    const lists = await Promise.all(words.map((search) => idsOf(site, { search }, 'shop.Thing')));
    return words.filter((_, index) => lists[index].length > 0);
  };
  const thing = (items) => doc('Thing', `A varchar, B varchar, ${items}`);
  const renamed = thing('N int32, D varchar, SEARCH (A, D)');
  await site.migrate(renamed, '--rename', 'shop.Item=shop.Thing');
  expect(await idsOf(site, { search: 'apple' }, 'shop.Thing')).toEqual(ids);
  await site.migrate(renamed, '--rename', 'shop.Thing.A=B,shop.Thing.B=A');
  expect(await found('apple', 'banana')).toEqual(['banana']);
  await site.serve(thing("N int32, D varchar NOT NULL DEFAULT 'date', SEARCH (A, D)"));
  expect(await found('date')).toEqual(['date']);

  const last = thing("N varchar, D varchar NOT NULL DEFAULT 'date', SEARCH (A, D, N)");
  await site.serve(last);
  expect(await found('42')).toEqual(['42']);
  await site.migrate(last, '--drop', 'shop.Thing.A');
  expect(await found('banana', 'date', '42')).toEqual(['date', '42']);
  await site.migrate(last, '--drop', 'shop.Thing');
  expect((await dump(site.store))['acme/store'].rows['shop.Thing$words']).toEqual([]);
});

test('NULLS DISTINCT is added freely, and removed unless unset fields clash', async () => {
  const version = (kind) => item(`A int32, B varchar, UNIQUE ${kind} (A, B)`);
  const site = await deploy(version(''));
  await createAll(site.ws, [{ A: 1 }, { A: 1, B: 'b' }]);
  expect(await site.migrate(version('NULLS DISTINCT'))).toContain('add UNIQUE NULLS DISTINCT (A, B) to shop.Item');
  const twin = await site.ws.create('shop.Item', { A: 1 });
  expect(await statusOf(site, { A: 1, B: 'b' })).toBe(409);

  expect(await site.refusal(version(''))).toContain(`active records share these values (the record ${twin}`);
  await site.serve(version('NULLS DISTINCT'));
  await ok(site.ws.delete(`docs/shop.Item/${twin}`));
  await site.serve(version(''));
  expect(await statusOf(site, { A: 1 })).toBe(409);
});

test('ON DELETE is refused while an active record refers to an inactive one', async () => {
  const version = (action) => `${doc('Box', 'N int32')} ${item(`Box ref(Box) ${action}`)}`;
  const site = await deploy(version(''));
  const [gone, kept] = await createAll(site.ws, [{}, {}], 'shop.Box');
  const [stray, held] = await createAll(site.ws, [{ Box: gone }, { Box: kept }, { Box: 0 }]);
  await ok(site.ws.delete(`docs/shop.Box/${gone}`));
  expect(await site.refusal(version('ON DELETE CASCADE'))).toContain(
    `shop.Item.Box gets ON DELETE CASCADE, and active records refer to inactive ones (the record ${stray}`,
  );
  await site.serve(version(''));
  await ok(site.ws.delete(`docs/shop.Item/${stray}`));
  expect(await site.migrate(version('ON DELETE CASCADE'))).toContain('add ON DELETE CASCADE to shop.Item.Box');
  await ok(site.ws.delete(`docs/shop.Box/${kept}`));
  expect(await site.ws.read('shop.Item', held)).toMatchObject({ 'sys.IsActive': false });
});

test('the stored schema of an app says nothing of features that it does not use', async () => {
  const { schema } = (await dump((await deploy(item('A varchar, R ref, UNIQUE (A)'))).store))['acme/store'];
  const stored = JSON.parse(schema).structures.find(({ name }) => name === 'shop.Item');
  expect(Object.keys(stored).join()).toBe('name,form,fields,containers,uniques,checks,metIfUnset,key,homes');
  expect(JSON.stringify(stored.fields.slice(-2))).toBe('[{"name":"A","type":"varchar"},{"name":"R","type":"ref"}]');
});
