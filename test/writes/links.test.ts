// ON DELETE, upserts, and writes that answer with their records.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { batch, creation, expectRefused } from '../support/requests.js';
import { startApp } from '../support/server.js';

const workspace = `
  TABLE Post INHERITS sys.CDoc (Slug varchar COLLATE NOCASE, Code varchar, Title varchar, Extra json, UNIQUE NULLS DISTINCT (Slug), UNIQUE NULLS DISTINCT (Code));
  TABLE Reply INHERITS sys.CDoc (Post ref(Post) ON DELETE CASCADE, To ref(Reply) ON DELETE CASCADE);
  TABLE Pin INHERITS sys.CDoc (Post ref(Post) ON DELETE CASCADE, Reply ref(Reply) ON DELETE RESTRICT);
  TABLE Menu INHERITS sys.CDoc (Top ref(Post) ON DELETE SET NULL, Changed timestamp ON UPDATE NOW);
  TABLE Tag INHERITS sys.CDoc (Name varchar NOT NULL, UNIQUE (Name));
  TABLE Tagging INHERITS sys.CDoc (Post ref(Post) NOT NULL, Tag ref(Tag) NOT NULL, UNIQUE (Post, Tag));
  TYPE Target (Post ref(Post), Count int32);
  EXTENSION ENGINE BUILTIN (COMMAND Flood(Target); COMMAND Retire(Target));
  GRANT SELECT, INSERT, UPDATE, ACTIVATE, DEACTIVATE ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;
  ROLE Guesser;
  GRANT SELECT(Title), UPDATE(Title) ON TABLE Post TO Guesser;
  GRANT SELECT(Slug) ON TABLE Post TO Guesser WHERE Title = 'shown';
  ROLE Remover;
  GRANT DEACTIVATE, INSERT ON TABLE Post TO Remover;`;

const extensions = `export default { commands: {
  Flood({ args, records }) { for (let at = 0; at < args.Count; at++) records.create('shop.Reply', { Post: args.Post }); },
  Retire({ args, records }) { records.update('shop.Post', args.Post, { 'sys.IsActive': false }); },
} };`;

let app;
let shop;

beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  shop = await app.newWorkspace();
});
afterAll(() => app.close());

const isActive = async (table, id) => (await shop.read(`shop.${table}`, id))['sys.IsActive'];

async function thread() {
  const post = await shop.create('shop.Post', {});
  const first = await shop.create('shop.Reply', { Post: post });
  return { post, first, second: await shop.create('shop.Reply', { To: first }) };
}

describe('ON DELETE', () => {
  test('cascades through chains and circles, and unsets refs, whatever the grants of the caller', async () => {
    const [{ post, first, second }, other] = [await thread(), await thread()];
    await ok(shop.patch(`docs/shop.Reply/${first}`, { To: second }));
    const [menu, oldMenu] = [
      await shop.create('shop.Menu', { Top: post }),
      await shop.create('shop.Menu', { Top: post }),
    ];
    await ok(shop.delete(`docs/shop.Menu/${oldMenu}`));
    await ok((await app.member(shop, 'shop.Remover')).delete(`docs/shop.Post/${post}`));
    expect(await Promise.all([first, second, other.second].map((id) => isActive('Reply', id)))).toEqual([
      false,
      false,
      true,
    ]);
    expect(await shop.read('shop.Menu', menu, { keys: 'Top,Changed' })).toEqual({ Changed: app.clock.now() });
    expect(await shop.read('shop.Menu', oldMenu, { keys: 'Top' })).toEqual({});
  });

  test("acts on a command's deactivation too", async () => {
    const { post, second } = await thread();
    await shop.command('shop.Retire', { Post: post });
    expect(await isActive('Reply', second)).toBe(false);
  });

  test('RESTRICT refuses it all, unless what refers goes too', async () => {
    const { post, first, second } = await thread();
    const pin = await shop.create('shop.Pin', { Reply: second });
    await expectRefused(shop.delete(`docs/shop.Post/${post}`), 409, 'still_referenced', /Reply of an active shop.Pin/);
    expect([await isActive('Post', post), await isActive('Reply', first)]).toEqual([true, true]);
    await ok(shop.patch(`docs/shop.Pin/${pin}`, { Post: post }));
    await ok(shop.delete(`docs/shop.Post/${post}`));
  });

  test('such a ref takes no inactive target, on a create, an update or an activation', async () => {
    const { post, first } = await thread();
    const removal = { op: 'deactivate', table: 'shop.Post', id: post };
    await expectRefused(batch(shop, creation('Reply', { Post: post }), removal), 400, 'invalid_reference', /active/);
    await ok(batch(shop, removal));
    const menu = await shop.create('shop.Menu', {});
    await expectRefused(shop.patch(`docs/shop.Menu/${menu}`, { Top: post }), 400, 'invalid_reference', /active/);
    await expectRefused(
      shop.patch(`docs/shop.Reply/${first}`, { 'sys.IsActive': true }),
      400,
      'invalid_reference',
      /active/,
    );
  });

  test('sees the records that share its commit', async () => {
    const post = await shop.create('shop.Post', {});
    const reply = () => shop.post('docs/shop.Reply', { Post: post });
    await Promise.all([reply(), reply(), reply(), ok(shop.delete(`docs/shop.Post/${post}`)), reply(), reply()]);
    expect(await shop.list('shop.Reply', { where: { Post: post, 'sys.IsActive': true } })).toEqual([]);
  });

  test('changes at most 10,000 records', async () => {
    const post = await shop.create('shop.Post', {});
    for (let round = 0; round < 10; round++) await shop.command('shop.Flood', { Post: post, Count: 1000 });
    await expectRefused(shop.delete(`docs/shop.Post/${post}`), 400, 'limit_exceeded', /10000 records/);
  });
});

describe('an upsert', () => {
  const upsert = (table, fields, by = undefined) => ({ op: 'upsert', table: `shop.${table}`, fields, by });

  test('creates once and updates afterwards, also when many come at once', async () => {
    const answers = await Promise.all(
      ['a', 'b', 'c'].map((Title) => ok(batch(shop, upsert('Post', { Slug: 'once', Title })))),
    );
    expect(new Set(answers.map(({ newIDs }) => newIDs[1])).size).toBe(1);
    await ok(
      shop.post(
        'batch',
        '{"changes":[{"op":"upsert","table":"shop.Post","fields":{"Slug":"ÓNCE","Extra":0.12345678901234567890123}}]}',
      ),
    );
    expect((await shop.get('cdocs/shop.Post', { where: { Slug: 'once' }, keys: 'Slug,Extra' })).text).toBe(
      '{"results":[{"Slug":"once","Extra":0.12345678901234567890123}]}',
    );
  });

  test('is numbered either way, so that later changes can refer to its record', async () => {
    const post = await shop.create('shop.Post', {});
    const tagged = (raw) => [
      upsert('Tag', { 'sys.ID': raw, Name: 'news' }),
      upsert('Tagging', { Post: post, Tag: raw }),
    ];
    const send = () => ok(batch(shop, ...tagged(8), ...tagged(9)));
    expect((await send()).newIDs).toEqual((await send()).newIDs);
    expect(await shop.list('shop.Tagging', { where: { Post: post } })).toHaveLength(1);
  });

  test('finds a record that an earlier change of its batch has made', async () => {
    const twice = [{ Title: 'first', Code: 'kept' }, { Title: 'second' }].map((fields) =>
      upsert('Post', { Slug: 'twice', ...fields }, ['Slug']),
    );
    const { newIDs } = await ok(batch(shop, ...twice));
    expect(await shop.read('shop.Post', newIDs[2])).toMatchObject({
      'sys.ID': newIDs[1],
      Title: 'second',
      Code: 'kept',
    });
    const inactive = [upsert('Tag', { Name: 'off' }), upsert('Tag', { Name: 'off', 'sys.IsActive': false })];
    await expectRefused(batch(shop, ...inactive), 403, 'invalid_activation');
  });

  test('tells nothing of values that the caller may not read', async () => {
    await shop.create('shop.Post', { Slug: 'secret', Code: 'secret', Title: 'hidden' });
    const guesser = await app.member(shop, 'shop.Guesser');
    for (const name of ['Slug', 'Code']) {
      const guess = (value) => expectRefused(batch(guesser, upsert('Post', { [name]: value })), 403, 'not_granted');
      expect(await guess('secret')).toEqual(await guess('wrong'));
    }
    await shop.create('shop.Post', { Slug: 'open', Title: 'shown' });
    await ok(batch(guesser, upsert('Post', { Slug: 'open', Title: 'changed' })));
  });

  test('passes over an inactive record', async () => {
    const id = await shop.create('shop.Tag', { Name: 'old' });
    const { newIDs } = await ok(
      batch(shop, { op: 'deactivate', table: 'shop.Tag', id }, upsert('Tag', { Name: 'old' })),
    );
    expect(newIDs[1]).toBeGreaterThan(id);
  });

  test('needs one UNIQUE to go by, and the grant for what it turns out to do', async () => {
    await expectRefused(batch(shop, upsert('Menu', {})), 400, 'invalid_value', /has none/);
    await expectRefused(batch(shop, upsert('Post', { Title: 'x' })), 400, 'invalid_value', /\(Slug\) or \(Code\)/);
    await expectRefused(batch(shop, upsert('Post', { Slug: 's', Code: 'c' })), 400, 'invalid_value', /"by"/);
    await expectRefused(batch(shop, upsert('Post', { Title: 'x' }, ['Title'])), 400, 'invalid_value', /"by" must/);
    const remover = await app.member(shop, 'shop.Remover');
    await ok(batch(remover, upsert('Post', { Slug: 's', Code: 'c' }, ['Code'])));
    await expectRefused(batch(remover, upsert('Post', { Code: 'c' })), 403, 'not_granted', /UPDATE/);
  });
});

test('with Prefer, a write answers with its records, also when it is repeated', async () => {
  const headers = { Prefer: 'wait=1, return=representation', 'Idempotency-Key': 'first' };
  const create = () => shop.send('POST', 'docs/shop.Post', { body: { Title: 'New' }, headers });
  const [answer, again] = [await create(), await create()];
  expect(answer.body.record).toEqual(await shop.read('shop.Post', answer.body.newIDs[1]));
  expect([again.body, answer.headers.get('Preference-Applied')]).toEqual([answer.body, 'return=representation']);

  const changes = [
    creation('Tag', { Name: 'both' }),
    { op: 'deactivate', table: 'shop.Post', id: answer.body.newIDs[1] },
  ];
  const send = (client, body) =>
    ok(client.send('POST', 'batch', { body, headers: { Prefer: 'return=representation' } }));
  expect((await send(shop, { changes })).records).toMatchObject([
    { Name: 'both' },
    { Title: 'New', 'sys.IsActive': false },
  ]);
  expect((await send(await app.member(shop, 'shop.Remover'), { changes: [creation('Post', {})] })).records).toEqual([
    null,
  ]);
  expect(await ok(shop.post('docs/shop.Post', {}))).not.toHaveProperty('record');
});
