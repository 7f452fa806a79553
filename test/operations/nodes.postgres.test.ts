import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { manualClock } from '../support/clock.js';
import { veranda } from '../support/command.js';
import { withQuotas } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { newStore, storeFlags } from '../support/stores.js';
import { audit, clientOf, fileReceipt, foundBank, serveBank, transfer, writeBank } from './bank.js';

const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));

describe('two nodes on one database', () => {
  let bank, nodes;

  beforeAll(async () => {
    bank = await foundBank(await newStore(), { branches: 1 });
    nodes = await times(2, () => startApp(bank.folder, { store: bank.store, clock: manualClock(Date.now()) }));
  });
  afterAll(() => Promise.all(nodes.map((node) => node.close())));

  test('lose no update of one workspace, and issue no ID twice', async () => {
    const [branch] = bank.branches;
    const balances = [];
    const ids = [];
    await times(12, async (writer) => {
      for (let round = 0; round < 20; round++) {
        const { result, newIDs = {} } = await ok((writer % 3 ? transfer : fileReceipt)(nodes[writer % 2], branch));
        if (result) balances.push(result.Balance);
        ids.push(...Object.values(newIDs));
      }
    });
    expect(balances.sort((a, b) => a - b)).toEqual(await times(160, (index) => index + 1));
    expect(ids.length).toBeGreaterThanOrEqual(240);
    expect(new Set(ids).size).toBe(ids.length);
    expect((await audit(nodes[0], bank)).size).toBe(240);
  });

  test('let exactly one of two racing inserts of a unique value win', async () => {
    const clients = nodes.map((node) => clientOf(node, bank.branches[0]));
    for (let round = 0; round < 25; round++) {
      const Name = `contested ${round}`;
      const responses = await Promise.all(clients.map((client) => client.post('docs/shop.Account', { Name })));
      expect(responses.map(({ status }) => status).sort()).toEqual([201, 409]);
      expect(await clients[round % 2].list('shop.Account', { where: { Name } })).toHaveLength(1);
    }
  });

  test("let exactly one of two racing logins be created, with the winner's password", async () => {
    for (const login of ['ada', 'bo', 'cy', 'di', 'ed']) {
      const outcomes = await Promise.allSettled(
        nodes.map((node, index) => node.server.addUser(node.name, { login, password: `password ${index}` })),
      );
      expect(outcomes.map(({ reason }) => reason?.status).sort()).toEqual([409, undefined]);
      const signIns = await times(2, (index) =>
        nodes[1 - index].api().post('auth/login', { login, password: `password ${index}` }),
      );
      expect(signIns.map(({ body }) => body.profileWSID)).toEqual(outcomes.map(({ value }) => value?.profileWSID));
    }
  });

  test("accept each other's tokens, and see each other's writes at once", async () => {
    for (const [one, other] of [nodes, nodes.toReversed()]) {
      const shop = await one.newWorkspace();
      for (const token of [shop.token, one.systemToken()]) {
        const id = await shop.create('shop.Receipt', { Tag: 'fresh' });
        expect(await other.workspace(shop.wsid, token).read('shop.Receipt', id)).toMatchObject({ Tag: 'fresh' });
      }
    }
  });
});

test('four processes started at once on an empty database agree on one key and one set of workspaces', async () => {
  const bank = { folder: writeBank(), store: await newStore() };
  withQuotas(bank.folder);
  const [servers, { stdout }] = await Promise.all([
    times(4, () => serveBank(bank)),
    veranda(['token', bank.folder, ...storeFlags(bank.store)]),
  ]);
  const descriptors = await Promise.all(
    servers.map((server) => clientOf(server, { wsid: 1, token: stdout.trim() }).read('sys.WorkspaceDescriptor', 0)),
  );
  expect(descriptors).toEqual(servers.map(() => descriptors[0]));
  expect(servers.flatMap(({ logs }) => logs).filter(({ level }) => level !== 'info')).toEqual([]);
});
