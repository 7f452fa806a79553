import { Cron } from 'croner';
import { describe, expect, test } from 'vitest';
import { accessOf } from '../../src/model/access.js';
import { appOf, engine, job, root, table, workspace } from './compiling.js';

const declared = (schema, name = 'Item') => appOf(schema).declarations.get(`shop.${name}`);
const ownFields = (structure) => [...structure.fields.keys()].filter((name) => !name.startsWith('sys.'));

describe('fields', () => {
  test.each([
    ['text', { type: 'varchar' }],
    ['character varying(9) NOT NULL VERIFIABLE', { type: 'varchar', maxLength: 9, notNull: true, verifiable: true }],
    ['binary varying(65535)', { type: 'bytes', maxLength: 65535 }],
    ['tinyint DEFAULT -128', { type: 'int8', default: -128 }],
    ['smallint DEFAULT +5 NOT NULL', { type: 'int16', default: 5, notNull: true }],
    ['integer DEFAULT 0', { type: 'int32', default: 0 }],
    ['bigint DEFAULT 9007199254740993', { type: 'int64', default: 9007199254740993n }],
    ['money DEFAULT 5', { type: 'currency', default: 5n }],
    ['real DEFAULT 1.4', { type: 'float32', default: 1.4 }],
    ['double precision DEFAULT 2', { type: 'float64', default: 2 }],
    ['timestamp DEFAULT 1700000000000', { type: 'timestamp', default: 1700000000000 }],
    ['boolean DEFAULT FALSE', { type: 'bool', default: false }],
    ['bool DEFAULT 1', { type: 'bool', default: true }],
    ["qualified name DEFAULT 'shop.Item'", { type: 'qname', default: 'shop.Item' }],
    ["varchar DEFAULT ''", { type: 'varchar' }],
    [String.raw`varchar DEFAULT '\'\t\x41\101\u00e9\U0001F600'`, { type: 'varchar', default: "'\tAAé😀" }],
    ["varchar DEFAULT 'a\n-- b'", { type: 'varchar', default: 'a\n-- b' }],
    [String.raw`varchar CHECK '^\\d+$'`, { type: 'varchar', pattern: '^\\d+$' }],
    ['binary large object', { type: 'blob' }],
    ['ref(sys.BLOB)', { type: 'blob' }],
    ['ref', { type: 'ref' }],
    ['ref(Item, sys.Subject) NOT NULL', { type: 'ref', targets: ['shop.Item', 'sys.Subject'], notNull: true }],
  ])('%s', (written, field) => {
    expect(declared(table(`A ${written}`)).fields.get('A')).toStrictEqual({ name: 'A', ...field });
  });
});

describe('descriptions', () => {
  test.each([
    ['consecutive lines are one block', '--  One \n--\n-- Two\n', '', 'One\nTwo'],
    ['the last block counts', '-- Old\n\n-- New\n\n', '', 'New'],
    ['a block comment is trimmed', '-- Old\n/*\n   One\n\n  Two */\n', '', 'One\nTwo'],
    ['a comment after a statement is none', 'ROLE R; -- About R\n', '', undefined],
    ['WITH Comment wins', '-- Old\n', " WITH Comment='New'", 'New'],
  ])('%s', (_, before, after, description) => {
    expect(declared(workspace(`${before}TABLE Item INHERITS sys.CDoc ()${after}`)).description).toBe(description);
  });
});

describe('tables', () => {
  test.each([
    ['CDoc', 'C', false, false, 'QName ID IsActive'],
    ['WSingleton', 'W', false, true, 'QName ID IsActive'],
    ['ODoc', 'O', false, false, 'QName ID'],
    ['WRecord', 'W', true, false, 'QName ID IsActive ParentID Container'],
    ['ORecord', 'O', true, false, 'QName ID ParentID Container'],
  ])('a %s has its kind and system fields', (base, family, nested, singleton, fields) => {
    const item = declared(workspace(`TABLE Item INHERITS sys.${base} ()`));
    expect(item).toMatchObject({ family, nested, singleton, abstract: false });
    expect([...item.fields.keys()]).toEqual(fields.split(' ').map((name) => `sys.${name}`));
  });

  test("a table has its base's items, then its own with field sets in place, but not the base's tags", () => {
    const item = declared(
      workspace(`
        TABLE Item INHERITS Base (B int, Set, E int, CONSTRAINT Pair UNIQUE (B, C), UNIQUE (E), UNIQUEFIELD E, INDEX (E, A));
        ABSTRACT TABLE Base INHERITS sys.WDoc (A int CHECK (A > 0), Lines TABLE Line (), UNIQUE (A)) WITH Tags=(T);
        TYPE Set (C int, D int, INDEX (D)); TAG T`),
    );
    expect(ownFields(item)).toEqual(['A', 'B', 'C', 'D', 'E']);
    expect([...item.containers.values()]).toEqual([{ name: 'Lines', of: 'shop.Line', min: 0, max: 100 }]);
    expect(item).toMatchObject({ tags: [], checks: [{ text: 'A > 0' }], indexes: [['D'], ['E', 'A']] });
    expect(item.uniques).toEqual([
      { name: 'shop.Item$uniques$01', fields: ['A'] },
      { name: 'shop.Item$uniques$Pair', fields: ['B', 'C'] },
      { name: 'shop.Item$uniques$02', fields: ['E'] },
      { name: 'shop.Item$uniques$E', fields: ['E'] },
    ]);
  });

  test('an inline table keeps the fields of its base, and can contain itself', () => {
    const schema = table(
      'Lines TABLE Line INHERITS Named (Parts Line)',
      'ABSTRACT TABLE Named INHERITS sys.CRecord (N text)',
    );
    const line = declared(schema, 'Line');
    expect(ownFields(line)).toEqual(['N']);
    expect(line.containers.get('Parts').of).toBe('shop.Line');
  });

  test('a field of a type holds at most one object', () => {
    const { containers } = declared(workspace('TYPE Item (A Part, B Part NOT NULL); TYPE Part ()'));
    expect([...containers.values()]).toEqual([
      { name: 'A', of: 'shop.Part', min: 0, max: 1 },
      { name: 'B', of: 'shop.Part', min: 1, max: 1 },
    ]);
  });
});

describe('checks', () => {
  const show = (node) => {
    if (node.kind === 'literal') return typeof node.value === 'bigint' ? `${node.value}n` : JSON.stringify(node.value);
    if (node.kind === 'field') return node.name;
    const operands = [node.left, node.right, node.operand, ...(node.list ?? node.args ?? [])].filter(Boolean);
    return `(${node.operator ?? node.name ?? node.kind} ${operands.map(show).join(' ')})`;
  };

  test.each([
    ['A != -1', '(<> A -1n)'],
    ['A BETWEEN 1 AND 2.5', '(AND (>= A 1n) (<= A 2.5))'],
    ['T IS NOT NULL', '(not (isNull T))'],
    ["T IN ('a', NULL)", '(in T "a" null)'],
    ['B OR B AND NOT B = TRUE', '(OR B (AND B (not (= B true))))'],
    ['A -1 - A * 2 % 3 < sys.ID', '(< (- (- A 1n) (% (* A 2n) 3n)) sys.ID)'],
    ['Near(A, T)', '(shop.Near A T)'],
  ])('%s', (text, tree) => {
    const functions = engine('FUNCTION Near(Distance int, text) RETURNS boolean');
    const [check] = declared(table(`CONSTRAINT Rule CHECK (${text}), A int, T text, B bool`) + functions).checks;
    expect({ ...check, expression: show(check.expression) }).toEqual({ name: 'Rule', text, expression: tree });
  });
});

describe('workspaces and packages', () => {
  test('a workspace contains what it declares, inherits and is altered with, and nothing of its neighbours', () => {
    const { workspaces, declarations } = appOf(
      root(`
        ABSTRACT WORKSPACE Base (ROLE Clerk);
        WORKSPACE Store INHERITS Base (DESCRIPTOR Settings (Name text) TAG T; WORKSPACE Till (TYPE Hidden ()));
        ALTER WORKSPACE Base (TYPE Added ());`),
    );
    const store = workspaces.get('shop.Store');
    const own = [...store.members.keys()].filter((name) => name.startsWith('shop.'));
    expect(own).toEqual(['shop.Clerk', 'shop.Added', 'shop.Settings', 'shop.T']);
    expect(store.members.has('sys.Echo')).toBe(true);
    expect(store.members.has('sys.RefreshPrincipalToken')).toBe(false);
    expect([...workspaces.values()].slice(-3).map(({ descriptor }) => descriptor)).toEqual([
      undefined,
      'shop.Settings',
      'shop.TillDescriptor',
    ]);
    expect(declarations.get('shop.Settings')).toMatchObject({ family: 'C', singleton: true });
  });

  test('an alias is the prefix of qualified names, and additions keep the name of the altering package', () => {
    const app = appOf({
      shop: "IMPORT SCHEMA 'example.org/stock-v2' AS goods APPLICATION other(USE goods); ALTER WORKSPACE goods.Depot (ROLE R)",
      'stock-v2': 'ALTERABLE WORKSPACE Depot (TABLE Bin INHERITS sys.CDoc (Next ref(goods.Bin)))',
    });
    expect(app.packages).toEqual([{ name: 'sys' }, { name: 'goods' }, { name: 'shop' }]);
    expect([...app.workspaces.get('goods.Depot').members.keys()].slice(-2)).toEqual(['goods.Bin', 'shop.R']);
  });

  test('the roots of sys stay abstract', () => {
    const { declarations } = appOf(root(''));
    const roots = ['CDoc', 'WDoc', 'ODoc', 'CRecord', 'WRecord', 'ORecord', 'CSingleton', 'WSingleton'];
    expect(roots.filter((name) => !declarations.get(`sys.${name}`).abstract)).toEqual([]);
  });
});

describe('extensions', () => {
  const STRUCTURES = `
    TYPE Args (); TABLE Sale INHERITS sys.ODoc (Lines TABLE SaleLine ());
    TABLE Bill INHERITS sys.WDoc (Lines TABLE BillLine ());`;

  test.each([
    ['COMMAND Item', {}],
    ['COMMAND Item(void) RETURNS any', { result: 'sys.ANY' }],
    ['COMMAND Item(UNLOGGED Args)', { unloggedParam: 'shop.Args' }],
    [
      'COMMAND Item(Sale UNLOGGED any) RETURNS Bill',
      { param: 'shop.Sale', unloggedParam: 'sys.ANY', result: 'shop.Bill' },
    ],
    ['QUERY Item(sys.Raw) RETURNS void', { param: 'sys.Raw' }],
  ])('%s', (text, signature) => {
    const { param, unloggedParam, result } = declared(workspace(STRUCTURES + engine(text)));
    expect({ param, unloggedParam, result }).toEqual(signature);
  });

  test('a projector has its triggers with families expanded, and a view its keys', () => {
    const schema = workspace(`${STRUCTURES}
      VIEW Item (Sum money, Year int, Day int, Label text, PRIMARY KEY ((Year), Day, Label)) AS RESULT OF P;
      ${engine(`SYNC PROJECTOR P AFTER EXECUTE ON sys.CUD OR AFTER EXECUTE WITH PARAM ON (sys.ODoc, Args)
        OR AFTER INSERT OR DEACTIVATE ON sys.WRecord STATE(sys.AppSecret) INTENTS(sys.View(Item))`)}`);
    expect(declared(schema, 'P')).toEqual({
      kind: 'projector',
      name: 'shop.P',
      tags: [],
      sync: true,
      state: [{ storage: 'sys.AppSecret', entities: [] }],
      intents: [{ storage: 'sys.View', entities: ['shop.Item'] }],
      triggers: [
        { kind: 'execute', commands: new Set(['sys.CUD']) },
        { kind: 'param', types: new Set(['shop.Sale', 'shop.Args']) },
        {
          kind: 'change',
          changes: new Set(['INSERT', 'DEACTIVATE']),
          tables: new Set(['sys.BLOB', 'shop.Bill', 'shop.BillLine']),
        },
      ],
    });
    const view = declared(schema);
    expect(view).toMatchObject({ partitionKey: ['Year'], clusteringColumns: ['Day', 'Label'], producer: 'shop.P' });
    expect(ownFields(view).filter((name) => view.fields.get(name).notNull)).toEqual(['Year', 'Day', 'Label']);
  });

  const scheduleOf = (text) => declared(job(`Item '${text}'`)).schedule;

  test.each([
    ['@weekly', { kind: 'cron', pattern: '0 0 * * 0' }],
    [
      'CRON_TZ=Europe/Paris  5/20 ? ? jan-Mar SUN,sat',
      { kind: 'cron', pattern: '5-59/20 * * 1-3 0,6', timeZone: 'Europe/Paris' },
    ],
    ['@every 1h20m', { kind: 'every', milliseconds: 4_800_000 }],
    ['@EVERY 2H', { kind: 'every', milliseconds: 7_200_000 }],
    ['@every 1.5m', { kind: 'every', milliseconds: 90_000 }],
    ['@every 10ms', { kind: 'every', milliseconds: 1000 }],
  ])('the schedule %s', (text, schedule) => {
    expect(scheduleOf(text)).toStrictEqual(schedule);
  });

  // 1 January 2024 was a Monday.
  test.each([
    ['0 0 ? * FRI', ['01-05T00:00', '01-12T00:00', '01-19T00:00']],
    ['0 0 10 * ?', ['01-10T00:00', '02-10T00:00', '03-10T00:00']],
    ['0 0 10 * FRI', ['01-05T00:00', '01-10T00:00', '01-12T00:00']],
    ['0 0 */10 * FRI', ['01-05T00:00', '01-11T00:00', '01-12T00:00']],
    ['0 0 */1 * FRI', ['01-05T00:00', '01-12T00:00', '01-19T00:00']],
    ['5/40 0 * * *', ['01-01T00:05', '01-01T00:45', '01-02T00:05']],
    ['*/90 * * * *', ['01-01T01:00', '01-01T02:00', '01-01T03:00']],
    ['0 0 1 2/5 *', ['02-01T00:00', '07-01T00:00', '12-01T00:00']],
    ['0 0 * * */3', ['01-03T00:00', '01-06T00:00', '01-07T00:00']],
    ['0 0 * * 7', ['01-07T00:00', '01-14T00:00', '01-21T00:00']],
    ['0 0 * * 7-7', ['01-07T00:00', '01-14T00:00', '01-21T00:00']],
    ['0 0 * * sun-SUN,0,7', ['01-07T00:00', '01-14T00:00', '01-21T00:00']],
    ['0 0 * * 5-7', ['01-05T00:00', '01-06T00:00', '01-07T00:00']],
    ['0 0 * * Fri-Sun', ['01-05T00:00', '01-06T00:00', '01-07T00:00']],
    ['0 0 * * 6-0', ['01-06T00:00', '01-07T00:00', '01-13T00:00']],
    ['0 0 * * SAT-MON', ['01-06T00:00', '01-07T00:00', '01-08T00:00']],
    ['0 0 * * 7-2', ['01-02T00:00', '01-07T00:00', '01-08T00:00']],
    ['0 0 * * 0-7', ['01-02T00:00', '01-03T00:00', '01-04T00:00']],
    ['0 0 * * 3-7/2', ['01-03T00:00', '01-05T00:00', '01-07T00:00']],
    ['0 0 * * 5/2', ['01-05T00:00', '01-12T00:00', '01-19T00:00']],
    ['0 0 * january,March Wednesday', ['01-03T00:00', '01-10T00:00', '01-17T00:00']],
    ['0 0 1 NOV-FEB *', ['02-01T00:00', '11-01T00:00', '12-01T00:00']],
    ['0 22-2/2 * * *', ['01-01T02:00', '01-01T22:00', '01-02T00:00']],
    ['@Daily', ['01-02T00:00', '01-03T00:00', '01-04T00:00']],
    ['0 0 * * 1/3', ['01-04T00:00', '01-08T00:00', '01-11T00:00']],
  ])('croner runs %s when cron would', (text, expected) => {
    const runs = new Cron(scheduleOf(text).pattern, { timezone: 'UTC' }).nextRuns(3, new Date('2024-01-01T00:00:00Z'));
    expect(runs.map((date) => date.toISOString().slice(5, 16))).toEqual(expected);
  });
});

describe('rules and limits', () => {
  const storeOf = (schema) => appOf(schema).workspaces.get('shop.Store');
  const ownRules = (store) => store.rules.filter(({ role }) => role.startsWith('shop.'));

  test('rules apply ancestors first in name order, and in each block grants before revokes', () => {
    const grant = (role) => `ROLE ${role}; GRANT EXECUTE ON QUERY sys.Echo TO ${role};`;
    const store = storeOf(
      root(`
        ALTER WORKSPACE Store (REVOKE EXECUTE ON QUERY sys.Echo FROM Own; ${grant('Altered')});
        WORKSPACE Store INHERITS Z, A (${grant('Own')});
        ABSTRACT WORKSPACE Z INHERITS Shared (${grant('OfZ')});
        ABSTRACT WORKSPACE A INHERITS Shared (${grant('OfA')});
        ABSTRACT WORKSPACE Shared (${grant('OfShared')});`),
    );
    expect(ownRules(store).map(({ effect, role }) => `${effect} ${role.slice(5)}`)).toEqual([
      'grant OfShared',
      'grant OfA',
      'grant OfZ',
      'grant Own',
      'grant Altered',
      'revoke Own',
    ]);
  });

  test('ALL TABLES means what the workspace itself declares, and a tag whatever carries it', () => {
    const store = storeOf(
      root(`
        ABSTRACT WORKSPACE Base (ROLE R; TABLE Old INHERITS sys.CDoc () WITH Tags=(T);
          GRANT ACTIVATE ON ALL TABLES WITH TAG T TO R);
        ALTER WORKSPACE Base (TAG T);
        WORKSPACE Store INHERITS Base (
          TABLE Item INHERITS sys.CDoc (Lines TABLE Line () WITH Tags=(T));
          GRANT ALL ON ALL TABLES TO R);
        ALTER WORKSPACE Store (TABLE Added INHERITS sys.WDoc ());`),
    );
    expect(ownRules(store).map(({ operations, resources }) => [[...operations].join(), [...resources].join()])).toEqual(
      [
        ['ACTIVATE', 'shop.Old,shop.Line'],
        ['SELECT,INSERT,UPDATE', 'shop.StoreDescriptor,shop.Item,shop.Line,shop.Added'],
      ],
    );
  });

  test('each operation keeps its own fields, and a role gets those of the roles it is granted', () => {
    const store = storeOf(
      table(
        'A int, Set',
        `TYPE Set (B int); ROLE Clerk; ROLE Boss; GRANT Clerk TO Boss;
        GRANT SELECT(A), UPDATE(B), INSERT ON TABLE Item TO Clerk; REVOKE SELECT(sys.ID) ON TABLE Item FROM Clerk`,
      ),
    );
    const allowed = (operation) => [...accessOf(store, ['shop.Boss']).allowed(operation, 'shop.Item')].sort();
    expect(allowed('SELECT')).toEqual(['A', 'sys.IsActive', 'sys.QName']);
    expect(allowed('UPDATE')).toEqual(['B']);
    expect(allowed('INSERT')).toEqual(expect.arrayContaining(['A', 'B']));
  });

  test.each([
    ['5 PER HOUR', { count: 5, periodSeconds: 3600, perWorkspace: false }],
    ['n PER 5 MINUTES PER WORKSPACE', { count: 20, periodSeconds: 300, perWorkspace: true }],
    ['1 PER YEAR PER APP PARTITION PER IP', { count: 1, periodSeconds: 31_536_000, perWorkspace: false, per: 'ip' }],
    ['1 PER 2 DAYS PER SUBJECT', { count: 1, periodSeconds: 172_800, perWorkspace: false, per: 'subject' }],
  ])('the rate %s', (text, rate) => {
    const schema = `${workspace(`RATE R ${text}; LIMIT L ON QUERY sys.Echo WITH RATE R`)} DECLARE n int DEFAULT 20`;
    expect(storeOf(schema).limits.at(-1).rate).toStrictEqual(rate);
  });

  test.each([
    ['ON TABLE Item', true, 'SELECT,INSERT,UPDATE,ACTIVATE,DEACTIVATE', 'shop.Item'],
    ['INSERT ON ALL TABLES', false, 'INSERT', 'sys.Subject'],
    ['ON EACH COMMAND', true, 'EXECUTE', 'sys.CUD'],
    ['ON ALL VIEWS', false, 'SELECT', 'sys.CollectionView'],
  ])('the limit %s', (text, each, operations, resource) => {
    const limit = storeOf(table('', `RATE R 1 PER SECOND; LIMIT L ${text} WITH RATE R`)).limits.at(-1);
    expect([limit.each, [...limit.operations].join()]).toEqual([each, operations]);
    expect(limit.resources).toContain(resource);
  });
});
