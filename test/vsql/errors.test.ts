import { describe, expect, test } from 'vitest';
import { compile } from '../../src/vsql/index.js';
import { engine, expectDiagnostics, job, root, type Schema, sys, table, times, workspace } from './compiling.js';

const refuses = (cases: [string, Schema, RegExp][]) =>
  test.each(cases)('refuses %s', (_, schema, text) => {
    expectDiagnostics('error', schema, text);
  });

const stock = 'ABSTRACT WORKSPACE Stock (TAG Goods; TABLE Bin INHERITS sys.CDoc ()); WORKSPACE Depot ();';
const usingStock = (statements: string) => ({
  shop: `IMPORT SCHEMA 'acme/stock';\nAPPLICATION shop(USE stock);\n${statements}`,
  stock,
});

// biome-ignore format: one case a line
describe('packages', () => {
  refuses([
    ['an app without APPLICATION', '»WORKSPACE Store ();', /No package declares the APPLICATION/],
    ['two APPLICATIONs in one package', root('»APPLICATION again();'), /only one APPLICATION.*shop.vsql:1/],
    ['an APPLICATION in two packages', { shop: root(''), stock: '»APPLICATION stock();' }, /only one APPLICATION/],
    ['USE of what is not imported', { shop: 'APPLICATION shop(USE »stock);', stock }, /not imported.*IMPORT SCHEMA/],
    ['an import that is not found', { shop: "IMPORT SCHEMA »'a/stok';\nAPPLICATION shop(USE stok);\nWORKSPACE W INHERITS stok.Stock ();", stock }, /not found.*Did you mean stock/],
    ['a package used twice', { shop: "IMPORT SCHEMA 'stock';\nAPPLICATION shop(USE stock; USE »stock);", stock }, /already part/],
    ['an imported package without USE', { shop: "IMPORT SCHEMA 'stock';\n»APPLICATION shop();", stock }, /does not USE stock.*Add USE stock/],
    ['an indirect package without USE', { shop: "IMPORT SCHEMA 'mid';\n»APPLICATION shop(USE mid);", mid: "IMPORT SCHEMA 'stock'", stock }, /does not USE stock.*Add IMPORT/],
    ['a local name that is no identifier', { shop: "IMPORT SCHEMA »'a/my-stock';\nAPPLICATION shop();", 'my-stock': stock }, /cannot be the name.*AS/],
    ['a main folder whose name is no identifier', { 'my-shop': '»APPLICATION shop();' }, /cannot be the name.*Rename/],
    ["a local name that is the package's own", "IMPORT SCHEMA 'a/stock' AS »shop;\nAPPLICATION shop();", /cannot be named shop/],
    ['one local name for two paths', { shop: "IMPORT SCHEMA 'a/stock';\nIMPORT SCHEMA »'b/stock';\nAPPLICATION shop(USE stock);", stock }, /already stands for "a\/stock"/],
    ['one path under two local names', { shop: "IMPORT SCHEMA 'stock'; IMPORT SCHEMA 'mid';\nAPPLICATION shop(USE stock; USE mid);", mid: "IMPORT SCHEMA 'stock' AS »goods", stock }, /imported as stock.*here as goods/],
  ]);

  test('refuses a package without schema files', () => {
    const { app, diagnostics } = compile({ name: 'acme/store', packages: [sys, { name: 'shop', files: [] }] });
    expect(app).toBeUndefined();
    expect(diagnostics).toMatchObject([{ file: 'shop', line: 1, column: 1, message: 'The package shop has no schema files' }]);
  });
});

// biome-ignore format: one case a line
describe('names', () => {
  refuses([
    ['a name declared twice in a package', root('WORKSPACE A (ROLE Clerk);\nWORKSPACE B (TYPE »Clerk ());'), /declared twice.*shop.vsql:2/],
    ['a workspace declared twice', root('WORKSPACE A ();\nWORKSPACE »A ();'), /declared twice/],
    ['a nested table named like a descriptor', table('Lines TABLE »StoreDescriptor ()'), /declared twice/],
    ['an unknown name, suggesting a close one', table('Next ref(»Itme)'), /Unknown table Itme \| Did you mean Item\?/],
    ['a sys name without its prefix', workspace('TABLE Item INHERITS »CDoc ()'), /Did you mean sys.CDoc\?/],
    ["another package's name without its prefix", usingStock('WORKSPACE Store INHERITS »Stock (TABLE T INHERITS sys.CDoc (B ref(stock.Bin)));'), /Did you mean stock.Stock\?/],
    ['an unknown package', table('B ref(»stock.Bin)'), /Unknown package stock.*IMPORT SCHEMA/],
    ["a sibling workspace's table", usingStock('WORKSPACE Store (TABLE T INHERITS sys.CDoc (B ref(»stock.Bin)));'), /not visible here.*Add stock.Stock/],
    ["an enclosing workspace's table", table('', 'WORKSPACE Till (TABLE T INHERITS sys.CDoc (I ref(»Item)));'), /not visible here/],
    ['an inherited tag', root('ABSTRACT WORKSPACE A (TAG Old);\nWORKSPACE B INHERITS A (TABLE T INHERITS sys.CDoc () WITH Tags=(»Old));'), /tag shop.Old cannot be used here/],
    ['a sys tag', workspace('TABLE T INHERITS sys.CDoc () WITH Tags=(»sys.MembersTag)'), /cannot be used here/],
    ['a name of the wrong kind', table('R ref(»Clerk)', 'ROLE Clerk'), /Clerk is a role, not a table/],
    ['a repeated field', table('A int32,\n»A bool'), /A is declared twice in shop.Item/],
    ['a container named like a field', table('A int32,\n»A TABLE Line ()'), /declared twice/],
    ['a field that repeats an inherited one', workspace('ABSTRACT TABLE B INHERITS sys.CDoc (A int32);\nTABLE T INHERITS B (»A int32)'), /declared twice/],
    ['a field set that repeats a field', table('A int32, »Set', 'TYPE Set (A int32)'), /A is declared twice/],
    ['a repeated constraint', table('A int32, CONSTRAINT C UNIQUE (A), CONSTRAINT »C CHECK (A > 0)'), /constraint C is declared twice/],
    ['a field set that includes itself', workspace('TYPE A (B);\nTYPE B (»A)'), /includes itself.*shop.A → shop.B → shop.A/],
  ]);
});

// biome-ignore format: one case a line
describe('workspaces', () => {
  refuses([
    ['a base that is not abstract', root('WORKSPACE A ();\nWORKSPACE B INHERITS »A ();'), /not abstract/],
    ['an inheritance cycle', root('ABSTRACT WORKSPACE A INHERITS B ();\nABSTRACT WORKSPACE B INHERITS »A ();'), /inherits from itself/],
    ['inheriting sys.Workspace', root('WORKSPACE A INHERITS »sys.Workspace ();'), /inherits it already/],
    ['a descriptor in an abstract workspace', root('ABSTRACT WORKSPACE A (»DESCRIPTOR ());'), /cannot have a DESCRIPTOR/],
    ['USE of an abstract workspace', root('ABSTRACT WORKSPACE A ();\nWORKSPACE B (USE WORKSPACE »A);'), /abstract workspace A/],
    ["altering another package's workspace", usingStock('ALTER WORKSPACE »stock.Depot ();'), /not alterable.*ALTERABLE/],
    ['altering an unknown workspace', root('ALTER WORKSPACE »Stor (GRANT SELECT ON ALL VIEWS TO sys.Everyone);\nWORKSPACE Store ();'), /Did you mean Store/],
    ['a role outside a workspace', root('ROLE »Clerk;'), /ROLE must be inside a workspace/],
    ['a storage outside sys', root(engine('STORAGE »Mine (GET SCOPE (COMMANDS))')), /Only the sys package/],
  ]);
});

// biome-ignore format: one case a line
describe('tables', () => {
  refuses([
    ['a table without a root', workspace('TABLE »Item (Lines TABLE Line ())'), /does not inherit.*sys.CDoc/],
    ['a base that is not abstract', table('', 'TABLE Sub INHERITS »Item ()'), /not abstract/],
    ['an inheritance cycle', workspace('ABSTRACT TABLE A INHERITS B ();\nABSTRACT TABLE B INHERITS »A ();\nTABLE C INHERITS A ()'), /inherits from itself/],
    ['a container of an abstract table', table('Lines »sys.CRecord'), /abstract table/],
    ['an abstract inline table', table('Lines ABSTRACT TABLE »Line ()'), /abstract table/],
    ['a container of a document', table('Parts »Item'), /document shop.Item.*ref\(Item\)/],
    ['a container of another family', table('Lines TABLE »Line INHERITS sys.WRecord ()'), /CDoc cannot contain the WRecord/],
    ['a container of a type', table('Where »Address', 'TYPE Address ()'), /is a type, not a table.*paste/],
    ['a pasted container of a type', table('»Set', 'TYPE Set (Where Address); TYPE Address ()'), /cannot hold the field Where/],
    ['a nested table in a type', workspace('TYPE T (»Lines TABLE Line ())'), /TYPE cannot contain a table/],
    ['a ref to an abstract table', table('R ref(»sys.CDoc)'), /abstract table/],
    ['a ref to a descriptor', table('R ref(»StoreDescriptor)'), /descriptor/],
    ['a ref from C to W', table('R ref(»Bill)', 'TABLE Bill INHERITS sys.WDoc ()'), /CDoc cannot refer to the WDoc/],
    ['a ref from W to O', workspace('TABLE Bill INHERITS sys.WDoc (R ref(»Sale)); TABLE Sale INHERITS sys.ODoc ()'), /WDoc cannot refer to the ODoc/],
    ['a pasted ref from C to W', table('»Set', 'TYPE Set (R ref(Bill)); TABLE Bill INHERITS sys.WDoc ()'), /cannot refer/],
    ['lengths out of range', table('A varchar(»0),\nB bytes(»65536)'), /from 1 to 1000000/],
    ['a blob in a type', workspace('TYPE T (B »blob)'), /type cannot have a blob/],
    ['an invalid pattern', table("A varchar CHECK »'(?=a)'"), /pattern is not valid.*RE2/],
    ['a pattern on a number', table("A int32 CHECK »'1'"), /Only a varchar/],
    ["another language's data type", table('A »string'), /Unknown data type string \| Use varchar/],
    ['a misspelt data type', table('A »itn32, CHECK (A > 0), UNIQUE (A)', 'GRANT SELECT(A) ON TABLE Item TO sys.Everyone'), /Did you mean int32/],
    ['an index on an unknown field', table('Name text, INDEX (»Nmae)'), /no field Nmae.*Did you mean Name/],
    ['a field twice in an index', table('A int32, INDEX (A, »A)'), /listed twice/],
    ['an index of 31 fields', table(`${times(31, (i) => `F${i} int32,`)}\n»INDEX (${times(31, (i) => `F${i}`, ',')})`), /at most 30/],
    ['a table of 1,501 fields', workspace(`TABLE »T INHERITS sys.CDoc (${times(1501, (i) => `F${i} int32`, ',\n')})`), /at most 1500/],
  ]);

  test('refuses the 513th singleton, counting descriptors and those of sys', () => {
    const singletons = times(508, (i) => `TABLE ${i === 507 ? '»' : ''}S${i} INHERITS sys.WSingleton ();`);
    expectDiagnostics('error', workspace(singletons), /at most 512 singletons/);
  });
});

// biome-ignore format: one case a line
describe('uniques', () => {
  refuses([
    ['an unknown field', table('UNIQUEFIELD »A'), /no field A/],
    ['a field declared below', table('UNIQUE (»A), A int32'), /declared below/],
    ['an inherited field', workspace('ABSTRACT TABLE B INHERITS sys.CDoc (A int32);\nTABLE T INHERITS B (UNIQUE (»A))'), /is inherited/],
    ['a container', table('Lines TABLE Line (), UNIQUE (»Lines)'), /is a container/],
    ['a field in two uniques', table('A int32, B int32, UNIQUE (A), UNIQUE (B, »A)'), /already part of another/],
    ['a field twice in one unique', table('A int32, UNIQUE (A, »A)'), /listed twice/],
    ['257 fields', table(`${times(257, (i) => `F${i} int32,`)}\n»UNIQUE (${times(257, (i) => `F${i}`, ',')})`), /at most 256/],
    ['101 uniques', table(times(101, (i) => `F${i} int32, ${i === 100 ? '»' : ''}UNIQUE (F${i})`, ',\n')), /at most 100/],
  ]);
});

const view = (items: string, name = 'Sales') =>
  workspace(`VIEW ${name} (${items}) AS RESULT OF P;
    ${engine('PROJECTOR P AFTER EXECUTE ON sys.CUD INTENTS(sys.View(Sales))')}`);

// biome-ignore format: one case a line
describe('views', () => {
  refuses([
    ['a view without a key', view('A int32', '»Sales'), /no PRIMARY KEY/],
    ['two keys', view('A int32, B int32, PRIMARY KEY ((A), B), »PRIMARY KEY ((B), A)'), /only one PRIMARY KEY/],
    ['an empty partition key', view('A int32, »PRIMARY KEY (A)'), /partition key is empty/],
    ['a key without a clustering column', view('A int32, »PRIMARY KEY ((A))'), /no clustering column/],
    ['an unknown key field', view('A int32, PRIMARY KEY ((A), »B)'), /no field B/],
    ['a key field listed twice', view('A int32, PRIMARY KEY ((A), »A)'), /listed twice/],
    ['a repeated field', view('A int32, B int32, »B bool, PRIMARY KEY ((A), B)'), /declared twice/],
    ['text in the partition key', view('A varchar, B int32, PRIMARY KEY ((»A), B)'), /only be the last/],
    ['bytes before the last clustering column', view('A int32, B bytes, C int32, PRIMARY KEY ((A), »B, C)'), /only be the last/],
    ['a record outside sys, and in a key', view('A int32, R »record, PRIMARY KEY ((A), »R)'), /Only a view of the sys package/],
    ['a blob', view('A int32, B int32, C »blob, PRIMARY KEY ((A), B)'), /view cannot have a blob/],
    ['a producer without the intent', workspace(`VIEW V (A int32, B int32, PRIMARY KEY ((A), B)) AS RESULT OF »P;${engine('PROJECTOR P AFTER EXECUTE ON sys.CUD')}`), /Add INTENTS\(sys.View\(V\)\)/],
  ]);
});

const extension = (text: string) => table('Lines TABLE Line ()', `TABLE Sale INHERITS sys.ODoc ();${engine(text)}`);
const elsewhere = (statements: string) =>
  root(`ALTER WORKSPACE sys.UserProfileWS (TABLE Note INHERITS sys.CDoc ());\nWORKSPACE Store (${statements});`);

// biome-ignore format: one case a line
describe('extensions', () => {
  refuses([
    ['a CDoc as an argument', extension('COMMAND C(»Item, UNLOGGED »Item)'), /argument cannot be the CDoc/],
    ['a child table as a result', extension('COMMAND C RETURNS »Line'), /result cannot be the CRecord/],
    ['a data type as a result', extension('COMMAND C RETURNS »int32'), /declare a TYPE/],
    ['a table in a query', extension('QUERY Q(»Sale) RETURNS »Item'), /is a table, not a type/],
    ['a query without RETURNS', extension('QUERY »Q'), /Add RETURNS/],
    ['a storage that a command cannot read', extension('COMMAND C STATE(»sys.Http)'), /command cannot read sys.Http.*query, projector or job/],
    ['a storage that a projector cannot write', extension('PROJECTOR P AFTER INSERT ON Item INTENTS(»sys.Record(Item))'), /projector cannot write/],
    ['a storage in the wrong clause', extension('COMMAND C STATE(»sys.Logger)'), /belongs in INTENTS/],
    ['a missing storage entity', extension('COMMAND C STATE(»sys.Record, »sys.View)'), /needs a list of tables/],
    ['an abstract storage entity', extension('COMMAND C STATE(sys.Uniq(»sys.CDoc))'), /abstract table/],
    ['a trigger on an abstract table', extension('PROJECTOR P AFTER INSERT ON »sys.CDoc'), /abstract table/],
    ['a parameter trigger on a CDoc', extension('PROJECTOR P AFTER EXECUTE WITH PARAM ON »Item'), /never an argument/],
    ['an update trigger on an ODoc', extension('PROJECTOR P AFTER INSERT OR UPDATE ON »Sale'), /only INSERT/],
    ['a CRON trigger', extension("PROJECTOR P »CRON '* * * * *'"), /Declare a JOB/],
    ['a trigger that matches nothing', elsewhere(engine('PROJECTOR P »AFTER INSERT ON Note')), /matches nothing/],
    ['a job in another workspace', extension("JOB »J '@daily'"), /ALTER WORKSPACE sys.AppWorkspaceWS/],
    ['a job without a schedule', job('»J'), /no schedule/],
  ]);

  test.each(['', '* * * *', '0 0 0 * * *', '60 * * * *', '* * * * 8', '* * * * 5-8', '* * * * MONDAYS', '@reboot', '* * L * *', '5-1 * * * *', '*/0 * * * *', '* * * foo *', '@dayly', '@every', '@every 5', '@every 0s', '@every 1h 5m', 'TZ=Mars/Base @daily', '2030-01-01T00:00:00'])(
    'refuses the schedule "%s"',
    (schedule) => {
      expectDiagnostics('error', job(`J »'${schedule}'`), /schedule is not valid/);
    },
  );
});

const rules = (text: string) => table('Name text', `ROLE Clerk; TAG Unused; RATE R 1 PER HOUR;\n${text}`);

// biome-ignore format: one case a line
describe('access', () => {
  refuses([
    ['a GRANT after a REVOKE', rules('REVOKE SELECT ON TABLE Item FROM Clerk;\n»GRANT SELECT ON TABLE Item TO Clerk'), /cannot follow a REVOKE/],
    ['revoking a role', rules('REVOKE »Clerk FROM sys.Everyone'), /role cannot be revoked/],
    ['an unknown field', rules('GRANT SELECT(»name, »sys.ParentID) ON TABLE Item TO Clerk'), /no field name.*Did you mean Name/],
    ['a grant of DELETE', rules('GRANT SELECT, »DELETE ON TABLE Item TO Clerk'), /write DEACTIVATE/],
    ['fields on many tables', rules('GRANT »SELECT(Name) ON ALL TABLES TO Clerk'), /single table or view/],
    ['an operation that does not fit a rule', rules('GRANT »ALL ON QUERY sys.Echo TO Clerk'), /ALL does not apply to a query.*EXECUTE/],
    ['a rule on all of nothing', rules('GRANT EXECUTE ON »ALL COMMANDS TO Clerk'), /matches nothing.*inherited/],
    ['a rule on an unused tag', rules('GRANT SELECT ON »ALL TABLES WITH TAG Unused TO Clerk'), /matches nothing.*has the tag/],
    ["a rule on another workspace's table", elsewhere('GRANT SELECT ON TABLE »Note TO sys.Everyone'), /matches nothing.*sys.UserProfileWS/],
    ['a limit that matches nothing', rules('LIMIT L ON »EACH QUERY WITH TAG Unused WITH RATE R'), /limit matches nothing/],
    ['an operation that does not fit a limit', rules('LIMIT L SELECT, »EXECUTE ON TABLE Item WITH RATE R'), /EXECUTE does not apply to a table/],
    ['a rate variable below 1', root('DECLARE n int DEFAULT 0;\nWORKSPACE W (RATE R »n PER HOUR);'), /count must be from 1/],
    ['an empty rate and period', workspace('RATE R »0 PER »0 HOURS'), /count must be from 1/],
  ]);
});

// biome-ignore format: one case a line
describe('warnings', () => {
  test.each<[string, Schema, RegExp]>([
    ['a TEMPLATE', root('WORKSPACE W ();\n»TEMPLATE T OF WORKSPACE W SOURCE S'), /TEMPLATE has no effect/],
    ['POOL OF', root('»POOL OF WORKSPACE W ()'), /POOL OF has no effect/],
    ['INCLUDING ERRORS', extension('PROJECTOR P AFTER INSERT ON Item »INCLUDING ERRORS'), /no effect/],
    ['a replaced UNIQUEFIELD', table('A int32, B int32, UNIQUEFIELD A, »UNIQUEFIELD B'), /only the last/],
    ['a required container', table('»Lines Line NOT NULL', 'TABLE Line INHERITS sys.CRecord ()'), /no effect/],
    ["a descriptor's ref to a WDoc", workspace('DESCRIPTOR (B ref(»Bill), C ref(»Gone)); TABLE Bill INHERITS sys.WDoc ()'), /cannot refer/],
    ['a container in a field list', table('Lines TABLE Line ()', 'GRANT SELECT(»Lines) ON TABLE Item TO sys.Everyone'), /rules of its own/],
    ['a rule on an abstract table', workspace('GRANT SELECT ON TABLE »sys.CDoc TO sys.Everyone'), /is abstract/],
    ['an abstract argument', extension('COMMAND C(»sys.ODoc)'), /treated as any/],
    ['an outside call in a sync projector', extension('SYNC PROJECTOR P AFTER INSERT ON Item STATE(»sys.Http)'), /Remove SYNC/],
    ['a job on 30 February', job("J »'0 0 30 2 *'"), /never runs/],
  ])('compiles %s with a warning', (_, schema, text) => {
    expectDiagnostics('warning', schema, text);
  });

  test.each(["int32 DEFAULT »'a'", 'int8 DEFAULT »128', 'int32 DEFAULT »1.5', 'int64 DEFAULT »9223372036854775808', 'varchar DEFAULT »1', "varchar(1) DEFAULT »'é'", "varchar DEFAULT »'a' CHECK '^b'", 'bool DEFAULT »2', "qname DEFAULT »'x'", 'blob DEFAULT »1'])(
    'drops the default of %s',
    (field) => {
      const app = expectDiagnostics('warning', table(`A ${field}`), /DEFAULT is ignored/);
      expect(app.declarations.get('shop.Item').fields.get('A').default).toBeUndefined();
    },
  );

  test.each<[string, RegExp]>([
    ['»Qtty > 0', /no field Qtty.*Did you mean Qty/],
    ['Even(»this)', /no field this.*Pass the function/],
    ['»Odd(Qty)', /there is no function Odd/],
    ['»Even(Qty, 2)', /takes 1 argument, not 2/],
    ['Qty = »Name', /Name is text where a number is needed/],
    ['»Qty + 1', /a number where a condition is needed/],
    [`»${'('.repeat(30)}Qty = 1${') BETWEEN FALSE AND TRUE'.repeat(30)}`, /more than 10000 terms/],
  ])('drops the check %s', (condition, text) => {
    const schema = table(`Qty int32, Name text, CHECK (${condition})`, engine('FUNCTION Even(int) RETURNS bool'));
    expect(expectDiagnostics('warning', schema, text).declarations.get('shop.Item').checks).toEqual([]);
  });
});
