import { afterAll, beforeAll, expect, test } from 'vitest';
import { ok } from '../../support/client.js';
import { writeApp } from '../../support/folders.js';
import { startApp } from '../../support/server.js';
import { analyze, MODES, plansOf, report, rowsIn, withoutQuickLimit } from './explain.js';

const workspace = `
  TABLE Ticket INHERITS sys.CDoc (
    Author user NOT NULL, No int32, Subject varchar COLLATE NOCASE, INDEX (Subject), SEARCH (Subject),
    Replies int32 AS COUNT(Notes), Watched bool AS EXISTS(Watchers WHERE Who = CURRENT_USER)
  );
  TABLE Note INHERITS sys.CDoc (Ticket ref(Ticket) NOT NULL REVERSE Notes, No int32, INDEX (No));
  TABLE Watcher INHERITS sys.CDoc (Ticket ref(Ticket) NOT NULL REVERSE Watchers, Who user NOT NULL, UNIQUE (Ticket, Who));
  TYPE Span (From int32, Rare user, Usual user);
  EXTENSION ENGINE BUILTIN (COMMAND Fill(Span));
  ROLE Author;
  ROLE Customer;
  GRANT SELECT ON TABLE Ticket TO Author WHERE Author = CURRENT_USER;
  GRANT SELECT ON TABLE Ticket TO Customer WHERE sys.IsActive AND (Author = CURRENT_USER OR Watched);
  GRANT SELECT ON TABLE Note TO Customer WHERE VISIBLE(Ticket);
  GRANT SELECT ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;`;

const extensions = `export default { commands: { Fill({ args: { From, Rare, Usual }, records }) {
  for (let No = From; No < From + 300; No++) {
    const Ticket = records.create('shop.Ticket', { No, Author: No % 2000 === 1000 ? Rare : Usual, Subject: 'Common n' + No + 'x' });
    records.create('shop.Note', { Ticket, No });
    records.create('shop.Watcher', { Ticket, Who: No === 5999 ? Rare : Usual });
  }
} } };`;

const TICKETS = 6000;
let app;
const callers = {};

beforeAll(withoutQuickLimit);
beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  const owner = await app.newWorkspace();
  const customer = await app.member(owner, 'shop.Customer');
  const other = await app.newWorkspace();
  const subject = { Login: customer.user.login, SubjectKind: 1, Roles: 'shop.Author' };
  await app.workspace(other.wsid, app.systemToken()).create('sys.Subject', subject);
  const users = { Rare: customer.user.profileWSID, Usual: owner.owner.profileWSID };
  for (let From = 0; From < TICKETS; From += 300) await owner.command('shop.Fill', { From, ...users });
  await other.command('shop.Fill', { From: 900, ...users });
  Object.assign(callers, { owner, customer, author: other.as(customer.token) });
});
afterAll(() => app.close());

const OWN = [1000, 3000, 5000, 5999];

/** With the most rows that each may look at. Where several indexes are tried, each try has a budget of some hundred. */
const READS = [
  ['own rows', 'author', 'Ticket', {}, [1000], 10],
  ['own or watched rows', 'customer', 'Ticket', {}, OWN, 800],
  ['rows whose ref is visible', 'customer', 'Note', {}, OWN, 3000],
  ['a filter on EXISTS', 'customer', 'Ticket', { where: { Watched: true } }, [5999], 800],
  ['a page with a computed count', 'owner', 'Ticket', { limit: 3, keys: 'No,Replies' }, [0, 1, 2], 10],
  ['an included reverse ref', 'owner', 'Ticket', { limit: 3, include: 'Notes' }, [0, 1, 2], 20],
  ['$some', 'owner', 'Ticket', { where: { Notes: { $some: { No: 4321 } } } }, [4321], 800],
  ['$startsWith with NOCASE', 'owner', 'Ticket', { where: { Subject: { $startsWith: 'COMMON n4321' } } }, [4321], 400],
  ['a rare word', 'owner', 'Ticket', { search: 'n1000x' }, [1000], 40],
  ['a rare and a common word', 'owner', 'Ticket', { search: 'common n1000x' }, [1000], 40],
];

test.each([['without statistics'], ['after ANALYZE']])('%s, rules, links and search read by index', async (state) => {
  if (state === 'after ANALYZE') await analyze(app.store);
  for (const [name, caller, table, query, numbers, most] of READS) {
    const read = async () => {
      const { results } = await ok(callers[caller].get(`docs/shop.${table}`, { keys: 'No', limit: 20, ...query }));
      expect(
        results.map(({ No }) => No),
        name,
      ).toEqual(numbers);
    };
    for (const mode of MODES) {
      const plans = (await plansOf(app.store, read, mode)).filter(({ text }) => /_shop_\w+ /.test(text));
      expect(rowsIn(plans), name).toBeGreaterThan(0);
      expect.soft(rowsIn(plans), `${name}, ${mode}:\n${report(plans)}`).toBeLessThanOrEqual(most);
      if (query.search) expect(report(plans)).toMatch(/VIRTUAL TABLE INDEX|Bitmap Index Scan \w+_text/);
    }
  }
});
