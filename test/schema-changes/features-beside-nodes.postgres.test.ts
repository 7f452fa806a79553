import { expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { health, startNode } from './nodes.js';
import { deploy, doc, item, valuesOf } from './site.js';

test('a node serves on beside new ENUM values and new optional fields, and keeps them', async () => {
  const site = await deploy(item("S ENUM('a'), T varchar, SEARCH (T)"));
  const newer = await startNode(
    site,
    item("S ENUM('a', 'other'), T varchar, N varchar COLLATE NOCASE, J json, Twice bool AS S = 'a', SEARCH (T)"),
  );
  const id = await newer.create('shop.Item', { S: 'other', N: 'Émile', J: { a: [1] } });
  await ok(site.ws.patch(`docs/shop.Item/${id}`, { T: 'printer' }));
  expect(await valuesOf(site.ws)).toEqual([{ S: 'other', T: 'printer' }]);
  expect(await newer.list('shop.Item', { where: { N: 'emile' }, search: 'printer' })).toMatchObject([
    { J: { a: [1] } },
  ]);
});

const PLAIN = 'T varchar, At timestamp, R ref(Item), UNIQUE (T)';
const changed = (from, to) => item(PLAIN.replace(from, to));

const FEATURES = {
  NOCASE: changed('T varchar', 'T varchar COLLATE NOCASE'),
  SEARCH: item(`${PLAIN}, SEARCH (T)`),
  'NULLS DISTINCT': changed('UNIQUE', 'UNIQUE NULLS DISTINCT'),
  'ON DELETE': changed('ref(Item)', 'ref(Item) ON DELETE RESTRICT'),
  'ON DELETE in a new table': item(PLAIN) + doc('Note', 'Item ref(Item) ON DELETE CASCADE'),
  'ON UPDATE NOW': changed('timestamp', 'timestamp ON UPDATE NOW'),
  'a new field that the server sets': item(`Who user DEFAULT CURRENT_USER, ${PLAIN}`),
  'a trigger': {
    workspace: `${item(PLAIN)} EXTENSION ENGINE BUILTIN (TRIGGER Fill BEFORE INSERT ON Item;);`,
    extensions: 'export default { triggers: { Fill() {} } };',
  },
};

test.each(Object.keys(FEATURES))('a node that does not know %s stops writing', async (feature) => {
  const site = await deploy(item(PLAIN));
  const newer = await startNode(site, FEATURES[feature]);
  expect((await site.ws.post('docs/shop.Item', { T: 'a' })).status).toBe(503);
  expect([await health(site.app), await health(newer.node)]).toEqual([503, 200]);
  await expect(startNode(site, item(PLAIN))).rejects.toThrow('This is an earlier schema');
});
