/** Makes the requests that the blog's README gives for RealWorld's endpoints. */
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { verandaInProcess } from '../support/command-in-process.js';
import { temporaryFolder } from '../support/folders.js';
import { batch, expectRefused } from '../support/requests.js';
import { startApp } from '../support/server.js';

const EXAMPLE = 'examples/blog';
const ARTICLE = { include: 'Author,Taggings.Tag' };
const TEXT = { Description: 'In short', Body: 'At length' };
const PREFER = { Prefer: 'return=representation' };
let app, users;

beforeAll(async () => {
  app = await startApp(EXAMPLE);
  users = await Promise.all([app.user(), app.user(), app.user()]);
});
afterAll(() => app.close());

/** A new site with a reader who has no login, and three writers. `me` is the ID of a writer's profile. */
async function newSite() {
  const reader = (await app.newWorkspace('blog.SiteDescriptor')).as(undefined);
  const [ann, bob, cy] = await Promise.all(
    ['Ann', 'Bob', 'Cy'].map(async (Username, at) => {
      const writer = reader.as(users[at].token);
      return Object.assign(writer, { me: await writer.create('blog.Profile', { Username }), user: users[at] });
    }),
  );
  return { reader, ann, bob, cy };
}

const list = async (client, table, query) => (await ok(client.get(`docs/blog.${table}`, query))).results;
const create = (table, fields) => ({ op: 'create', table: `blog.${table}`, fields });
const upsert = (table, fields) => ({ op: 'upsert', table: `blog.${table}`, fields });
const ending = (table, fields) => upsert(table, { ...fields, 'sys.IsActive': false });
const tagsOf = ({ Taggings }) => Taggings.map(({ Tag }) => Tag.Name);

async function publish(writer, Title, tags = []) {
  app.clock.advance(1000);
  const changes = [
    create('Article', { 'sys.ID': 1, Author: writer.me, Title, ...TEXT }),
    ...tags.flatMap((Name, at) => [
      upsert('Tag', { 'sys.ID': at + 2, Name }),
      create('Tagging', { Article: 1, Tag: at + 2 }),
    ]),
  ];
  const { records } = await ok(writer.send('POST', 'batch', { body: { changes }, headers: PREFER }));
  return { ...records[0], id: records[0]['sys.ID'] };
}

describe('writing', () => {
  let reader, ann, bob, cy;
  beforeAll(async () => {
    ({ reader, ann, bob, cy } = await newSite());
  });

  test('a login has one profile, which it finds and edits', async () => {
    const where = { User: ann.user.profileWSID };
    await ok(batch(ann, upsert('Profile', { Bio: 'I write' })));
    expect(await list(ann, 'Profile', { where })).toMatchObject([{ Username: 'Ann', Bio: 'I write' }]);
    await expectRefused(ann.post('docs/blog.Profile', { Username: 'Ann2' }), 409, 'unique_violation');
    await expectRefused(bob.patch(`docs/blog.Profile/${bob.me}`, { Username: 'ANN' }), 409, 'unique_violation');
    await expectRefused(bob.patch(`docs/blog.Profile/${ann.me}`, { Bio: 'Mine' }), 403, 'rule_not_met');
    expect(await list(bob, 'Profile', { where })).toEqual([]);
    const [profile] = await list(reader, 'Profile', { where: { Username: 'ann' } });
    expect(profile).toMatchObject({ Username: 'Ann', Following: false });
    expect(profile).not.toHaveProperty('User');
  });

  test('an article gets a slug of its own, which follows its title', async () => {
    const [first, second] = [await publish(ann, 'Crème brûlée, twice!'), await publish(bob, 'Crème  Brûlée twice')];
    expect([first.Slug, second.Slug]).toEqual(['crème-brûlée-twice', `crème-brûlée-twice-${second.id}`]);
    expect((await publish(ann, '?!')).Slug).toBe('article');
    const edited = async (body) =>
      (await ok(ann.send('PATCH', `docs/blog.Article/${first.id}`, { body, headers: PREFER }))).record;
    app.clock.advance(1000);
    expect(await edited({ Title: 'Crème brûlée twice' })).toMatchObject({
      Slug: first.Slug,
      CreatedAt: first.CreatedAt,
      UpdatedAt: app.clock.now(),
    });
    expect(await edited({ Title: 'Flan' })).toMatchObject({ Slug: 'flan' });
    await expectRefused(ann.patch(`docs/blog.Article/${first.id}`, { Slug: 'mine' }), 403, 'not_granted');
  });

  test('two articles of one batch get different slugs, and one without a title is refused for that', async () => {
    const twin = create('Article', { Author: ann.me, Title: 'Twin', ...TEXT });
    await ok(batch(ann, twin, twin));
    const refusal = await expectRefused(ann.post('docs/blog.Article', { Author: ann.me, ...TEXT }), 400, 'required');
    expect(refusal.field).toBe('Title');
  });

  test("nobody writes in another's name, or changes what another wrote", async () => {
    const { id: Article } = await publish(ann, 'Mine', ['own']);
    const [{ 'sys.ID': tagging, Tag }] = await list(ann, 'Tagging', { where: { Article } });
    const comment = await ann.create('blog.Comment', { Article, Author: ann.me, Body: 'First' });
    for (const send of [
      () => bob.post('docs/blog.Article', { Author: ann.me, Title: 'Forged', ...TEXT }),
      () => bob.patch(`docs/blog.Article/${Article}`, { Body: 'Defaced' }),
      () => bob.delete(`docs/blog.Article/${Article}`),
      () => bob.post('docs/blog.Tagging', { Article, Tag }),
      () => bob.delete(`docs/blog.Tagging/${tagging}`),
      () => bob.post('docs/blog.Comment', { Article, Author: ann.me, Body: 'Forged' }),
      () => bob.delete(`docs/blog.Comment/${comment}`),
      () => bob.post('docs/blog.Favorite', { Article, Profile: ann.me }),
    ])
      await expectRefused(send(), 403, 'rule_not_met');
    await expectRefused(ann.patch(`docs/blog.Article/${Article}`, { Author: bob.me }), 403, 'not_granted');
    await expectRefused(bob.patch(`docs/blog.Tag/${Tag}`, { Name: 'rude' }), 403, 'not_granted');
    expect((await reader.post('docs/blog.Comment', { Article, Author: ann.me, Body: 'Hi' })).status).toBe(401);
  });

  test('comments are added, read without a login, and deleted', async () => {
    const { id: Article, Slug } = await publish(ann, 'Discuss');
    const comments = () => list(reader, 'Comment', { where: { 'Article.Slug': Slug }, include: 'Author' });
    const id = await bob.create('blog.Comment', { Article, Author: bob.me, Body: 'Well said' });
    expect(await comments()).toMatchObject([{ Body: 'Well said', Author: { Username: 'Bob' } }]);
    await ok(bob.delete(`docs/blog.Comment/${id}`));
    expect(await comments()).toEqual([]);
  });

  test('a favourite counts once, and is marked only for its owner', async () => {
    const { id: Article } = await publish(ann, 'Likeable');
    const seenBy = (client) => client.read('blog.Article', Article, { keys: 'FavoritesCount,Favorited' });
    for (const fan of [bob, bob, cy]) await ok(batch(fan, upsert('Favorite', { Article, Profile: fan.me })));
    expect(await seenBy(bob)).toEqual({ FavoritesCount: 2, Favorited: true });
    expect(await seenBy(reader)).toEqual({ FavoritesCount: 2, Favorited: false });
    await expectRefused(batch(ann, ending('Favorite', { Article, Profile: bob.me })), 403, 'rule_not_met');
    await ok(batch(bob, ending('Favorite', { Article, Profile: bob.me })));
    expect(await seenBy(bob)).toEqual({ FavoritesCount: 1, Favorited: false });
    await expectRefused(batch(bob, ending('Favorite', { Article, Profile: bob.me })), 403, 'invalid_activation');
    await ok(batch(bob, upsert('Favorite', { Article, Profile: bob.me })));
  });

  test('a deleted article takes its comments, favourites and taggings along, and frees its slug', async () => {
    const { id: Article } = await publish(ann, 'Regret', ['oops']);
    await bob.create('blog.Comment', { Article, Author: bob.me, Body: 'Hm' });
    await bob.create('blog.Favorite', { Article, Profile: bob.me });
    await ok(ann.delete(`docs/blog.Article/${Article}`));
    await expectRefused(reader.get(`docs/blog.Article/${Article}`), 404, 'record_not_found');
    for (const table of ['Comment', 'Favorite', 'Tagging'])
      expect(await list(bob, table, { where: { Article } })).toEqual([]);
    expect(await list(reader, 'Tag', { where: { Name: 'oops' } })).toMatchObject([{ Articles: 0 }]);
    await expectRefused(
      bob.post('docs/blog.Comment', { Article, Author: bob.me, Body: '?' }),
      400,
      'invalid_reference',
    );
    expect((await publish(ann, 'Regret')).Slug).toBe('regret');
  });
});

describe('reading', () => {
  let reader, ann, bob, cy;
  beforeAll(async () => {
    ({ reader, ann, bob, cy } = await newSite());
    const { id: Article } = await publish(ann, 'Dragons', ['fantasy', 'pets']);
    await publish(bob, 'Cats', ['PETS']);
    await publish(ann, 'Dogs', ['pets', 'walks', 'fantasy']);
    await cy.create('blog.Favorite', { Article, Profile: cy.me });
  });

  const titles = async (client, where) =>
    (await list(client, 'Article', { ...ARTICLE, where, order: '-CreatedAt' })).map(({ Title }) => Title);

  test('an article is found by its slug, with its author and tags', async () => {
    const [article] = await list(reader, 'Article', { ...ARTICLE, where: { Slug: 'dragons' } });
    expect(article).toMatchObject({ ...TEXT, FavoritesCount: 1, Author: { Username: 'Ann', Following: false } });
    expect(tagsOf(article)).toEqual(['fantasy', 'pets']);
  });

  test('articles are paged, newest first, with their number', async () => {
    const page = { order: '-CreatedAt', limit: 1, skip: 1, count: 1, keys: 'Title' };
    expect(await ok(reader.get('docs/blog.Article', page))).toEqual({ results: [{ Title: 'Cats' }], count: 3 });
  });

  test('articles are filtered by tag, author and who likes them, and searched', async () => {
    expect(await titles(reader, { Taggings: { $some: { 'Tag.Name': 'fantasy' } } })).toEqual(['Dogs', 'Dragons']);
    expect(await titles(reader, { 'Author.Username': 'bob' })).toEqual(['Cats']);
    expect(await titles(reader, { Favorites: { $some: { 'Profile.Username': 'cy' } } })).toEqual(['Dragons']);
    expect(await list(reader, 'Article', { search: 'drag', keys: 'Title' })).toEqual([{ Title: 'Dragons' }]);
  });

  test('the feed has the articles of those whom the caller follows, which nobody else sees', async () => {
    const feed = (client) => titles(client, { 'Author.Following': true });
    await ok(batch(cy, upsert('Follow', { Profile: ann.me })));
    expect([await feed(cy), await feed(bob), await feed(reader)]).toEqual([['Dogs', 'Dragons'], [], []]);
    expect(await cy.read('blog.Profile', ann.me)).toMatchObject({ Following: true });
    expect(await list(ann, 'Follow')).toEqual([]);
    await expectRefused(cy.post('docs/blog.Follow', { Profile: cy.me }), 403, 'rule_not_met');
    const forged = { Profile: ann.me, Follower: bob.user.profileWSID };
    await expectRefused(cy.post('docs/blog.Follow', forged), 403, 'not_granted');
    await ok(batch(cy, ending('Follow', { Profile: ann.me })));
    expect(await feed(cy)).toEqual([]);
  });

  test('the popular tags come first', async () => {
    const popular = { where: { Articles: { $gt: 0 } }, order: '-Articles', limit: 2, keys: 'Name,Articles' };
    expect(await list(reader, 'Tag', popular)).toEqual([
      { Name: 'pets', Articles: 3 },
      { Name: 'fantasy', Articles: 2 },
    ]);
  });
});

test('the schema compiles without a warning, and extensions.gen.ts is what `veranda types` writes', async () => {
  const copy = temporaryFolder();
  const file = 'blog/extensions.gen.ts';
  cpSync(EXAMPLE, copy, { recursive: true });
  rmSync(join(copy, file));
  expect(await verandaInProcess(['types', copy])).toMatchObject({ code: 0, stderr: '' });
  expect(readFileSync(join(EXAMPLE, file), 'utf8'), `Run: veranda types ${EXAMPLE}`).toBe(
    readFileSync(join(copy, file), 'utf8'),
  );
});
