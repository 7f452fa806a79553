import { expect, onTestFinished, test } from 'vitest';
import { ok } from '../support/client.js';
import { startApp } from '../support/server.js';
import { closedGate, moreWorkspaces, times, useShop, waitAt } from './shop.js';

const shop = useShop();

test("a tenant whose commands use up their connections does not hold up everybody's rate limits", async () => {
  const other = await startApp(shop.app.folder, { store: shop.app.store, clock: shop.app.clock });
  onTestFinished(() => other.close());
  const [rude, polite, third] = await Promise.all(times(3, () => shop.app.newWorkspace()));
  const gate = closedGate();
  const slow = (await moreWorkspaces(rude, 10)).map((client) => waitAt(client, gate));
  await expect.poll(() => gate.reached, { timeout: 20_000 }).toBe(10);
  // With both nodes at the buckets' lock, one of them must wait for it on a connection of its own.
  const read = async (client) => {
    for (let round = 0; round < 40; round++) await client.list('shop.Limited');
  };
  await Promise.all([rude, polite, other.workspace(third.wsid, third.token)].map(read));
  gate.open();
  await Promise.all(slow.map(ok));
});
