/** An app whose writes touch several records and a view, load for it, and an audit of what that load left behind. */
import { expect, onTestFinished } from 'vitest';
import { systemRelations } from '../../src/engine/runtime/system-relations.js';
import { withStore } from '../../src/storage/open.js';
import { workspaceClient } from '../support/client.js';
import { serve } from '../support/command.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { storeFlags } from '../support/stores.js';

const workspace = `
  TABLE Account INHERITS sys.CDoc (Name varchar NOT NULL, Balance int32 NOT NULL DEFAULT 0, UNIQUE (Name));
  TABLE Receipt INHERITS sys.CDoc (Tag varchar NOT NULL, Memo varchar(65535), Lines TABLE Line (Amount int32));
  TYPE Order (Tag varchar, Payer ref(Account), Payee ref(Account));
  TYPE Standing (Balance int32);
  VIEW Totals (Book int32, Kind varchar, Count int32, PRIMARY KEY ((Book), Kind)) AS RESULT OF Tally;
  EXTENSION ENGINE WASM (
    COMMAND Transfer(Order) RETURNS Standing;
    SYNC PROJECTOR Tally AFTER INSERT ON Receipt INTENTS(sys.View(Totals));
  );
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT SELECT ON ALL VIEWS TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;`;

const extensions = `export default {
  commands: {
    async Transfer({ args, records }) {
      const payer = await records.get('shop.Account', args.Payer);
      const payee = await records.get('shop.Account', args.Payee);
      records.update('shop.Account', args.Payer, { Balance: payer.Balance - 1 });
      await new Promise(setImmediate);
      records.update('shop.Account', args.Payee, { Balance: payee.Balance + 1 });
      records.create('shop.Receipt', { Tag: args.Tag, Lines: [{ Amount: -1 }, { Amount: 1 }] });
      return { Balance: payee.Balance + 1 };
    },
  },
  projectors: {
    async Tally({ event, views }) {
      const key = { Book: 1, Kind: event.command };
      views.put('shop.Totals', { ...key, Count: ((await views.get('shop.Totals', key))?.Count ?? 0) + 1 });
    },
  },
};`;

const LINES = [{ Amount: -1 }, { Amount: 1 }];

export const writeBank = (more = '') => writeApp({ workspace: workspace + more, extensions });

/** Fills a store with workspaces of two accounts each. `acknowledged` is to map their receipts' tags to offsets. */
export async function foundBank(store, { branches = 3, folder = writeBank() } = {}) {
  const app = await startApp(folder, { store, clock: { now: Date.now, after: () => () => {} } });
  const bank = { folder, store, branches: [] };
  while (bank.branches.length < branches) {
    const client = await app.newWorkspace();
    const Payer = await client.create('shop.Account', { Name: 'payer' });
    const Payee = await client.create('shop.Account', { Name: 'payee' });
    const { wsid, token, owner } = client;
    bank.branches.push({ wsid, token, login: owner.login, Payer, Payee, acknowledged: new Map() });
  }
  await app.close();
  return bank;
}

/** A server process for the bank, which is killed at the end of the test. */
export async function serveBank(bank, flags = [], options = {}) {
  const server = await serve([bank.folder, ...storeFlags(bank.store), ...flags], options);
  onTestFinished(() => server.stop('SIGKILL'));
  return server;
}

export const clientOf = (server, { wsid, token }) =>
  workspaceClient(() => `${server.url}/api/v2/apps/acme/store`, wsid, token);

async function noting(branch, send) {
  const Tag = crypto.randomUUID();
  const response = await send(Tag);
  if (response.status < 300) branch.acknowledged.set(Tag, response.body.currentWLogOffset);
  return { ...response, Tag };
}

export function transfer(server, branch) {
  const { Payer, Payee } = branch;
  return noting(branch, (Tag) =>
    clientOf(server, branch).post('commands/shop.Transfer', { args: { Tag, Payer, Payee } }),
  );
}

export function fileReceipt(server, branch, Memo = undefined) {
  return noting(branch, (Tag) => clientOf(server, branch).post('docs/shop.Receipt', { Tag, Memo, Lines: LINES }));
}

const BROKEN_CONNECTION = /^(ECONNREFUSED|ECONNRESET|EPIPE|UND_ERR_SOCKET)$/;

/**
 * Keeps two commands and two document writes under way in each workspace on each server, until `stop`. A writer whose
 * connection breaks ends, and is counted in `cutOff`.
 */
export function startLoad(servers, { branches }) {
  let isRunning = true;
  let waiting = [];
  const load = { successes: 0, failures: [], cutOff: 0 };
  const writer = async (server, branch, write) => {
    while (isRunning) {
      const response = await write(server, branch).catch((error) => {
        if (!BROKEN_CONNECTION.test(error.code)) throw error;
      });
      if (!response) return load.cutOff++;
      if (response.status < 300) load.successes++;
      else load.failures.push(response);
      waiting = waiting.filter((isMet) => !isMet());
    }
  };
  const writes = [transfer, fileReceipt, transfer, fileReceipt];
  const ended = Promise.all(
    servers.flatMap((server) => branches.flatMap((branch) => writes.map((write) => writer(server, branch, write)))),
  );
  const until = (condition) =>
    new Promise((resolve, reject) => {
      waiting.push(() => condition() && !resolve());
      ended.then(() => reject(new Error('Every writer has lost its connection')), reject);
    });
  return Object.assign(load, {
    until,
    /** Resolves after this many further acknowledgements. */
    after(count) {
      const wanted = load.successes + count;
      return until(() => load.successes >= wanted);
    },
    stop() {
      isRunning = false;
      return ended;
    },
  });
}

async function readLog(store) {
  const { events } = systemRelations('acme/store');
  return withStore(store, 'read', (opened) =>
    opened.snapshot(async (snapshot) => {
      const rows = [];
      for await (const batch of snapshot.scan(events)) rows.push(...batch);
      return rows;
    }),
  );
}

/** Holds records, view and log to each other and to what was acknowledged. Returns the tags of all stored receipts. */
export async function audit(server, { store, branches }) {
  const log = await readLog(store);
  const tags = new Set();
  for (const branch of branches) {
    const client = clientOf(server, branch);
    const events = log.filter(({ wsid }) => wsid === branch.wsid);
    expect(events.map(({ offset }) => offset)).toEqual(events.map((_, index) => index + 1));
    const logged = events.flatMap(({ offset, command, body }) =>
      JSON.parse(body)
        .changes.filter(({ record }) => record['sys.QName'] === 'shop.Receipt')
        .map(({ record }) => ({ offset, command, Tag: record.Tag })),
    );
    const offsets = new Map(logged.map(({ Tag, offset }) => [Tag, offset]));
    const lost = [...branch.acknowledged].filter(([Tag, offset]) => offsets.get(Tag) !== offset);
    expect(lost).toEqual([]);

    const receipts = await client.list('shop.Receipt', { include: 'Lines', keys: 'id,Tag,Lines.id,Lines.Amount' });
    expect(receipts).toMatchObject(logged.map(({ Tag }) => ({ Tag, Lines: LINES })));
    const ids = receipts.flatMap(({ id, Lines }) => [id, ...Lines.map((line) => line.id)]);
    expect(new Set(ids).size).toBe(3 * logged.length);

    const countOf = (Kind) => logged.filter(({ command }) => command === Kind).length;
    const totals = ['shop.Transfer', 'sys.CUD'].map((Kind) => ({ Kind, Count: countOf(Kind) }));
    expect(await client.view('shop.Totals', { where: { Book: 1 }, keys: 'Kind,Count' })).toEqual(
      totals.filter(({ Count }) => Count > 0),
    );
    expect((await client.read('shop.Account', branch.Payee)).Balance).toBe(countOf('shop.Transfer'));
    expect((await client.read('shop.Account', branch.Payer)).Balance).toBe(0 - countOf('shop.Transfer'));
    for (const { Tag } of logged) tags.add(Tag);
  }
  return tags;
}
