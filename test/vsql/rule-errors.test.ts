import { describe, test } from 'vitest';
import { company } from './company.js';
import { appOf, engine, expectDiagnostics, root, type Schema, table, times, workspace } from './compiling.js';

const refuses = (cases: [string, Schema, RegExp][]) =>
  test.each(cases)('refuses %s', (_, schema, text) => {
    expectDiagnostics('error', schema, text);
  });

const helpdesk = (statements: string) => company.replace(/\);$/, () => `${statements}\n);`);
const onTicket = (condition: string) => helpdesk(`GRANT UPDATE ON TABLE Ticket TO Agent WHERE ${condition};`);
const onNote = (condition: string) => helpdesk(`GRANT UPDATE ON TABLE Note TO Agent CHECK (${condition});`);
const onItem = (items: string, condition: string, more = '') =>
  table(items, `${more} ROLE R; GRANT SELECT ON TABLE Item TO R WHERE ${condition};`);

// biome-ignore format: one case a line
describe('where a condition stands', () => {
  refuses([
    ['a REVOKE', helpdesk('REVOKE SELECT ON TABLE Note FROM Agent WHERE »Internal;'), /REVOKE cannot have a condition/],
    ['a role', helpdesk('GRANT Customer TO Agent WHERE »TRUE;'), /grant of a role/],
    ['a command', helpdesk(`${engine('COMMAND C')} GRANT EXECUTE ON COMMAND C TO Agent WHERE »TRUE;`), /grant of a command/],
    ['CHECK without a write', helpdesk('GRANT SELECT, DEACTIVATE ON TABLE Note TO Agent CHECK (»Internal);'), /needs INSERT or UPDATE/],
    ['WITH CHECK', helpdesk('GRANT UPDATE ON TABLE Note TO Agent »WITH CHECK (Internal);'), /Leave WITH out/],
    ['CHECK before WHERE', helpdesk('GRANT UPDATE ON TABLE Note TO Agent CHECK (Internal) »WHERE Internal;'), /before CHECK/],
    ['ALL TABLES, of which one lacks the field', table('A bool', 'ROLE R; GRANT SELECT ON ALL TABLES TO R WHERE »A;'), /StoreDescriptor has no field A.*WITH TAG/],
  ]);
});

// biome-ignore format: one case a line
describe('names', () => {
  refuses([
    ['a misspelt field', onTicket('»Autor = CURRENT_USER'), /no field Autor \| Did you mean Author\?/],
    ['a misspelt field at the end of a path', onNote('Ticket.»Autor = CURRENT_USER'), /shop.Ticket has no field Autor/],
    ['current_user', onTicket('Author = »current_user'), /Did you mean CURRENT_USER\?/],
    ['a quoted NOW', onTicket('Opened < »"NOW"'), /no field NOW/],
    ['NOW()', onTicket('Opened < NOW»()'), /no parentheses/],
    ['a system field without sys', onTicket('»IsActive'), /Did you mean sys.IsActive\?/],
    ["the table's own name", onTicket('»Ticket.Watched'), /without the table/],
    ['a path through a user', onTicket("»Author.Name = 'a'"), /not a ref.*user is not a record/],
    ['a path through a reverse ref', onTicket('»Notes.Internal'), /many records.*EXISTS\(Notes WHERE/],
    ['a path through any table', onItem('A ref', '»A.sys.IsActive'), /any table.*A ref\(Table\)/],
    ['a path through two tables', onItem('A ref(Item, B)', '»A.sys.IsActive', 'TABLE B INHERITS sys.CDoc ();'), /shop.Item or shop.B.*VISIBLE\(A\)/],
    ['a path to one of two holders', table('P Part', 'TABLE B INHERITS sys.CDoc (P Part); TABLE Part INHERITS sys.CRecord (A bool AS »sys.ParentID.sys.IsActive);'), /shop.Item or shop.B/],
    ["a descendant workspace's table", root('ABSTRACT WORKSPACE A (TABLE T INHERITS sys.CDoc (N int32 AS COUNT(»Us))); WORKSPACE B INHERITS A (TABLE U INHERITS sys.CDoc (T ref(T) REVERSE Us));'), /not in this workspace/],
    ['an outer field inside EXISTS', onTicket('EXISTS(Notes WHERE »Watched)'), /shop.Note has no field Watched/],
    ['a misspelt reverse ref', onTicket('EXISTS(»Ntoes)'), /no container or reverse ref Ntoes \| Did you mean Notes\?/],
    ['a table in place of a reverse ref', onNote('EXISTS(»Watcher)'), /REVERSE Name/],
    ['EXISTS of a field', onNote('EXISTS(»Quotes)'), /Quotes IS NOT NULL/],
    ['COUNT(*)', onTicket('COUNT(»*) > 0'), /Name a container/],
    ['a subquery', onTicket('EXISTS(»SELECT 1 FROM Note)'), /Name a container/],
    ['SUM without a field', onTicket('»SUM(Efforts) > 0'), /as in SUM\(Lines.Qty/],
    ['SUM of text', onTicket('SUM(Notes.»Text) > 0'), /needs a number/],
    ['SUM of a ref', onTicket('SUM(Notes.»Quotes) > 0'), /needs a number/],
    ['SUM of a path', onTicket('SUM(Notes.»Ticket.Hours) > 0'), /computed field/],
    ['VISIBLE of a blob', onNote('VISIBLE(»File)'), /not a ref/],
    ['VISIBLE with WHERE', onNote('»VISIBLE(Ticket WHERE Watched)'), /no WHERE/],
    ['count', onTicket('»count(Notes) > 0'), /Did you mean COUNT\?/],
    ['a FUNCTION', onItem('A text', '»Fine(A)', engine('FUNCTION Fine(text) RETURNS bool')), /run in SQL/],
  ]);
});

// biome-ignore format: one case a line
describe('values', () => {
  refuses([
    ['a number as a condition', onTicket('»Replies + 1'), /This is a number where a condition is needed/],
    ['= NULL', onTicket('Due = »NULL'), /IS NULL/],
    ['NULL in a list', onTicket('Replies IN (1, »NULL)'), /IS NULL/],
    ['an integer beyond int64', onTicket('Replies < »9223372036854775808'), /does not fit int64/],
    ['text with a NUL', onTicket("Body = »'\\x00'"), /NUL/],
    ['% on a float', onTicket('»Hours % 2 = 0'), /only integers/],
    ['json', onTicket("»Custom = '1'"), /Custom is JSON.*IS NULL/],
    ['a list', onTicket("'a' IN (»Labels)"), /Labels is a list/],
    ['a ref as a user', onNote('Ticket = »CURRENT_USER'), /Ticket is the ID of a record, not a user/],
    ['a number as a user', onTicket('Author = »1'), /compares only with a user/],
    ['arithmetic on a user', onTicket('»Author + 1 > 0'), /a user where a number/],
    ['a misspelt value of an ENUM', onTicket("Status = »'clsoed'"), /not a value of Status \| Did you mean 'closed'\?/],
    ['an unknown value in a list', onTicket("Status IN ('open', »'new')"), /'open', 'waiting' or 'closed'/],
    ['a day that there is not', onTicket("»'2026-02-30' < Due"), /not a date/],
    ['a time without an offset', onTicket("Opened > »'2026-01-01'"), /not a time/],
    ['a date beside a timestamp', onTicket('Due < »Opened'), /A date compares with/],
    ['a date beside NOW and a field', onTicket('Due < »NOW + Replies'), /A date compares with/],
    ['a date beside a number', onTicket('Due < »5'), /A date compares with/],
    ['NOW in a list of dates', onTicket('NOW IN (»Due)'), /Compare it with =/],
    ['NOCASE beside other text', onTicket('»Body = Subject'), /Subject ignores case and Body does not/],
  ]);
});

describe('circles and sizes', () => {
  const chain = (count: number, value: (next: string) => string, mark = '') =>
    `Up ref(Item), ${times(count, (n) => `F${n} bool AS ${n === 0 ? mark : ''}${value(`F${n + 1}`)}`, ',')}, F${count} bool`;
  const pair = 'ROLE R; ROLE S; TABLE B INHERITS sys.CDoc (I ref(Item));';
  const alternatives = (count: number) => times(count, () => 'A', ' OR ');

  // biome-ignore format: one case a line
  refuses([
    ['a field that is its own value', table('A text AS »A'), /circle is shop.Item.A → shop.Item.A/],
    ['a circle of fields, once', table('C int32 AS B, B int32 AS COUNT(Below WHERE A > 0), A int32 AS »Up.B, Up ref(Item) REVERSE Below'), /shop.Item.A → shop.Item.B → shop.Item.A/],
    ['VISIBLE of the same table', onItem('Up ref(Item)', '»VISIBLE(Up)'), /SELECT on shop.Item → SELECT on shop.Item\. In place of VISIBLE/],
    ['a circle over two roles', table('B ref(B)', `${pair} GRANT SELECT ON TABLE Item TO R WHERE VISIBLE(B); GRANT SELECT ON TABLE B TO S WHERE »VISIBLE(I);`), /SELECT on shop.B → SELECT on shop.Item → SELECT on shop.B/],
    ['a circle through a computed field', onItem('Up ref(Item), Seen bool AS VISIBLE(Up)', '»Seen'), /SELECT on shop.Item → shop.Item.Seen → SELECT/],
    ['a circle through a holder', onItem('Best ref(Part), Parts TABLE Part ()', '»VISIBLE(Best)'), /SELECT on shop.Item → the holder of shop.Part → SELECT/],
    ['a table that contains itself below a rule', onItem('A bool, Parts TABLE »Part (Parts Part)', 'A'), /contains itself.*holder of shop.Part → the holder of shop.Part/],
    ['a path of nine refs', onItem('Up ref(Item), A bool', `${'Up.'.repeat(8)}»Up.A`), /at most 8 tables deep/],
    ['nine tables through computed fields', table(chain(9, (next) => `Up.${next}`, '»')), /more than 8 tables deep/],
    ['nine holders', onItem(`A bool, ${times(9, (n) => `P TABLE ${n === 8 ? '»' : ''}P${n} (`)} ${')'.repeat(9)}`, 'A'), /holders of shop.P8.*more than 8 tables deep/],
    ['501 terms', onItem('A bool', `»${alternatives(251)}`), /more than 500 terms/],
    ['too many terms through VISIBLE', table('A bool', `${pair} GRANT SELECT ON TABLE Item TO R WHERE ${alternatives(150)}; GRANT SELECT ON TABLE Item TO S WHERE ${alternatives(151)}; GRANT SELECT ON TABLE B TO R WHERE »VISIBLE(I);`), /Written out.*more than 500 terms/],
  ]);

  test('accepts what stays within them', () => {
    appOf(table(chain(8, (next) => `Up.${next}`)));
    appOf(onItem('A bool', `NOT (${alternatives(250)})`));
    appOf(table('Parts TABLE Part (Parts Part)', 'ROLE R; GRANT SELECT ON ALL TABLES TO R;'));
    appOf(onItem('A bool, Up ref(Item)', 'A').replace(/\);$/, 'GRANT INSERT ON TABLE Item TO R WHERE VISIBLE(Up););'));
  });

  test.each([
    ['doubles at each of 100 steps', 100, 7, (next: string) => `${next} AND ${next}`],
    ['is 1,400 copies long', 1400, 500, (next: string) => next],
  ])('refuses a chain that %s', (_, count, fitting, value) => {
    const fields = times(count, (n) => `F${n} bool AS ${n < count - fitting ? '»' : ''}${value(`F${n + 1}`)}`, ',\n');
    expectDiagnostics('error', table(`${fields}, F${count} bool`), /more than 500 terms/);
  });
});

describe('warnings', () => {
  const priced = (mark: string, grants: string) =>
    table(`Price int32, Cost int32, Own bool, CHECK (${mark}Price >= Cost)`, `ROLE R; ${grants}`);
  const READS = 'GRANT SELECT(Price) ON TABLE Item TO R; GRANT SELECT(Cost) ON TABLE Item TO R WHERE Own;';

  // biome-ignore format: one case a line
  test.each([
    ['an INSERT that needs a referring record', helpdesk('»GRANT ALL ON TABLE Ticket TO Agent WHERE sys.IsActive AND EXISTS(Watchers);'), /a new record has no Watchers yet/],
    ['an INSERT without a user', helpdesk('»GRANT INSERT ON TABLE Ticket TO sys.Anonymous;'), /no CURRENT_USER/],
    ['an INSERT without a time', table('T timestamp NOT NULL ON UPDATE NOW', 'ROLE R; »GRANT INSERT ON TABLE Item TO R;'), /DEFAULT NOW/],
    ['ON UPDATE NOW in an ODoc', workspace('TABLE T INHERITS sys.ODoc (A date »ON UPDATE NOW);'), /no effect/],
    ['NOT NULL on a list of objects', workspace('TYPE A (); TYPE B (»As A[] NOT NULL);'), /no effect/],
    ['a CHECK on a field that some updatable rows hide', priced('»', `${READS} GRANT UPDATE(Price) ON TABLE Item TO R;`), /trying values of Price/],
  ])('warns of %s', (_, schema, text) => {
    expectDiagnostics('warning', schema, text);
  });

  test('says nothing of a CHECK on a field that the updatable rows show', () => {
    appOf(priced('', `${READS} GRANT UPDATE(Price) ON TABLE Item TO R WHERE Own;`));
  });
});
