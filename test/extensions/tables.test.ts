// Lists and counts in code, code that acts as its caller, triggers, and deleting from views.
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { veranda } from '../support/command.js';
import { writeApp } from '../support/folders.js';
import { batch, creation, expectRefused } from '../support/requests.js';
import { startApp } from '../support/server.js';
import { storeFlags } from '../support/stores.js';
import { call } from '../v1/reports/shop.js';

const workspace = `
  TABLE Post INHERITS sys.CDoc (
    Author user DEFAULT CURRENT_USER, Slug varchar NOT NULL, Title varchar NOT NULL, Price currency,
    Replies int32 AS COUNT(Answers), UNIQUE (Slug), SEARCH (Title)
  );
  TABLE Reply INHERITS sys.CDoc (Post ref(Post) NOT NULL REVERSE Answers ON DELETE CASCADE, Text varchar);
  VIEW Live (Part int32, Post int64, Others int32, offs int64, PRIMARY KEY ((Part), Post)) AS RESULT OF Track;
  EXTENSION ENGINE BUILTIN (
    COMMAND Run(any) RETURNS any;
    QUERY Look(any) RETURNS any;
    SYNC PROJECTOR Track AFTER INSERT OR UPDATE ON Post INTENTS(sys.View(Live));
    TRIGGER MakeSlug BEFORE INSERT OR UPDATE ON Post;
    TRIGGER Censor BEFORE UPDATE ON Reply;
  );
  ROLE Writer;
  GRANT SELECT, INSERT(Title, Price), UPDATE(Title), DEACTIVATE ON TABLE Post TO Writer WHERE Author = CURRENT_USER AND Slug <> 'admin';
  GRANT SELECT ON VIEW Live TO Writer;
  GRANT EXECUTE ON ALL COMMANDS TO Writer;
  GRANT EXECUTE ON ALL QUERIES TO Writer;
  GRANT EXECUTE ON COMMAND sys.CUD TO Writer;`;

const extensions = `
  import { VerandaError } from 'veranda';
  /** Each step is a method of records with its arguments. Text such as "$0" stands for the result of an earlier one. */
  async function run({ args, records }) {
    const results = [];
    for (const [method, ...given] of args.steps) {
      const filled = JSON.parse(JSON.stringify(given).replace(/"\\$(\\d)"/g, (_, at) => results[at]));
      results.push((await (args.asCaller ? records.asCaller : records)[method](...filled)) ?? null);
    }
    return { results, prices: results.flat().map((result) => typeof result?.Price) };
  }
  export default {
    commands: { Run: run },
    queries: { Look: async (context) => [await run(context)] },
    projectors: {
      async Track({ event, records, views }) {
        for (const { record } of event.changes.filter(({ table }) => table === 'shop.Post')) {
          const key = { Part: 1, Post: record['sys.ID'] };
          const Others = await records.count('shop.Post', { where: { id: { $lte: key.Post } } });
          if (record['sys.IsActive']) views.put('shop.Live', { ...key, Others, offs: event.offset });
          else views.delete('shop.Live', key);
        }
      },
    },
    triggers: {
      async MakeSlug({ record, before, uniques }) {
        if (record.Title === 'forbidden') throw new VerandaError(422, 'No such titles', { field: 'Title' });
        if (record.Title === 'broken') record['sys.IsActive'] = false;
        if (record.Title === before?.Title || !record.Title) return;
        const slug = record.Title.toLowerCase().replaceAll(' ', '-');
        record.Slug = (await uniques.find('shop.Post', { Slug: slug })) ? slug + '-' + record['sys.ID'] : slug;
      },
      Censor: ({ record }) => (record['sys.IsActive'] ? undefined : { Text: null }),
    },
  };`;

let app, store, ann, bob, system;

beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
});
beforeEach(async () => {
  store = await app.newWorkspace();
  [ann, bob] = await Promise.all([app.member(store, 'shop.Writer'), app.member(store, 'shop.Writer')]);
  system = app.workspace(store.wsid, app.systemToken());
});
afterAll(() => app.close());

const send = (steps, asCaller = false) => ann.post('commands/shop.Run', { args: { steps, asCaller } });
const run = async (steps, asCaller = false) => (await ok(send(steps, asCaller))).result.results;

describe('records.list and records.count', () => {
  test('take the constraints of the API, without grants, and give values as code has them', async () => {
    await bob.create('shop.Post', { Title: 'Cheap paper', Price: 1 });
    await bob.create('shop.Post', { Title: 'Dear paper', Price: 9 });
    const steps = [
      ['list', 'shop.Post', { search: 'paper', order: ['-Price'], limit: 1, keys: 'Title,Price' }],
      ['count', 'shop.Post', { where: { Price: { $lt: 5 } } }],
    ];
    expect(await ann.query('shop.Look', { steps })).toEqual([
      { results: [[{ Title: 'Dear paper', Price: 9 }], 1], prices: ['bigint', 'undefined'] },
    ]);
  });

  test("see a command's own writes, in filters, order, search, computed fields and include", async () => {
    const [first, second] = [
      await ann.create('shop.Post', { Title: 'One' }),
      await ann.create('shop.Post', { Title: 'Two' }),
    ];
    const moved = await system.create('shop.Reply', { Post: first, Text: 'moved' });
    const results = await run([
      ['create', 'shop.Post', { Title: 'Three' }],
      ['update', 'shop.Reply', moved, { Post: second }],
      ['update', 'shop.Post', first, { Title: 'Renamed' }],
      ['create', 'shop.Reply', { Post: '$0', Text: 'new' }],
      ['create', 'shop.Reply', { Post: '$0', Text: 'newer' }],
      ['list', 'shop.Post', { order: '-Replies', include: 'Answers', keys: 'Title,Answers.Text' }],
      ['list', 'shop.Post', { where: { Replies: { $gt: 0 } }, skip: 1, limit: 1, keys: 'Title' }],
      ['count', 'shop.Post', { search: 'one' }],
      ['count', 'shop.Post', { search: 'renam' }],
      ['count', 'shop.Reply', { where: { 'Post.Title': 'Two' } }],
      ['get', 'shop.Post', '$0'],
    ]);
    expect(results.slice(5)).toEqual([
      [
        { Title: 'Three', Answers: [{ Text: 'new' }, { Text: 'newer' }] },
        { Title: 'Two', Answers: [{ Text: 'moved' }] },
        { Title: 'Renamed', Answers: [] },
      ],
      [{ Title: 'Three' }],
      0,
      1,
      1,
      expect.objectContaining({ Replies: 2, Author: ann.user.profileWSID }),
    ]);
  });

  test('refuse a faulty query', async () => {
    await expectRefused(send([['list', 'shop.Post', { filter: {} }]]), 500, 'internal_error', /with filter/);
    await expectRefused(send([['list', 'shop.Post', { limit: -1 }]]), 400, 'invalid_value', /limit/);
    await expectRefused(send([['count', 'shop.Post', { where: { Nope: 1 } }]]), 400, 'unknown_field');
  });
});

test("records.asCaller keeps to the caller's grants and rules", async () => {
  const [own, other] = [
    await ann.create('shop.Post', { Title: 'Own' }),
    await bob.create('shop.Post', { Title: 'Other' }),
  ];
  const reads = [
    ['list', 'shop.Post', { keys: 'Title' }],
    ['count', 'shop.Post'],
    ['find', 'shop.Post', other],
  ];
  expect(await run(reads, true)).toEqual([[{ Title: 'Own' }], 1, null]);
  await expectRefused(send([['count', 'shop.Reply']], true), 403, 'not_granted');
  await expectRefused(send([['update', 'shop.Post', other, { Title: 'Taken' }]], true), 404, 'record_not_found');
  await expectRefused(send([['update', 'shop.Post', own, { Price: 1 }]], true), 403, 'not_granted');
  await expectRefused(send([['create', 'shop.Post', { Title: 'Admin' }]], true), 403, 'rule_not_met');
  await run(
    [
      ['update', 'shop.Post', own, { Title: 'Changed' }],
      ['create', 'shop.Post', { Title: 'More' }],
    ],
    true,
  );
  await run([['update', 'shop.Post', other, { Title: 'Taken' }]]);
});

describe('a trigger', () => {
  test('fills a field that the caller may not write, on every route', async () => {
    const id = await ann.create('shop.Post', { Title: 'First post' });
    await ok(batch(ann, creation('Post', { Title: 'Twin' }), creation('Post', { Title: 'Twin' })));
    await ok(call(ann, 'c.sys.CUD', { cuds: [{ fields: { 'sys.ID': 1, 'sys.QName': 'shop.Post', Title: 'By v1' } }] }));
    await run([['create', 'shop.Post', { Title: 'By code' }]]);
    await ok(ann.patch(`docs/shop.Post/${id}`, { Title: 'Renamed post' }));
    expect((await ann.list('shop.Post')).map(({ Slug }) => Slug)).toEqual([
      'renamed-post',
      'twin',
      `twin-${id + 2}`,
      'by-v1',
      'by-code',
    ]);
  });

  test('may refuse, and what it leaves must still meet NOT NULL and the rules', async () => {
    const refusal = await expectRefused(batch(ann, creation('Post', { Title: 'forbidden' })), 422, 'unprocessable');
    expect(refusal.field).toBe('changes[0].fields.Title');
    expect(await expectRefused(ann.post('docs/shop.Post', {}), 400, 'required')).toMatchObject({ field: 'Title' });
    await expectRefused(ann.post('docs/shop.Post', { Title: 'Admin' }), 403, 'rule_not_met');
    await expectRefused(ann.post('docs/shop.Post', { Title: 'broken' }), 500, 'internal_error', /sys.IsActive/);
    expect(await system.list('shop.Post')).toEqual([]);
  });

  test('sees what ON DELETE deactivates', async () => {
    const post = await ann.create('shop.Post', { Title: 'Post' });
    const reply = await system.create('shop.Reply', { Post: post, Text: 'rude' });
    await ok(ann.delete(`docs/shop.Post/${post}`));
    expect(await system.read('shop.Reply', reply, { keys: 'Text,sys.IsActive' })).toEqual({ 'sys.IsActive': false });
  });
});

test('a projector counts records and deletes rows of its view, also in a rebuild', async () => {
  const ids = [];
  for (const Title of ['a', 'b', 'c']) ids.push(await ann.create('shop.Post', { Title }));
  await ok(ann.delete(`docs/shop.Post/${ids[1]}`));
  const rows = () => ann.view('shop.Live', { where: { Part: 1 }, keys: 'Post,Others' });
  const expected = [
    { Post: ids[0], Others: 1 },
    { Post: ids[2], Others: 3 },
  ];
  expect(await rows()).toEqual(expected);
  await app.close();
  expect(
    await veranda(['migrate', app.folder, '--rebuild', 'shop.Live', '--yes', ...storeFlags(app.store)]),
  ).toMatchObject({ code: 0 });
  await app.restart();
  expect(await rows()).toEqual(expected);
});
