import { describe, expect, test } from 'vitest';
import { appOf, engine, expectDiagnostics, root, run, type Schema, table, times, workspace } from './compiling.js';

const refuses = (cases: [string, Schema, RegExp][]) =>
  test.each(cases)('refuses %s', (_, schema, text) => {
    expectDiagnostics('error', schema, text);
  });

const view = (items: string) =>
  workspace(
    `VIEW V (${items}) AS RESULT OF P; ${engine('COMMAND C; PROJECTOR P AFTER EXECUTE ON C INTENTS(sys.View(V))')}`,
  );
const base = (items: string, more: string) => workspace(`ABSTRACT TABLE Base INHERITS sys.CDoc (${items});\n${more}`);

// biome-ignore format: one case a line
describe('types', () => {
  refuses([
    ['a varchar beyond its limit', table('A varchar(»1000001)'), /from 1 to 1000000/],
    ['bytes beyond their limit', table('A bytes(»65536)'), /from 1 to 65535/],
    ['a length on a date', table('A date»(3)'), /date takes no length/],
    ['a data type in the wrong case', table('A »JSON'), /write json/],
    ['jsonb', table('A »jsonb'), /Use json/],
    ['an ENUM in lower case', table("A »enum('a')"), /write ENUM/],
    ['an ENUM without values', table('A »ENUM'), /Use ENUM\('a', 'b'\)/],
    ['an empty ENUM', table('A ENUM(»)'), /Expected a value/],
    ['an ENUM of names', table('A ENUM(»open)'), /single quotes/],
    ['an empty value', table("A ENUM(»'')"), /cannot be empty/],
    ['a repeated value', table("A ENUM('a', »'a')"), /listed twice/],
    ['a long value', table(`A ENUM(»'${'é'.repeat(128)}')`), /at most 255 bytes/],
    ['a value with a NUL', table("A ENUM(»'\\x00')"), /NUL/],
    ['1,001 values', table(`A »ENUM(${times(1001, (n) => `'v${n}'`, ',')})`), /at most 1000 values/],
    ['the word list', table('A »list'), /with \[\] after it/],
    ['lists of json, refs and blobs', table('A json»[], B ref(Item)»[], C blob»[]'), /cannot hold json/],
    ['a list of lists', table('A int32[]»[]'), /cannot hold lists/],
    ['a list with a length', table('A int32»[3»]'), /nothing between the brackets/],
    ['a list of records', table('A Part»[]', 'TABLE Part INHERITS sys.CRecord ();'), /holds many records already/],
    ['a pattern on a list of numbers', table("A int32[] CHECK »'1'"), /Only a varchar/],
    ['json and lists in a key', view('A json, B int32[], PRIMARY KEY ((»A), »B)'), /json field A cannot be part of a key/],
  ]);
});

// biome-ignore format: one case a line
describe('options', () => {
  refuses([
    ['NOCASE on other types', table("A ENUM('a') »COLLATE NOCASE, B varchar[] »COLLATE NOCASE"), /Only a varchar field/],
    ['another collation', table('A varchar COLLATE »C'), /Expected NOCASE/],
    ['NOCASE in a view', view('A int32, B varchar »COLLATE NOCASE, PRIMARY KEY ((A), B)'), /view cannot be marked COLLATE/],
    ['CURRENT_USER on a number', table('A int64 DEFAULT »CURRENT_USER'), /Only a user field/],
    ['CURRENT_USER on a ref', table('A ref »DEFAULT CURRENT_USER'), /Write A user/],
    ['CURRENT_USER in a descriptor', workspace('DESCRIPTOR (A user DEFAULT »CURRENT_USER);'), /descriptor cannot/],
    ['CURRENT_USER pasted into a descriptor', workspace('DESCRIPTOR (T); TYPE T (A user DEFAULT »CURRENT_USER);'), /descriptor cannot/],
    ['NOW on other types', table('A int64 DEFAULT »NOW, B text »ON UPDATE NOW'), /Only a timestamp or date field/],
    ["SQL's clock", table('A timestamp DEFAULT »CURRENT_TIMESTAMP'), /Write NOW/],
    ['NOW()', table('A timestamp DEFAULT NOW»()'), /no parentheses/],
    ['NOW beside another DEFAULT', table('A timestamp DEFAULT NOW DEFAULT »1'), /has one already/],
    ['NOW on a container', table('A Part DEFAULT »NOW', 'TABLE Part INHERITS sys.CRecord ();'), /Only a timestamp/],
    ['a DEFAULT outside the ENUM', table("A ENUM('a') DEFAULT »'b'"), /not valid.*one of "a"/],
    ['a DEFAULT that is no date', table("A date DEFAULT »'2026-02-30'"), /not valid/],
    ['a DEFAULT that is no JSON', table("A json DEFAULT »'{a'"), /not valid JSON/],
    ['a DEFAULT of json outside a string', table('A json DEFAULT »1'), /a string that holds JSON/],
    ['a DEFAULT with a wrong item', table("A int8[] DEFAULT »'[1, 300]'"), /not valid.*127/],
    ['VERIFIABLE on a list', table('»A varchar[] VERIFIABLE'), /cannot be VERIFIABLE/],
  ]);

  test('a NOCASE field counts twice, and a computed one takes no room in a row', () => {
    const wide = workspace(`TABLE »T INHERITS sys.CDoc (${times(751, (n) => `F${n} text COLLATE NOCASE`, ',')});`);
    expectDiagnostics('error', wide, /1502 fields.*counts twice/);
    appOf(table(times(1200, (n) => `F${n} int64 AS 1`, ',')));
    expect(run(table(times(200, (n) => `F${n} text COLLATE NOCASE`, ','))).diagnostics).toMatchObject([
      { severity: 'warning', message: expect.stringContaining('too wide for PostgreSQL') },
    ]);
  });
});

// biome-ignore format: one case a line
describe('UNIQUE, INDEX and SEARCH', () => {
  refuses([
    ['json, lists and computed fields', table('A json, B text[], C int32 AS 1, UNIQUE (»A), INDEX (»B, »C), UNIQUEFIELD »C'), /json field A cannot be in a UNIQUE/],
    ['NULLS NOT DISTINCT', table('A int32, UNIQUE NULLS »NOT DISTINCT (A)'), /clash already/],
    ['a SEARCH of other than stored text', table('A int32, B date[], C text AS D, D text, SEARCH (»A, »B, »C)'), /varchar and ENUM/],
    ['a SEARCH of an unknown field', table('Name text, SEARCH (»Nmae)'), /Did you mean Name/],
    ['a field twice in a SEARCH', table('A text, SEARCH (A, »A)'), /listed twice/],
    ['a SEARCH of nine fields', table(`${times(9, (n) => `F${n} text`, ',')}, »SEARCH (${times(9, (n) => `F${n}`, ',')})`), /at most 8/],
    ['a SEARCH beside an inherited one', base('A text, SEARCH (A)', 'TABLE T INHERITS Base (B text, »SEARCH (B));'), /has a SEARCH already/],
  ]);
});

// biome-ignore format: one case a line
describe('refs', () => {
  refuses([
    ['REVERSE without tables', table('A ref REVERSE »Others, N int32 AS COUNT(Others)'), /must name its tables/],
    ['REVERSE on an unknown table, once', table('A ref(»Itme) REVERSE Others, N int32 AS COUNT(Others)'), /Unknown table/],
    ['a REVERSE named like a field', table('A ref(Item) REVERSE »A'), /has a field A already/],
    ['a REVERSE named like a container', table('A ref(Item) REVERSE »Parts, Parts TABLE Part ()'), /has a container Parts/],
    ['one REVERSE from two refs', table('A ref(Item) REVERSE R, B ref(Item) REVERSE »R'), /twice: from shop.Item.A and from shop.Item.B/],
    ['one REVERSE from two heirs', base('A ref(T) REVERSE »R', 'TABLE T INHERITS Base (); TABLE U INHERITS Base ();'), /shop.T.A and from shop.U.A/],
    ['REVERSE and ON DELETE on a blob', table('A blob REVERSE »R, B ref(sys.BLOB) »ON DELETE CASCADE'), /Only a ref field/],
    ['REVERSE and ON DELETE in an argument', table('', 'TYPE T (A ref(Item) REVERSE »R, B ref »ON DELETE RESTRICT);'), /refs of a table/],
    ['ON DELETE in a view', view('A int32, B ref »ON DELETE CASCADE, PRIMARY KEY ((A), B)'), /view cannot be marked ON/],
    ['SET NULL on NOT NULL', table('A ref »ON DELETE SET NULL NOT NULL'), /cannot be SET NULL/],
    ['two ON DELETE', table('A ref ON DELETE RESTRICT »ON DELETE CASCADE'), /ON DELETE already/],
    ['CASCADE and SET NULL in an O table', workspace('TABLE T INHERITS sys.ODoc (A ref »ON DELETE CASCADE, B ref »ON DELETE SET NULL, C ref ON DELETE RESTRICT);'), /never change/],
    ['CASCADE in a descriptor', workspace('DESCRIPTOR (A ref »ON DELETE CASCADE);'), /descriptor cannot/],
  ]);
});

// biome-ignore format: one case a line
describe('computed fields', () => {
  refuses([
    ['one in a TYPE', table('T', 'TYPE T (A int32 AS »1);'), /TYPE cannot have a computed field/],
    ['one in a view', view('A int32, B int32 »AS 1, PRIMARY KEY ((A), B)'), /view cannot be marked AS/],
    ['types that cannot be computed', table('R ref, »A ref AS R, »B json AS 1, »C int32[] AS 1, »D bytes AS 1'), /cannot be of the type ref/],
    ['options', table('»A int32 AS 1 NOT NULL, B int32 DEFAULT »1 AS 1, C int32 AS 1 CHECK (»C > 0), D text »COLLATE NOCASE AS E »RESERVED, E text'), /cannot have NOT NULL/],
    ['a value of another sort', table('A text, B bool AS »A'), /A is text where a condition is needed \| B is declared as bool/],
    ['a float in an integer', table('F float32, A int64 AS »F * 2, B currency AS »1.5, C timestamp AS »F'), /fraction.*float64/],
    ['a copy that is too short', table('A text(300), B text(299) AS »A'), /cannot hold every value of A \| Leave its length out/],
    ['a copy that is too narrow', table('A int64, B int32 AS »A'), /Declare it as int64/],
    ['a copy that lacks a value', table("A ENUM('a', 'b'), B ENUM('a') AS »A"), /Add 'b'/],
    ['an ENUM that copies text', table("A text, B ENUM('a') AS »A"), /Declare it as varchar/],
    ['text that does not fit', table("A text(1) AS »'ab', B ENUM('a') AS »'b', C date AS »'a'"), /cannot hold this text/],
    ['a number as a user', table('A user AS »1'), /a user is needed/],
    ['a fault in one heir', base('N int32 AS »A', 'TABLE T INHERITS Base (A int32); TABLE U INHERITS Base ();'), /shop.U has no field A/],
    ['one in a CHECK', table('A int32 AS 1, CHECK (»A > 0)'), /CHECK cannot name the computed field A/],
    ['writing one', table('A int32 AS 1', 'ROLE R; GRANT INSERT(»A), UPDATE(»A) ON TABLE Item TO R; GRANT ALL(A) ON TABLE Item TO R;'), /nobody can INSERT it/],
  ]);
});

// biome-ignore format: one case a line
describe('triggers', () => {
  const trigger = (text: string, more = '') => table('', `${more} ${engine(`TRIGGER T ${text}`)}`);
  refuses([
    ['AFTER', trigger('»AFTER INSERT ON Item'), /PROJECTOR/],
    ['another change', trigger('BEFORE »DEACTIVATE ON Item'), /INSERT or UPDATE/],
    ['ON TABLE', trigger('BEFORE INSERT ON »TABLE Item'), /Leave TABLE out/],
    ['INTENTS', trigger('BEFORE INSERT ON Item »INTENTS(sys.Logger)'), /no INTENTS/],
    ['a storage that a command cannot read', trigger('BEFORE INSERT ON Item STATE(»sys.Http)'), /trigger cannot read/],
    ['an unknown table', trigger('BEFORE INSERT ON »Itme'), /Did you mean Item/],
    ['an abstract table', trigger('BEFORE INSERT ON »sys.CDoc'), /abstract table/],
    ['a built-in table', trigger('BEFORE INSERT ON »sys.Subject'), /built-in table/],
    ['an ODoc', trigger('BEFORE INSERT ON »O', 'TABLE O INHERITS sys.ODoc ();'), /Only C and W tables/],
    ['an inherited table', root(`ABSTRACT WORKSPACE A (TABLE I INHERITS sys.CDoc ()); WORKSPACE B INHERITS A (${engine('TRIGGER T BEFORE UPDATE ON »I')});`), /ALTER WORKSPACE shop.A/],
    ['one outside an engine', table('', '»TRIGGER T BEFORE INSERT ON Item;'), /inside an EXTENSION ENGINE/],
  ]);
});
