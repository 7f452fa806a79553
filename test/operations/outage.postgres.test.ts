import { expect, test } from 'vitest';
import { ok, request } from '../support/client.js';
import { newStore } from '../support/stores.js';
import { audit, clientOf, fileReceipt, foundBank, serveBank, startLoad, transfer } from './bank.js';
import { ownCluster } from './machine.js';
import { startRelay } from './relay.js';

const check = async (server) => (await request('GET', `${server.url}/api/check`)).status;

test('while PostgreSQL restarts under load callers get 503, and then the nodes recover', async (context) => {
  const cluster = await ownCluster(context);
  const bank = await foundBank({ database: cluster.url });
  const nodes = await Promise.all([serveBank(bank), serveBank(bank)]);
  const load = startLoad(nodes, bank);
  for (const mode of ['fast', 'immediate']) {
    await load.after(100);
    await cluster.stop(mode);
    for (const node of nodes) {
      expect(await check(node)).toBe(503);
      expect((await clientOf(node, bank.branches[0]).get('cdocs/shop.Account')).status).toBe(503);
    }
    await cluster.start();
    for (const node of nodes) await expect.poll(() => check(node), { timeout: 20_000 }).toBe(200);
  }
  await load.after(100);
  await load.stop();

  expect(load.cutOff).toBe(0);
  const kinds = load.failures.map(({ status, headers }) => `${status}, retry after ${headers.get('retry-after')}`);
  expect(new Set(kinds)).toEqual(new Set(['503, retry after 1']));
  for (const node of nodes) await ok(transfer(node, bank.branches[0]));
  const stored = await audit(nodes[0], bank);
  for (const { body } of load.failures.filter(({ Tag }) => stored.has(Tag))) {
    expect(body.message).toContain('may or may not');
  }
  for (const node of nodes) expect(await node.stop()).toBe(0);
}, 120_000);

async function behindRelay(flags) {
  const bank = await foundBank(await newStore(), { branches: 1 });
  const relay = await startRelay(bank.store.database);
  const server = await serveBank({ ...bank, store: { database: relay.url } }, flags);
  await ok(transfer(server, bank.branches[0]));
  return { bank, branch: bank.branches[0], relay, server };
}

test('a write whose commit goes unanswered says that it may have been stored', async () => {
  const { bank, branch, relay, server } = await behindRelay();
  relay.losesCommits = true;
  for (const write of [transfer, fileReceipt]) {
    const { body, Tag } = await write(server, branch);
    expect(body).toMatchObject({ status: 503, message: expect.stringContaining('may or may not') });
    relay.losesCommits = false;
    expect(await audit(server, bank)).toContain(Tag);
    relay.losesCommits = true;
  }
});

test('a database that falls silent gives 503 instead of a wait without end', async () => {
  const { bank, branch, relay, server } = await behindRelay(['--statement-timeout', '1000']);
  relay.isSilent = true;
  expect((await transfer(server, branch)).status).toBe(503);
  relay.isSilent = false;
  await ok(transfer(server, branch));
  expect((await audit(server, bank)).size).toBe(2);
}, 30_000);
