import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { veranda } from '../support/command.js';
import { writeApp, writeFiles } from '../support/folders.js';

const workspace = `
  -- A comment that ends */ early.
  TABLE Item INHERITS sys.CDoc (
    Name varchar NOT NULL, Stock int32 NOT NULL DEFAULT 0, Price currency, Photo bytes,
    Parts TABLE Part (Label varchar NOT NULL),
    UNIQUE (Name), CHECK (IsFair(Price))
  );
  TABLE Order INHERITS sys.CDoc (Year int32 NOT NULL, Month int32 NOT NULL);
  TABLE Schema INHERITS sys.CSingleton (Version int32);
  TABLE Receipt INHERITS sys.ODoc (Lines TABLE ReceiptLine (Qty int32 NOT NULL));
  TABLE Post INHERITS sys.CDoc (
    Author user NOT NULL DEFAULT CURRENT_USER, Title varchar NOT NULL, Slug varchar NOT NULL, Tags varchar(20)[],
    State ENUM('draft', 'it\\'s out') NOT NULL DEFAULT 'draft', Views int64[], Extra json, Day date, Seen timestamp,
    Likes int32 AS COUNT(Fans)
  );
  TABLE Fan INHERITS sys.CDoc (Post ref(Post) NOT NULL REVERSE Fans, Since timestamp NOT NULL DEFAULT NOW);
  VIEW Sales (Year int32, Month int32, Orders int32, offs int64, PRIMARY KEY ((Year), Month)) AS RESULT OF CountSales;
  TYPE RestockParams (Item ref(Item) NOT NULL, Qty int32 NOT NULL);
  TYPE Level (Stock int32 NOT NULL);
  TYPE string (Pin varchar NOT NULL);
  TYPE YearParams (Year int32 NOT NULL);
  TYPE MonthTotal (Year int32, Month int32, Orders int32, offs int64);
  EXTENSION ENGINE BUILTIN (
    COMMAND Restock(RestockParams) RETURNS Level;
    COMMAND Pay(Receipt, UNLOGGED string);
    COMMAND Copy(any) RETURNS Item;
    QUERY SalesOfYear(YearParams) RETURNS MonthTotal;
    QUERY Ping RETURNS void;
    SYNC PROJECTOR CountSales AFTER INSERT ON Order INTENTS(sys.View(Sales));
    PROJECTOR Report AFTER EXECUTE ON (Pay, Restock);
    COMMAND Publish;
    TRIGGER MakeSlug BEFORE INSERT OR UPDATE ON Post;
    TRIGGER Guard BEFORE UPDATE ON Fan;
    FUNCTION IsFair(default currency) RETURNS bool;
  );`;
const outside = "ALTER WORKSPACE sys.AppWorkspaceWS (EXTENSION ENGINE BUILTIN (JOB Tidy '@daily'));";

const RIGHT = `
import type { Extensions, Item, LevelInput, MonthTotalInput } from './extensions.gen.js';

const priceOf = (item: Item): bigint => item.Price ?? 0n;

export default {
  commands: {
    async Restock({ args, records }) {
      if (args.Qty === 0) return { Stock: 0 } satisfies LevelInput;
      const item = await records.get('shop.Item', args.Item);
      records.update('shop.Item', args.Item, { Stock: item.Stock + args.Qty });
      return { Stock: item.Stock + args.Qty };
    },
    async Pay({ args, unloggedArgs, records, uniques, caller, tokens, secrets, events }) {
      tokens.issue({ roles: [secrets.get('role')], seconds: (await events.get(1))?.time ?? 60 });
      const Name = unloggedArgs.Pin + caller.login;
      const id = (await uniques.find('shop.Item', { Name })) ?? records.create('shop.Item', { Name, Price: 5, Parts: [{ Label: 'lid' }] });
      records.create('shop.Part', { 'sys.ParentID': id, 'sys.Container': 'Parts', Label: 'box' });
      records.update('shop.Item', id, { Price: BigInt(args.Lines[0]?.Qty ?? 0), Photo: null, 'sys.IsActive': true });
      priceOf(await records.get('shop.Item', id));
      (await records.find('shop.Schema'))?.Version?.toFixed();
    },
    Copy: ({ args, records }) => records.get('shop.Item', Number(args.from)),
    async Publish({ records }) {
      const Post = records.create('shop.Post', { Title: 'Hi', State: "it's out", Tags: ['a'], Views: [1, 2n], Extra: {}, Seen: new Date() });
      records.create('shop.Fan', { Post });
      const [post] = await records.list('shop.Post', {
        where: { Tags: { $has: 'a' }, Title: { $startsWith: 'H' }, Fans: { $some: { Since: { $gt: '2026-01-01T00:00:00Z' } } } },
        order: ['-Likes', 'Day'],
        include: ['Fans.Post', 'Author'],
      });
      post?.Fans[0]?.Post.Views?.[0]?.toString(post.Author.id + (post.Likes ?? 0));
      (await records.list('shop.Fan', { keys: ['id'], limit: 1 }))[0]?.id.toFixed();
      (await records.count('shop.Fan', { where: { Post, 'Post.Title': 'Hi' } })).toFixed();
      (await records.asCaller.get('shop.Post', Post)).Title?.trim();
    },
  },
  queries: {
    async *SalesOfYear({ args, views, events, http, federation, tokens }) {
      for await (const past of events.read()) if (past.command === 'shop.Restock') past.args.Item.toFixed();
      const token = tokens.issue({ roles: [], seconds: 1 });
      await federation.command(1, 'shop.Copy', { from: (await http.request('url')).status }, { token });
      yield { Month: 1 } satisfies MonthTotalInput;
      yield* views.read('shop.Sales', { Year: args.Year });
    },
    Ping() {},
  },
  projectors: {
    async CountSales({ event, views, secrets, events }) {
      secrets.get(String((await events.get(event.offset - 1))?.command));
      for (const { record } of event.changes.filter((change) => change.table === 'shop.Order')) {
        const key = { Year: record.Year, Month: record.Month };
        const row = await views.get('shop.Sales', key);
        views.put('shop.Sales', { ...key, Orders: (row?.Orders ?? 0) + 1, offs: event.offset });
        views.delete('shop.Sales', { Year: 0, Month: 0 });
      }
      for (const change of event.changes) if (change.table === 'shop.Post') change.record.Slug.trim();
    },
    async Report({ event, logger, mail, http, federation }) {
      mail.send({ to: 'a@example.com', subject: (await federation.readBlob(1, 2)).contentType, text: (await http.request('url')).text() });
      logger.info(event.command === 'shop.Pay' ? event.args.Lines.join() : event.args.Qty.toFixed());
    },
  },
  triggers: {
    MakeSlug: ({ record }) => ({ Slug: record.Title?.toLowerCase() }),
    async Guard({ record, before, records }) {
      if (before && (await records.count('shop.Fan')) > 1) record.Since = before.Since;
    },
  },
  jobs: { Tidy: ({ now, mail, secrets }) => mail.sendNow({ to: secrets.get('admin'), subject: 'Tidy', text: now.toFixed() }) },
  devices: { isAllowed: async ({ device, uniques }) => Boolean(await uniques.find('shop.Item', { Name: device.login })) },
  functions: { IsFair: (price) => price === undefined || price < 100n },
} satisfies Extensions;
`;

/** Each mistake is one replacement in the right extension, with what the compiler must then mention. */
const MISTAKES = [
  ['an unknown table', "get('shop.Item', args.Item)", "get('shop.Itme', args.Item)", 'shop.Itme'],
  ['an unknown view', "views.read('shop.Sales'", "views.read('shop.Order'", 'shop.Order'],
  ['an unknown argument', 'Year: args.Year', 'Year: args.Yaer', 'Yaer'],
  ['an unknown field in an update', 'args.Item, { Stock:', 'args.Item, { Stok:', 'Stok'],
  ['an unknown field in a view row', '...key, Orders:', '...key, Ordrs:', 'Ordrs'],
  ['an unknown field in a child', "{ Label: 'lid' }", "{ Label: 'lid', Size: 1 }", 'Size'],
  ['text for a number', 'Price: 5', "Price: '5'", "'string' is not assignable"],
  ['an int64 read as a number', 'item.Price ?? 0n', '(item.Price ?? 0n) + 1', "Operator '+'"],
  ['a new record without a NOT NULL field', '{ Name, Price: 5', '{ Price: 5', "'Name' is missing"],
  ['a child without its parent', "'sys.ParentID': id, ", '', 'sys.ParentID'],
  ['unsetting a NOT NULL field', 'Photo: null', 'Name: null', "'null' is not assignable"],
  ['a container in an update', 'Photo: null', 'Parts: []', 'Parts'],
  ['writing an ODoc', "records.create('shop.Part'", "records.create('shop.ReceiptLine'", "'never'"],
  ['a read without an ID', "find('shop.Schema')", "find('shop.Order')", 'Expected 2 arguments'],
  ['a lookup that is no unique', "find('shop.Item', { Name })", "find('shop.Item', { Stock: 1 })", 'Stock'],
  ['half a key', "views.get('shop.Sales', key)", "views.get('shop.Sales', { Year: 1 })", "'Month' is missing"],
  ['a wrong result', 'return { Stock:', 'return { Stok:', 'Stok'],
  [
    'a result of the wrong type',
    'return { Stock: item.Stock + args.Qty }',
    "return { Stock: 'many' }",
    "'string' is not",
  ],
  ['an unknown field of a record', 'item.Price ?? 0n', 'item.Prize ?? 0n', 'Prize'],
  ['an argument used as another type', 'event.args.Qty.toFixed()', 'event.args.Qty.trim()', "'trim' does not exist"],
  ['a row of only unknown fields', /yield \{ Month.*\n.*/, 'yield { Mnoth: 5 };', 'Mnoth'],
  // TypeScript looks for extra fields only where the result's type is written out.
  ['an extra field in a result whose type is named', 'Stock: 0 }', 'Stock: 0, Stok: 1 }', 'Stok'],
  ['an extra field in a row whose type is named', 'Month: 1 }', 'Month: 1, Ordrs: 1 }', 'Ordrs'],
  ['a wrong row', "yield* views.read('shop.Sales', { Year: args.Year })", "yield { Month: 'May' }", 'Month'],
  ["another table's field in an event", "=== 'shop.Order'", "=== 'shop.Item'", "'Year' does not exist"],
  ['a command that is no trigger', "=== 'shop.Pay'", "=== 'shop.Copy'", 'no overlap'],
  ['a range in a sync projector', "await views.get('shop.Sales', key)", "views.read('shop.Sales', key)", "'read'"],
  ['mail from a command', 'caller, tokens,', 'caller, mail, tokens,', "'mail' does not exist"],
  ['HTTP from a sync projector', '{ event, views,', '{ event, http, views,', "'http' does not exist"],
  ['a range of events in a command', 'events.get(1)', 'events.read(1)', "'read' does not exist"],
  ["another command's argument in a past event", 'past.args.Item', 'past.args.Lines', "'Lines' does not exist"],
  ['a mail without a subject', "subject: 'Tidy', ", '', "'subject' is missing"],
  ['a device check that gives no boolean', 'Boolean(await', 'String(await', "'string' is not"],
  ['an unknown field in a device check', '{ Name: device.login }', '{ Nmae: device.login }', 'Nmae'],
  ['a value that an ENUM lacks', 'State: "it', 'State: "It', 'is not assignable'],
  ['writing a computed field', "Title: 'Hi', State", "Title: 'Hi', Likes: 1, State", 'Likes'],
  ['a computed field in an event', 'change.record.Slug', 'change.record.Likes', "'Likes' does not exist"],
  ['an unknown field in a filter', '$some: { Since', '$some: { Sinse', 'Sinse'],
  ['a field that keys left out', '?.id.toFixed', '?.Since.toFixed', "'Since' does not exist"],
  ['a field that the caller may not see', 'Post)).Title?.trim', 'Post)).Title.trim', 'possibly'],
  ['a wrong value from a trigger', 'record.Since = before.Since', "record.Post = 'one'", "'string' is not"],
  ['a missing query', 'Ping() {},', '', "'Ping' is missing"],
  ['a missing job', 'jobs: {', '// jobs: {', "'jobs' is missing"],
  ['an undeclared query', 'Ping() {},', 'Ping() {}, Pong() {},', 'Pong'],
  ['a function with the wrong result', 'price === undefined || price < 100n', 'String(price)', "'string' is not"],
];

let errors;

beforeAll(async () => {
  const folder = writeApp({ workspace, outside });
  expect(await veranda(['types', folder])).toMatchObject({ code: 0 });
  const compilerOptions = {
    ...{ strict: true, noUncheckedIndexedAccess: true, exactOptionalPropertyTypes: true, noUnusedLocals: true },
    ...{ target: 'ES2023', module: 'NodeNext', lib: ['ES2023'], types: [], skipLibCheck: true, noEmit: true },
    paths: { veranda: [resolve('dist/src/index.d.ts')] },
  };
  const wrong = MISTAKES.map(([, from, to], index) => [`shop/wrong${index}.ts`, RIGHT.replace(from, to)]);
  const files = { 'tsconfig.json': JSON.stringify({ compilerOptions }), 'package.json': '{"type":"module"}' };
  writeFiles(
    {
      ...files,
      'shop/extensions.ts': RIGHT,
      'shop/without-devices.ts': RIGHT.replace(/ {2}devices: .*/, ''),
      ...Object.fromEntries(wrong),
    },
    folder,
  );
  const tsc = [resolve('node_modules/typescript/bin/tsc'), '--pretty', 'false'];
  errors = spawnSync(process.execPath, tsc, { cwd: folder, encoding: 'utf8' })
    .stdout.split(/\n(?! )/)
    .filter(Boolean);
});

test('a right extension compiles, and so do the generated types', () => {
  expect(errors.filter((error) => !error.startsWith('shop/wrong'))).toEqual([]);
});

test.each(MISTAKES.map(([name, , , mention], index) => [name, mention, index]))(
  '%s is a type error',
  (_, mention, index) => {
    expect(errors.filter((error) => error.startsWith(`shop/wrong${index}.ts`)).join('\n')).toContain(mention);
  },
);
