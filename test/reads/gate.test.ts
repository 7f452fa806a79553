// A rule must hold on every route. Here it hides the rows whose Text starts with "hidden".
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import * as presenting from '../../src/engine/reads/present.js';
import { ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { ask, askSql, journalOf, sendV1, stateOf } from '../v1/reports/shop.js';

const workspace = `
  TABLE Person INHERITS sys.CDoc (Text varchar, Photo blob);
  TABLE Post INHERITS sys.CDoc (Text varchar, Author ref(Person), About ref, Parts TABLE Part (Text varchar));
  TABLE Sale INHERITS sys.ODoc (Text varchar, Items TABLE SaleItem (Text varchar));
  TYPE Words (Text varchar);
  TYPE Pointer (To ref(Person));
  VIEW Texts (Part int32, No int64, Text varchar, PRIMARY KEY ((Part), No)) AS RESULT OF Copy;
  EXTENSION ENGINE BUILTIN (
    COMMAND Sell(Sale); COMMAND Enrol(Words); QUERY Point(Pointer) RETURNS Pointer;
    SYNC PROJECTOR Copy AFTER INSERT ON Person INTENTS(sys.View(Texts));
  );
  GRANT SELECT, INSERT, UPDATE ON ALL TABLES TO sys.WorkspaceOwner;
  ROLE Viewer;
  ROLE Limited;
  ${['Person', 'Post', 'Part', 'Sale', 'SaleItem'].map((name) => `GRANT SELECT ON TABLE ${name} TO Limited WHERE Text >= 'i';`).join(' ')}
  GRANT SELECT ON ALL VIEWS TO Limited WHERE Text >= 'i';
  GRANT EXECUTE ON ALL COMMANDS TO Limited;
  GRANT EXECUTE ON ALL QUERIES TO Limited;
  GRANT sys.BLOBUploader TO Limited;
${['Collection', 'GetCDoc', 'SqlQuery', 'State', 'Journal'].map((name) => `GRANT EXECUTE ON QUERY sys.${name} TO Limited;`).join(' ')}
  GRANT EXECUTE ON QUERY sys.DownloadBLOBAuthnz TO Limited;
  GRANT SELECT(Author) ON TABLE Post TO Viewer;
  GRANT SELECT ON ALL VIEWS TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL QUERIES TO sys.WorkspaceOwner;`;

const extensions = `
  export default {
    commands: { Sell() {}, Enrol({ args, records }) { records.create('shop.Person', { Text: args.Text }); } },
    queries: { Point: ({ args }) => [args] },
    projectors: {
      Copy({ event, views }) {
        for (const { record } of event.changes) views.put('shop.Texts', { Part: 1, No: event.offset, Text: record.Text });
      },
    },
  };`;

let app;
let shop;
const ids = {};

beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  shop = await app.newWorkspace();
  ids.photo = (await ok(shop.post('docs/shop.Person/blobs/Photo', 'hidden photo'))).BlobID;
  ids.person = await shop.create('shop.Person', { Text: 'hidden person', Photo: ids.photo });
  await shop.create('shop.Person', { Text: 'open person' });
  await ok(shop.patch(`docs/shop.Person/${ids.person}`, { Text: 'hidden person, renamed' }));
  await shop.command('shop.Enrol', { Text: 'hidden argument' });
  const Parts = [{ Text: 'open part' }, { Text: 'hidden part' }];
  ids.post = await shop.create('shop.Post', { Text: 'open post', Author: ids.person, About: ids.person, Parts });
  const Items = Parts.map((part, index) => ({ 'sys.ID': index + 2, ...part }));
  await shop.command('shop.Sell', { 'sys.ID': 1, Text: 'hidden sale', Items });
});
afterAll(() => app.close());

const post = (query) => shop.get(`docs/shop.Post/${ids.post}`, query);
const point = (query) => shop.get('queries/shop.Point', { args: { To: ids.person }, ...query });

/** Each with the status that it has once the rows are hidden. */
const READS = [
  ['a read by ID', () => shop.get(`docs/shop.Person/${ids.person}`), 404],
  ['a list', () => shop.get('cdocs/shop.Person'), 200],
  ['a page', () => shop.get('cdocs/shop.Person', { cursor: 'first', limit: 1 }), 200],
  ['a view', () => shop.get('views/shop.Texts', { where: { Part: 1 } }), 200],
  ['an included ref', () => post({ include: 'Author' }), 200],
  ['an included ref to any table', () => post({ include: 'About' }), 200],
  ['an included container', () => post({ include: 'Parts' }), 200],
  ["what a query's row includes", () => point({ include: 'To' }), 200],
  ['a file in a field', () => shop.get(`docs/shop.Person/${ids.person}/blobs/Photo`), 404],
  ['a file by its ID', () => sendV1(shop, 'GET', 'blob', `/${ids.photo}`), 404],
  ['sys.Collection', () => ask(shop, 'Collection', { Schema: 'shop.Person' }, ['Text']), 200],
  ['sys.GetCDoc', () => ask(shop, 'GetCDoc', { ID: ids.person }, ['Result']), 404],
  ['the children and xrefs of sys.GetCDoc', () => ask(shop, 'GetCDoc', { ID: ids.post }, ['Result']), 200],
  ['sys.SqlQuery', () => askSql(shop, 'SELECT * FROM shop.Person'), 200],
];

/** What tells of a row without showing it. */
const throughRefs = () => {
  const isSet = { $exists: true };
  return Promise.all([
    shop.list('shop.Post', { where: { 'Author.Text': isSet } }),
    shop.list('shop.Post', { where: { 'About.Text': isSet } }),
    shop.query('shop.Point', { To: ids.person }, { where: { 'To.Text': isSet } }),
  ]).then((lists) => lists.map((rows) => rows.length));
};
const count = async () => (await ok(shop.get('cdocs/shop.Person', { count: 1, limit: 1 }))).count;
const textsIn = (json) => [...new Set(JSON.stringify(json).match(/(open|hidden) \w+/g))].sort();

describe('without a condition', () => {
  test.each(READS)('%s shows the row', async (_, read) => {
    expect((await read()).text).toContain('hidden');
  });

  test('filters, counts and reports know of the rows', async () => {
    expect([await throughRefs(), await count()]).toEqual([[1, 1, 1], 3]);
    expect(textsIn(await stateOf(shop))).toContain('hidden part');
    expect(textsIn(await journalOf(shop))).toEqual(expect.arrayContaining(['hidden argument', 'hidden sale']));
  });
});

describe('with a condition on rows', () => {
  beforeAll(async () => {
    const owner = shop;
    shop = await app.member(owner, 'shop.Limited');
    return () => {
      shop = owner;
    };
  });

  test.each(READS)('%s hides the row', async (_, read, status) => {
    const answer = await read();
    expect([answer.status, answer.text]).toEqual([status, expect.not.stringContaining('hidden')]);
  });

  test('a ref to it stays an ID, and the other rows are still there', async () => {
    expect(await ok(post({ include: 'Author,About,Parts' }))).toMatchObject({
      Author: ids.person,
      About: ids.person,
      Parts: [{ Text: 'open part' }],
    });
    expect(await shop.list('shop.Person')).toMatchObject([{ Text: 'open person' }]);
  });

  test('it is not counted, and no filter finds it through a ref', async () => {
    expect([await throughRefs(), await count()]).toEqual([[0, 0, 0], 1]);
  });

  test('sys.State and sys.Journal show the other rows only', async () => {
    const open = ['open part', 'open person', 'open post'];
    expect([textsIn(await stateOf(shop)), textsIn(await journalOf(shop))]).toEqual([open, open]);
  });
});

test('a field that the caller may not read is unset in every row that the gate gives', async () => {
  const seen = [];
  const { present } = presenting;
  const spy = vi.spyOn(presenting, 'present').mockImplementation((scope, shape, rows) => {
    seen.push(...rows);
    return present(scope, shape, rows);
  });
  onTestFinished(() => spy.mockRestore());
  const viewer = await app.member(shop, 'shop.Viewer');
  seen.length = 0;
  await viewer.read('shop.Post', ids.post);
  await viewer.list('shop.Post');
  expect(seen.map(({ Text, Author }) => [Text, Author])).toEqual([
    [undefined, ids.person],
    [undefined, ids.person],
  ]);
});
