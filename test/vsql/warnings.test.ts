import { describe, expect, test } from 'vitest';
import { appOf, engine, expectDiagnostics, root, run, table, times, workspace } from './compiling.js';

describe('a CHECK on a hidden field', () => {
  const priced = (check, rules) => table(`Price int32, Cost int32, Note varchar, ${check}`, `ROLE Clerk; ${rules}`);
  const PRICING = 'GRANT SELECT(Price), UPDATE(Price) ON TABLE Item TO Clerk;';

  test.each([
    ['a comparison', 'CHECK (»Price >= Cost)', PRICING],
    ['one side of an AND', 'CHECK (»Price > 0 AND NOT Price * 2 IN (1, Cost))', PRICING],
    [
      'a revoked field',
      'CHECK (»Price >= Cost)',
      'GRANT ALL ON TABLE Item TO Clerk; REVOKE SELECT(Cost) ON TABLE Item FROM Clerk;',
    ],
    [
      'an included role',
      'CHECK (»Price >= Cost)',
      `ROLE Temp; ${PRICING.replace('Clerk', 'Temp')} GRANT Temp TO Clerk;`,
    ],
  ])('is a warning for %s', (_, check, rules) => {
    expectDiagnostics('warning', priced(check, rules), /tells shop.Clerk.* of shop.Item.Cost.*values of Price/);
  });

  test.each([
    [
      'the role reads it as anyone does',
      'CHECK (Price >= Cost)',
      `${PRICING} GRANT SELECT(Cost) ON TABLE Item TO sys.Anonymous;`,
    ],
    [
      'the role updates none of its fields',
      'CHECK (Price >= Cost)',
      'GRANT INSERT(Price), UPDATE(Note) ON TABLE Item TO Clerk;',
    ],
    ['the fields are checked apart', 'CHECK (Price > 0 AND Cost > 0)', PRICING],
  ])('is no warning if %s', (_, check, rules) => {
    appOf(priced(check, rules));
  });
});

describe("PostgreSQL's limits", () => {
  const keyed = (types, mark = '') =>
    workspace(`VIEW ${mark}V (${types.map((type, n) => `K${n} ${type}`)},
      PRIMARY KEY ((K0), ${times(types.length - 1, (n) => `K${n + 1}`, ',')})) AS RESULT OF P;
      ${engine('COMMAND C; PROJECTOR P AFTER EXECUTE ON C INTENTS(sys.View(V))')}`);

  test('a view key of 32 fields is a warning', () => {
    appOf(keyed(Array(31).fill('int32')));
    expectDiagnostics('warning', keyed(Array(32).fill('int32'), '»'), /32 fields, and PostgreSQL allows 31/);
  });

  test('a view key that can outgrow an index entry is a warning', () => {
    appOf(keyed(['qname', 'varchar(65535)']));
    expectDiagnostics('warning', keyed(['qname', 'qname', 'varchar(2000)'], '»'), /too long for PostgreSQL/);
  });

  test('2,000 tables are one warning, which names the setting', () => {
    const tables = (count) => workspace(times(count, (n) => `TABLE T${n} INHERITS sys.CDoc (N int32);`));
    appOf(tables(1000));
    const { app, diagnostics } = run(tables(2000));
    expect(app).toBeDefined();
    expect(diagnostics).toMatchObject([
      { severity: 'warning', hint: expect.stringContaining('max_locks_per_transaction') },
    ]);
  });
});

describe('RESERVED', () => {
  test.each([
    ['a field of a type', workspace('TYPE T (A int32 »RESERVED);'), /TYPE cannot be RESERVED/],
    ['a field of an ODoc', workspace('TABLE T INHERITS sys.ODoc (Lines TABLE L (A int32 »RESERVED));'), /ODoc cannot/],
    ['a container', table('Parts Part »RESERVED', 'TABLE Part INHERITS sys.CRecord (A int32);'), /container cannot/],
  ])('is refused on %s', (_, schema, message) => {
    expectDiagnostics('error', schema, message);
  });

  test.each([
    [
      'a grant names the field',
      table('A int32 RESERVED', 'GRANT UPDATE(»A) ON TABLE Item TO sys.Everyone;'),
      /no effect/,
    ],
    ['every owner has the role', workspace('RESERVED ROLE R; GRANT »R TO sys.WorkspaceOwner;'), /whoever holds/],
  ])('gets a warning if %s', (_, schema, message) => {
    expectDiagnostics('warning', schema, message);
  });

  test('is still a name', () => {
    appOf(root('WORKSPACE W (ROLE RESERVED; TABLE T INHERITS sys.CDoc (RESERVED bool RESERVED, Reserved bool););'));
  });
});

test('a float that is computed by dividing integers is a warning', () => {
  const mean = (formula) => run(table(`Total int32, Votes int32, Mean float64 AS ${formula}`)).diagnostics;
  expect(mean('Total / Votes')).toMatchObject([{ message: expect.stringContaining('never has a fraction') }]);
  expect(mean('Total * 1.0 / Votes')).toEqual([]);
});
