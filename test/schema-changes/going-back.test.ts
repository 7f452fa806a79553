import { expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { deploy, doc, dump, item, valuesOf } from './site.js';

const BEFORE = item('A int32');
const AFTER = item('A int32, B int32, INDEX (B)') + doc('Note', 'N int32');

test('an earlier schema is served without losing what a later one added, until migrate removes that', async () => {
  const site = await deploy(BEFORE);
  await site.serve(AFTER);
  const id = await site.ws.create('shop.Item', { A: 1, B: 7 });
  await site.ws.create('shop.Note', { N: 1 });
  const stored = await dump(site.store);

  expect((await site.runHere('check', BEFORE)).stdout).toContain('The store has a later schema');
  await site.serve(BEFORE);
  expect(await dump(site.store)).toEqual(stored);
  expect(site.app.logs.map(({ message }) => message).join()).toContain('veranda migrate');
  await ok(site.ws.patch(`docs/shop.Item/${id}`, { A: 2 }));
  expect(await valuesOf(site.ws)).toEqual([{ A: 2 }]);
  expect(await site.ws.list('shop.Item', { where: { A: 2 } })).toHaveLength(1);
  const { events } = (await dump(site.store))['acme/store'].rows;
  expect(events.filter(({ body }) => body.includes('"B":7'))).toHaveLength(2);

  await site.serve(AFTER);
  expect([await valuesOf(site.ws), await valuesOf(site.ws, 'shop.Note')]).toEqual([[{ A: 2, B: 7 }], [{ N: 1 }]]);
  expect(await site.failedMigration(BEFORE, '--yes')).toContain('--drop shop.Item.B');
  await site.migrate(BEFORE, '--drop', 'shop.Item.B,shop.Note');
  await site.serve(AFTER);
  expect(await valuesOf(site.ws)).toEqual([{ A: 2 }]);
});
