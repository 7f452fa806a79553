import { describe, expect, test } from 'vitest';
import { company } from './company.js';
import { appOf, engine, expectDiagnostics, table, times, workspace } from './compiling.js';

const app = appOf(company);
const declared = (name: string, from = app) => from.declarations.get(`shop.${name}`);
const ownRules = (from) => from.workspaces.get('shop.Store').rules.filter(({ role }) => role.startsWith('shop.'));

const field = (name: string) => ({ kind: 'field', name });
const literal = (value: unknown) => ({ kind: 'literal', value });
const binary = (left, operator: string, right) => ({ kind: 'binary', operator, left, right });
const TO_TICKET = [{ ref: 'Ticket', table: 'shop.Ticket' }];

describe('fields', () => {
  // biome-ignore format: one case a line
  test.each([
    ['user DEFAULT CURRENT_USER', { type: 'user', serverDefault: 'CURRENT_USER' }],
    ['date ON UPDATE NOW DEFAULT NOW', { type: 'date', serverDefault: 'NOW', stampsUpdates: true }],
    ["date DEFAULT '2026-12-19'", { type: 'date', default: '2026-12-19' }],
    ['varchar(1000000) COLLATE NOCASE NOT NULL', { type: 'varchar', maxLength: 1_000_000, nocase: true, notNull: true }],
    ["ENUM('b', 'a') DEFAULT 'a'", { type: 'enum', values: ['b', 'a'], default: 'a' }],
    [`json DEFAULT '{"a": [1, 0.12345678901234567890123]}'`, { type: 'json', default: '{"a":[1,0.12345678901234567890123]}' }],
    [`text(3)[] CHECK '^a' DEFAULT '[ "ab" ]'`, { type: 'list', item: { type: 'varchar', maxLength: 3, pattern: '^a' }, default: '["ab"]' }],
    ["ENUM('a')[]", { type: 'list', item: { type: 'enum', values: ['a'] } }],
    ['user[]', { type: 'list', item: { type: 'user' } }],
    ['ref(Item) ON DELETE RESTRICT REVERSE Others NOT NULL', { type: 'ref', targets: ['shop.Item'], notNull: true, onDelete: 'RESTRICT' }],
    ['ref ON DELETE SET NULL', { type: 'ref', onDelete: 'SET NULL' }],
  ])('A %s', (written, expected) => {
    expect(declared('Item', appOf(table(`A ${written}`))).fields.get('A')).toStrictEqual({ name: 'A', ...expected });
  });

  test('a table has its reverses, search, uniques and triggers, and nothing that it does not use', () => {
    expect(declared('Ticket')).toMatchObject({
      search: ['Subject', 'Body'],
      uniques: [{ fields: ['Reference'], nullsDistinct: true }],
    });
    expect(declared('Ticket').reverses.get('Notes')).toEqual({ name: 'Notes', of: 'shop.Note', field: 'Ticket' });
    expect(declared('Note').triggers).toEqual({ INSERT: ['shop.Stamp'], UPDATE: ['shop.Stamp'] });
    expect(app.workspaces.get('shop.Store').members.get('shop.Stamp')).toMatchObject({
      kind: 'trigger',
      table: 'shop.Note',
      operations: ['INSERT', 'UPDATE'],
      state: [{ storage: 'sys.Record', entities: ['shop.Ticket'] }],
    });
    for (const member of ['reverses', 'search', 'triggers']) expect(declared('Watcher')).not.toHaveProperty(member);
  });

  test('a list of a TYPE is a container', () => {
    const lines = { name: 'Lines', of: 'shop.Line', min: 0, max: 1000, isList: true };
    expect(declared('Batch').containers.get('Lines')).toEqual(lines);
  });

  test('a view takes the types', () => {
    const view = `VIEW V (U user, E ENUM('a'), D date, J json, L date[], PRIMARY KEY ((U, E), D)) AS RESULT OF P;
      ${engine('COMMAND C; PROJECTOR P AFTER EXECUTE ON C INTENTS(sys.View(V))')}`;
    const types = [...declared('V', appOf(workspace(view))).fields.values()].map(({ type }) => type);
    expect(types).toEqual(['qname', 'user', 'enum', 'date', 'json', 'list']);
  });

  test('what is inherited or pasted is resolved for each table', () => {
    const shop = appOf(
      workspace(`ABSTRACT TABLE Base INHERITS sys.CDoc (Name varchar, Count int32 AS COUNT(Parts), SEARCH (Name));
        TABLE A INHERITS Base (Parts TABLE Part ());
        TABLE B INHERITS Base ();
        TYPE Link (To ref(B, C) REVERSE Parts ON DELETE CASCADE, CONSTRAINT Once UNIQUE NULLS DISTINCT (To));
        TABLE C INHERITS sys.CDoc (Link);`),
    );
    for (const name of ['A', 'B']) {
      expect(declared(name, shop).fields.get('Count').computed.expression).toMatchObject({ link: 'Parts' });
      expect(declared(name, shop).search).toEqual(['Name']);
    }
    for (const name of ['B', 'C']) expect(declared(name, shop).reverses.get('Parts').of).toBe('shop.C');
    expect(declared('C', shop).uniques).toEqual([{ name: 'shop.C$uniques$Once', fields: ['To'], nullsDistinct: true }]);
    expect(declared('C', shop).fields.get('To').onDelete).toBe('CASCADE');
    expect(declared('Link', shop).fields.get('To')).not.toHaveProperty('onDelete');
  });

  test('a copy takes the length and collation of its source, also through another copy', () => {
    const shop = appOf(
      table('A varchar AS B, B varchar AS Up.C, C varchar(900) COLLATE NOCASE, Up ref(Item), D bool AS A = C'),
    );
    expect(declared('Item', shop).fields.get('A')).toMatchObject({ maxLength: 900, nocase: true });
  });
});

describe('conditions', () => {
  const whereOf = (condition: string) => {
    const grant = `GRANT SELECT ON TABLE Note TO Agent WHERE ${condition}; );`;
    return ownRules(appOf(company.replace(/\);$/, grant))).at(-1).where;
  };

  // biome-ignore format: one case a line
  test.each([
    ['sys.IsActive', field('sys.IsActive')],
    ['Ticket.sys.IsActive', { kind: 'path', steps: TO_TICKET, name: 'sys.IsActive' }],
    ['Ticket.Author = CURRENT_USER', binary({ kind: 'path', steps: TO_TICKET, name: 'Author' }, '=', { kind: 'currentUser' })],
    ['VISIBLE(Quotes.Ticket)', { kind: 'visible', steps: [{ ref: 'Quotes', table: 'shop.Note' }], ref: 'Ticket', tables: ['shop.Ticket'] }],
    ['EXISTS(Ticket.Efforts)', { kind: 'aggregate', function: 'EXISTS', steps: TO_TICKET, link: 'Efforts' }],
    ['SUM(Ticket.Efforts.Minutes WHERE Minutes > 1) = 2', binary({ kind: 'aggregate', function: 'SUM', steps: TO_TICKET, link: 'Efforts', field: 'Minutes', where: binary(field('Minutes'), '>', literal(1n)) }, '=', literal(2n))],
    ["'1970-01-01T01:00:01+01:00' < NOW", binary(literal(1000n), '<', { kind: 'now' })],
    ['NOW + 1 > Ticket.Due', binary({ kind: 'dateOf', operand: binary({ kind: 'now' }, '+', literal(1n)) }, '>', { kind: 'path', steps: TO_TICKET, name: 'Due' })],
    ["Ticket.Subject = 'É'", binary({ kind: 'path', steps: TO_TICKET, name: 'Subject' }, '=', literal('É'))],
    ["Text NOT IN ('a')", { kind: 'not', operand: { kind: 'in', operand: field('Text'), list: [literal('a')] } }],
    ['Ticket.Custom IS NULL', { kind: 'isNull', operand: { kind: 'path', steps: TO_TICKET, name: 'Custom' } }],
  ])('%s', (text, expression) => {
    expect(whereOf(text)).toStrictEqual({ text, expression });
  });

  test('a user compares with an int64', () => {
    appOf(table('Member ref(sys.Subject), Mine bool AS Member.ProfileWSID = CURRENT_USER'));
  });

  test('a grant on all tables with a tag is one rule for each, and only writes get its CHECK', () => {
    const tagged = times(2, (n) => `TABLE T${n} INHERITS sys.CDoc (A int32) WITH Tags=(Own);`);
    const grants = `GRANT SELECT ON ALL TABLES WITH TAG Own TO R WHERE A = 1;
      GRANT SELECT, UPDATE(A) ON TABLE T0 TO R CHECK (A = 2);`;
    const rules = ownRules(appOf(workspace(`ROLE R; TAG Own; ${tagged} ${grants}`)));
    expect(rules.map(({ resources, where, check }) => [...resources, where?.text, check?.text])).toEqual([
      ['shop.T0', 'A = 1', undefined],
      ['shop.T1', 'A = 1', undefined],
      ['shop.T0', undefined, undefined],
      ['shop.T0', undefined, 'A = 2'],
    ]);
  });

  test('ERASE is left out with a warning', () => {
    const schema = table('', 'ROLE R; GRANT SELECT, »ERASE ON ALL TABLES TO R;');
    expect(ownRules(expectDiagnostics('warning', schema, /no effect/))[0].operations).toEqual(new Set(['SELECT']));
  });
});

describe('the words are not reserved', () => {
  test('a table or type wins over a data type', () => {
    const shop = appOf(
      table('A user, B date', 'TABLE user INHERITS sys.CRecord (); TYPE date (); TYPE T (C date, D json);'),
    );
    expect(declared('Item', shop).containers.get('A').of).toBe('shop.user');
    expect(declared('Item', shop).fields.get('B').type).toBe('date');
    expect(declared('T', shop).containers.get('C').of).toBe('shop.date');
  });

  test('a field wins over a built-in value', () => {
    const names = ['SEARCH', 'AS', 'ON', 'REVERSE', 'COLLATE', 'WHERE', 'ENUM', 'TRIGGER', 'NOW', 'CURRENT_USER'];
    const items = `${names.map((name) => `${name} int32`)}, CHECK (NOW > WHERE), Same bool AS NOW = CURRENT_USER`;
    const { fields, checks } = declared('Item', appOf(table(items)));
    expect(checks[0].expression).toEqual(binary(field('NOW'), '>', field('WHERE')));
    expect(fields.get('Same').computed.expression).toEqual(binary(field('NOW'), '=', field('CURRENT_USER')));
  });

  test('a CHECK calls a FUNCTION named COUNT', () => {
    const shop = appOf(table('A text CHECK (COUNT(A) > 1)', engine('FUNCTION COUNT(date text) RETURNS int')));
    expect(declared('Item', shop).checks[0].expression.left).toMatchObject({ kind: 'call', name: 'shop.COUNT' });
  });

  test.each([
    ['NOW', 'T timestamp CHECK (T > »NOW)', /ignored.*only its own record/],
    ['a path', 'R ref(Item), A int32, CHECK (»R.A > 0)', /ignored.*only its own record/],
    ['COUNT', 'Parts TABLE Part (), CHECK (»COUNT(Parts) > 0)', /ignored.*only its own record/],
    ['a time as text', "T timestamp CHECK (»T > '2026-01-01T00:00:00Z')", /ignored: it has text/],
    ['a time as a DEFAULT', "T timestamp DEFAULT »'1970-01-01T00:00:01Z'", /ignored.*write 1000/],
  ])('a table with %s only gets a warning', (_, items, text) => {
    const item = declared('Item', expectDiagnostics('warning', table(items), text));
    expect(item.checks).toEqual([]);
    expect(item.fields.get('T')?.default).toBeUndefined();
  });
});
