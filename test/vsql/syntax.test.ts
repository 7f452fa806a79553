import { describe, expect, test } from 'vitest';
import { formatDiagnostic } from '../../src/vsql/index.js';
import { appOf, engine, expectDiagnostics, root, run, table, times, workspace } from './compiling.js';

const USES_ITEM = 'TABLE Order INHERITS sys.CDoc (I ref(Item));\nGRANT SELECT(A, B) ON TABLE Item TO sys.Everyone;';

// biome-ignore format: one case a line
describe('one slip gives one error', () => {
  test.each<[string, string, RegExp]>([
    ['a lower-case keyword', workspace(`»table Item INHERITS sys.CDoc (A int32, B int32);\n${USES_ITEM}`), /"table" is in the wrong case: write TABLE/],
    ['an upper-case Tags', workspace('TAG T; TABLE Item INHERITS sys.CDoc () WITH »TAGS=(T)'), /write Tags/],
    ['a lower-case constraint', table('A int32, B int32, »unique (A)', USES_ITEM), /write UNIQUE/],
    ['an upper-case data type', table('A »INT32, B int32', USES_ITEM), /write int32/],
    ['an upper-case data type with a length', table('A »VARCHAR(10), B int32', USES_ITEM), /write varchar/],
    ['an upper-case void', workspace(engine('QUERY Q RETURNS »VOID')), /write void/],
    ['a misspelt statement', workspace(`»TABEL Item INHERITS sys.CDoc (A int32, B int32);\n${USES_ITEM}`), /Did you mean TABLE/],
    ['a misspelt clause', workspace(engine('QUERY Q »RETRUNS any')), /Did you mean RETURNS/],
    ['a misspelt APPLICATION', '»APLICATION shop();', /Did you mean APPLICATION/],
    ['a trailing comma', table('A int32,\nB int32»,', USES_ITEM), /trailing comma/],
    ['a trailing comma in a list', table('A int32, UNIQUE (A»,)'), /trailing comma/],
    ['a missing comma', table('A int32»\nB int32', USES_ITEM), /Expected ","/],
    ['a semicolon for a comma', table('A int32»;\nB int32', USES_ITEM), /separated by commas/],
    ['a missing semicolon', workspace(`TABLE Item INHERITS sys.CDoc (A int32, B int32)»\n${USES_ITEM}`), /Expected ";"/],
    ["a table's missing parenthesis", workspace(`TABLE Item INHERITS sys.CDoc »(A int32, B int32;\n${USES_ITEM}`), /never closed/],
    ["a length's missing parenthesis", table('A varchar(10», B int32', USES_ITEM), /Expected "\)"/],
    ["a workspace's missing parenthesis", root('WORKSPACE Store »(\nROLE Clerk;'), /never closed/],
    ['a parenthesis too many', workspace(`TABLE Item INHERITS sys.CDoc (A int32, B int32)»);\n${USES_ITEM}`), /no "\(" to close/],
    ['a field without a type', table('A »5, B int32', USES_ITEM), /Expected a data type/],
    ['an unknown type with a length', table('A »decimal(10, 2), B int32', USES_ITEM), /Use currency or float64/],
    ['a length on a number', table('A int»(11), B int32', USES_ITEM), /takes no length/],
    ['UNIQUE on a field', table('A int32 »UNIQUE, B int32', USES_ITEM), /UNIQUE \(A\)/],
    ['a primary key in a table', table('A int32, B int32, »PRIMARY KEY (A)', USES_ITEM), /sys.ID/],
    ['CREATE TABLE', workspace(`»CREATE TABLE Item (A int32, B int32);\n${USES_ITEM}`), /Leave the word out/],
    ['a table at the top level', root('»TABLE Item INHERITS sys.CDoc ();'), /inside a workspace/],
    ['a command outside an engine', workspace('»COMMAND C; GRANT EXECUTE ON ALL COMMANDS TO sys.Everyone'), /EXTENSION ENGINE/],
    ['a command at the top level', root(engine('»COMMAND C')), /inside a workspace/],
    ['a late descriptor', workspace('ROLE Clerk; »DESCRIPTOR ()'), /first statement/],
    ['an unclosed string', table("A varchar DEFAULT »'x,\nB varchar DEFAULT 'y'", USES_ITEM), /string is never closed/],
    ['a doubled quote', table("A varchar DEFAULT 'it'»'s', B int32", USES_ITEM), /written \\'/],
    ['text in double quotes', table('A varchar DEFAULT »"a b", B int32', USES_ITEM), /single quotes/],
    ['typographic quotes', table('A varchar DEFAULT »‘a’, B int32', USES_ITEM), /Typographic/],
    ['a single backslash', table("A varchar CHECK '^»\\d+$'"), /not a valid escape.*\\\\d/],
    ['an unclosed comment', workspace('»/* ROLE Clerk;'), /comment is never closed/],
    ['a // comment', workspace("»// the clerk's role\nROLE Clerk"), /Start it with --/],
    ['a no-break space', table('A»\u00a0int32'), /U\+00A0.*invisible/],
    ['a name that is not ASCII', table("/* 😀 */ »Größe int32"), /not a valid name/],
    ['a name of 256 letters', table(`»${'a'.repeat(256)} int32`), /at most 255/],
  ])('%s', (_, schema, text) => {
    expectDiagnostics('error', schema, text);
  });
});

test('syntax errors and errors of meaning come in one run', () => {
  const schema = workspace(`
    TABLE Item INHERITS sys.CDoc (A int32 NOT », B varchar(»0), C ref(»Nothing));
    GRANT SELECT »TABLE Item TO Clerk;
    TABLE Order INHERITS »CDoc ();
    ${engine('COMMAND »; QUERY »Q')}`);
  expectDiagnostics('error', schema, /Expected NULL/);
});

describe('keywords are not reserved', () => {
  test('fields and declarations may be named like them', () => {
    const fields = 'text text, "bytes" bytes, ROLE int, UNIQUE int, CHECK bool, INDEX int, CONSTRAINT int, ref ref';
    const { declarations } = appOf(table(`${fields}, Notes Text`, 'TABLE Text INHERITS sys.CRecord (); ROLE ALL'));
    const item = declarations.get('shop.Item');
    expect([...item.fields.keys()].slice(3).join(' ')).toBe('text bytes ROLE UNIQUE CHECK INDEX CONSTRAINT ref');
    expect(item.containers.get('Notes').of).toBe('shop.Text');
  });

  test('names of JavaScript built-ins are ordinary names', () => {
    const { declarations } = appOf(table('constructor toString', 'TABLE toString INHERITS sys.CRecord ()'));
    expect(declarations.get('shop.Item').containers.get('constructor').of).toBe('shop.toString');
  });
});

// biome-ignore format: one case a line
describe('no input overflows the stack', () => {
  const DEEP = 5000;
  test.each([
    ['parentheses', table(`A int32 CHECK (${'('.repeat(DEEP)}A > 0${')'.repeat(DEEP)})`)],
    ['negations', table(`A bool CHECK (${'NOT '.repeat(DEEP)}A)`)],
    ['sums', table(`A int32 CHECK (A${' + 1'.repeat(DEEP)} > 0)`)],
    ['tables', table(`${times(DEEP, (i) => `C TABLE T${i} (`)}${')'.repeat(DEEP)}`)],
    ['workspaces', root(`${times(DEEP, (i) => `ABSTRACT WORKSPACE W${i} (`)}${')'.repeat(DEEP)}`)],
    ['table bases', workspace(`${times(DEEP, (i) => `ABSTRACT TABLE T${i} INHERITS T${i + 1} ();`)} ABSTRACT TABLE T${DEEP} INHERITS sys.CDoc ()`)],
    ['workspace bases', root(`ABSTRACT WORKSPACE W0 (); ${times(DEEP, (i) => `ABSTRACT WORKSPACE W${i + 1} INHERITS W${i} ();`)}`)],
    ['field sets', workspace(`${times(DEEP, (i) => `TYPE T${i} (T${i + 1});`)} TYPE T${DEEP} ()`)],
  ])('%s', (_, schema) => {
    const messages = run(schema).diagnostics.map(({ message }) => message);
    expect(messages.length).toBeGreaterThan(0);
    expect(messages.filter((message) => !message.includes('more than 100 levels deep'))).toEqual([]);
  });

  test('a long chain of conditions is no nesting', () => {
    const { declarations } = appOf(table(`A int32 CHECK (${times(2000, (i) => `A = ${i}`, ' OR ')})`));
    expect(declarations.get('shop.Item').checks).toHaveLength(1);
  });

  test('the list of errors ends after 1,000', () => {
    const { diagnostics } = run(workspace(times(3000, () => 'oops;')));
    expect(diagnostics).toHaveLength(1001);
    expect(diagnostics.at(-1).message).toMatch(/more than 1000 errors/);
  });
});

describe('a printed diagnostic', () => {
  test('shows the place, the line, a caret and the hint', () => {
    expect(run(workspace('\tTABLE Item INHERITS CDoc ()')).diagnostics.map(formatDiagnostic)).toEqual([
      [
        'shop.vsql:3:22: error: Unknown table CDoc',
        '  \tTABLE Item INHERITS CDoc ()',
        '  \t                    ^',
        '  hint: Did you mean sys.CDoc?',
      ].join('\n'),
    ]);
  });

  test('shows only the neighbourhood in a long line, without control characters', () => {
    const [found] = run(workspace(`${' '.repeat(5000)}/*\x1b*/ oops;${' '.repeat(5000)}`)).diagnostics;
    const [, line, caret] = formatDiagnostic(found).split('\n');
    expect(line.length).toBeLessThan(170);
    expect(line).not.toContain('\x1b');
    expect(line.slice(caret.indexOf('^'))).toMatch(/^oops;/);
  });
});
