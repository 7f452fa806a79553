// Writes and filters agree on what is no value.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { clientAt, ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';

const FIELDS = 'Text varchar, Data bytes, Link ref, Qty int32, Flag bool';

const workspace = `
  TYPE Sample (No int32, ${FIELDS});
  TABLE Thing INHERITS sys.CDoc (Sample, File blob);
  TABLE Holder INHERITS sys.CDoc (No int32, Thing ref(Thing));
  VIEW Things (Part int32, No int32, ${FIELDS}, PRIMARY KEY ((Part), No)) AS RESULT OF Copy;
  VIEW Keys (Link ref, No int32, Text varchar, Qty int32, PRIMARY KEY ((Link), No, Text)) AS RESULT OF Copy;
  EXTENSION ENGINE BUILTIN (
    SYNC PROJECTOR Copy AFTER INSERT ON Thing INTENTS(sys.View(Things, Keys));
    QUERY AllThings RETURNS Sample;
  );
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT SELECT ON ALL VIEWS TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL QUERIES TO sys.WorkspaceOwner;`;

const extensions = `
  const own = (row) => Object.fromEntries(Object.entries(row).filter(([name]) => !/^sys|File/.test(name)));
  export default {
    projectors: { Copy({ event: { changes: [{ record }] }, views }) {
      views.put('shop.Things', { Part: 1, ...own(record) });
      views.put('shop.Keys', { Link: 0, No: record.No, Text: record.Text ?? '' });
    } },
    queries: { async *AllThings({ views }) {
      for await (const { Part, ...row } of views.read('shop.Things', { Part: 1 })) yield own(row);
    } },
  };`;

const EMPTY = { Text: '', Data: '', Link: 0, File: 0 };

let app, shop, filled;

/** Record 1 has nothing, 2 the empty values and zeroes, and 3 real values. */
beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  shop = await app.newWorkspace();
  const { BlobID: File } = await ok(shop.post('docs/shop.Thing/blobs/File', 'bytes'));
  const ids = [
    await shop.create('shop.Thing', { No: 1 }),
    await shop.create('shop.Thing', { No: 2, ...EMPTY, Qty: 0, Flag: false }),
  ];
  filled = { Text: 'a', Data: 'AA==', Link: ids[0], File };
  ids.push(await shop.create('shop.Thing', { No: 3, ...filled, Qty: 1, Flag: true }));
  for (const [index, Thing] of ids.entries()) await shop.create('shop.Holder', { No: index + 1, Thing });
});
afterAll(() => app.close());

const numbers = async (path, where) => (await ok(shop.get(path, { where, order: 'No' }))).results.map(({ No }) => No);

describe.each([
  ['a table', (name, test) => numbers('cdocs/shop.Thing', { [name]: test })],
  ['a path', (name, test) => numbers('cdocs/shop.Holder', { [`Thing.${name}`]: test })],
  ['a view', (name, test) => numbers('views/shop.Things', { Part: 1, [name]: test })],
  ['a query', (name, test) => numbers('queries/shop.AllThings', { [name]: test })],
])('in %s', (source, find) => {
  const hasFiles = source === 'a table' || source === 'a path';
  test.each(Object.entries(EMPTY).filter(([name]) => hasFiles || name !== 'File'))(
    '%s has no value whether that is written or sought as null or as %j',
    async (name, empty) => {
      for (const none of [null, empty]) {
        expect(await find(name, none)).toEqual([1, 2]);
        expect(await find(name, { $ne: none })).toEqual([3]);
        expect(await find(name, { $in: [none] })).toEqual([1, 2]);
        expect(await find(name, { $in: [none, filled[name]] })).toEqual([1, 2, 3]);
        expect(await find(name, { $nin: [none] })).toEqual([3]);
      }
      expect(await find(name, { $exists: false })).toEqual([1, 2]);
      expect(await find(name, { $exists: true })).toEqual([3]);
      expect(await find(name, { $nin: [filled[name]] })).toEqual([1, 2]);
      expect(await find(name, { $lte: filled[name] })).toEqual([3]);
    },
  );

  test.each([
    ['Qty', 0],
    ['Flag', false],
  ])('%s has a value if that is %j', async (name, zero) => {
    expect([await find(name, zero), await find(name, null)]).toEqual([[2], [1]]);
  });
});

test("an empty value in a view's key is found in both spellings, and lies in ranges", async () => {
  const find = (Link, Text) => numbers('views/shop.Keys', { Link, Text });
  expect([await find(0, ''), await find(null, null), await find({ $in: [0] }, { $lt: 'a' })]).toEqual(
    Array(3).fill([1, 2]),
  );
  expect(await find(0, { $exists: true })).toEqual([3]);
});

test.each(Object.entries(EMPTY))('API v1 finds %s without a value by null and by %j', async (field, empty) => {
  const v1 = clientAt(() => `${app.url}/api/${app.name}/${shop.wsid}`, shop.token);
  const find = async (expr, value) => {
    const body = {
      args: { Schema: 'shop.Thing' },
      elements: [{ fields: ['No', field] }],
      filters: [{ expr, args: { field, value } }],
    };
    return (await ok(v1.post('q.sys.Collection', body))).sections?.[0].elements.map((row) => row[0][0][0]);
  };
  for (const none of [null, empty]) expect([await find('eq', none), await find('notEq', none)]).toEqual([[1, 2], [3]]);
});
