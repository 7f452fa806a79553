import { expect, test } from 'vitest';
import { health, startNode } from './nodes.js';
import { createAll, deploy, item, sumOf, totals, valuesOf } from './site.js';

test('a node with the earlier schema stops writing and reports itself unready', async () => {
  const site = await deploy(item('A int32'));
  await site.ws.create('shop.Item', { A: 1 });
  await startNode(site, item('A int32'));
  expect(await health(site.app)).toBe(200);

  const newer = await startNode(site, item('A int32, B int32 NOT NULL DEFAULT 7'));
  const refused = await site.ws.post('docs/shop.Item', { A: 2 });
  expect([refused.status, refused.body.message]).toEqual([503, expect.stringContaining('needs a restart')]);
  expect([await health(site.app), await health(newer.node)]).toEqual([503, 200]);
  expect(await valuesOf(site.ws)).toEqual([{ A: 1 }]);
  expect(await valuesOf(newer)).toEqual([{ A: 1, B: 7 }]);
});

test('a node answers 503 for what a migration has dropped', async () => {
  const site = await deploy(item('A int32, B int32'));
  const id = await site.ws.create('shop.Item', { A: 1, B: 2 });
  expect((await site.run('migrate', item('A int32'), '--drop', 'shop.Item.B', '--yes')).code).toBe(0);
  for (const path of ['cdocs/shop.Item', `docs/shop.Item/${id}`]) expect((await site.ws.get(path)).status).toBe(503);
});

test('nodes that bring a new projector at once, during writes, count each event once', async () => {
  const site = await deploy(item('Qty int32'));
  await createAll(site.ws, [{ Qty: 1 }]);
  let written = 1;
  const write = async () => {
    for (;;) {
      const { status } = await site.ws.post('docs/shop.Item', { Qty: 1 });
      if (status !== 201) return status;
      written++;
    }
  };
  const [status, ...nodes] = await Promise.all([write(), startNode(site, totals()), startNode(site, totals())]);
  expect(status).toBe(503);
  for (const node of nodes) await node.create('shop.Item', { Qty: 1 });
  expect(await sumOf(nodes[0])).toBe(written + 2);
});
