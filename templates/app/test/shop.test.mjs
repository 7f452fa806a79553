import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startApp } from 'veranda/testing';

test('a clerk sells what is in stock, and no more', async (t) => {
  const app = await startApp(new URL('..', import.meta.url));
  t.after(() => app.close());
  const store = await app.workspace('shop.Store');
  const clerk = await app.member(store, 'shop.Clerk');
  const tea = await clerk.create('shop.Item', { Name: 'Tea', Stock: 5 });

  const sold = await clerk.command('shop.Sell', { Item: tea, Quantity: 3 });
  assert.equal(sold.Stock, 2);
  await assert.rejects(clerk.command('shop.Sell', { Item: tea, Quantity: 3 }), { status: 409 });

  assert.equal((await clerk.read('shop.Item', tea)).Stock, 2);
  const [best] = await clerk.query('shop.BestSellers', { Year: new Date().getUTCFullYear() });
  assert.deepEqual([best.Name, best.Quantity], ['Tea', 3]);
});
