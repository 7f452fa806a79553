import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { ok } from '../support/client.js';
import { verandaInProcess } from '../support/command-in-process.js';
import { temporaryFolder, writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { newStore, POSTGRES_URL, storeFlags } from '../support/stores.js';

const workspace = `
  ROLE Customer;
  TABLE Ticket INHERITS sys.CDoc (
    Author user NOT NULL DEFAULT CURRENT_USER, Changed timestamp DEFAULT NOW ON UPDATE NOW,
    Subject varchar(200) NOT NULL COLLATE NOCASE, Body varchar(500000), Status ENUM('open', 'closed') DEFAULT 'open',
    Labels varchar(30)[], Custom json, Due date, Reference varchar(20), Replies int32 AS COUNT(Notes),
    UNIQUE (Subject), UNIQUE NULLS DISTINCT (Reference), SEARCH (Subject, Body)
  );
  TABLE Note INHERITS sys.CDoc (Ticket ref(Ticket) NOT NULL REVERSE Notes ON DELETE CASCADE, Slug varchar NOT NULL);
  EXTENSION ENGINE BUILTIN (TRIGGER Name BEFORE INSERT ON Note;);
  GRANT SELECT ON TABLE Ticket TO Customer WHERE Author = CURRENT_USER;
  GRANT SELECT, INSERT, UPDATE, DEACTIVATE ON ALL TABLES TO sys.WorkspaceOwner;`;
const extensions = "export default { triggers: { Name: () => ({ Slug: 'note' }) } };";

const TICKETS = [
  '{"Subject":"Crème brûlée","Body":"printer","Labels":["vip"],"Custom":{"a":[1e400,"\\u0000"]},"Due":"2026-12-19"}',
  '{"Subject":"Printer jam","Body":"Принтер ada@example.com 東京の天気","Reference":"R","Custom":""}',
  { Subject: 'Many words', Body: Array.from({ length: 7000 }, (_, index) => `w${index}`).join(' '), Labels: [] },
];
const QUERIES = [
  { order: 'Subject', include: 'Notes,Author' },
  { where: { Subject: 'CREME BRULEE' } },
  { where: { Labels: { $has: 'vip' } } },
  ...['print', 'creme', 'принтер', '天気', 'ada@example.com', 'w1 w6999'].map((search) => ({ search })),
];

const file = join(temporaryFolder(), 'tickets.backup');
let source, shop, first, note;

async function run(command, store) {
  const { code, stderr } = await verandaInProcess([command, file, ...storeFlags(store)]);
  expect(code, stderr).toBe(0);
}

beforeAll(async () => {
  source = await startApp(writeApp({ workspace, extensions }));
  shop = await source.newWorkspace();
  first = await shop.create('shop.Ticket', TICKETS[0]);
  for (const ticket of TICKETS.slice(1)) await shop.create('shop.Ticket', ticket);
  note = await shop.create('shop.Note', { Ticket: first });
  await run('backup', source.store);
});
afterAll(() => source.close());

test.each(POSTGRES_URL ? ['sqlite', 'postgres'] : ['sqlite'])(
  'rich fields, NOCASE and SEARCH are restored into %s, and go on working there',
  async (dialect) => {
    const store = await newStore(dialect);
    await run('restore', store);
    const copy = await startApp(source.folder, { store, clock: source.clock });
    onTestFinished(copy.close);
    expect(copy.logs.map(({ message }) => message)).not.toContain('The stored schema was changed');
    const restored = copy.workspace(shop.wsid, shop.token);
    for (const query of QUERIES) {
      const [expected, found] = await Promise.all([shop, restored].map((ws) => ws.get('cdocs/shop.Ticket', query)));
      expect(expected.body.results.length, JSON.stringify(query)).toBeGreaterThan(0);
      expect(found.text).toBe(expected.text);
    }

    for (const twin of [{ Subject: 'PRINTER JAM' }, { Subject: 'Other', Reference: 'R' }]) {
      expect((await restored.post('docs/shop.Ticket', twin)).status).toBe(409);
    }
    await ok(restored.patch(`docs/shop.Ticket/${first}`, { Body: 'scanner' }));
    await restored.create('shop.Ticket', { Subject: 'Scanner' });
    expect(await restored.list('shop.Ticket', { search: 'printer' })).toHaveLength(1);
    expect(await restored.list('shop.Ticket', { search: 'scanner' })).toHaveLength(2);
    await ok(restored.delete(`docs/shop.Ticket/${first}`));
    expect(await restored.read('shop.Note', note)).toMatchObject({ Slug: 'note', 'sys.IsActive': false });
  },
);
