import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { expectRefused, totals } from '../support/requests.js';
import { journalOf, sendV1 } from '../v1/reports/shop.js';
import { newDesk, startDesk } from './desk.js';

let app, agent, ann, bob, own, watched, other;

beforeAll(async () => {
  app = await startDesk();
  ({ agent, ann, bob } = await newDesk(app));
  const Steps = [{ Text: 'secret step' }];
  own = await ann.create('shop.Ticket', { Subject: 'Printer', Body: 'paper jam' });
  watched = await bob.create('shop.Ticket', { Subject: 'Écran', Body: 'secret jam' });
  other = await bob.create('shop.Ticket', { Subject: 'secret', Body: 'jam', Steps });
  for (const [id, Hours] of [
    [own, 2],
    [watched, 30],
    [other, 400],
  ])
    await ok(agent.patch(`docs/shop.Ticket/${id}`, { Hours }));
  await agent.create('shop.Watcher', { Ticket: watched, Who: ann.user.profileWSID });
  for (const Ticket of [own, other]) {
    await agent.create('shop.Note', { Ticket, Text: Ticket === own ? 'on it' : 'secret note' });
    await agent.create('shop.Note', { Ticket, Text: 'secret remark', Internal: true });
  }
});
afterAll(() => app.close());

const ids = async (query, client = ann) => (await client.list('shop.Ticket', query)).map((row) => row['sys.ID']);

test('a customer lists their own tickets and those that they watch', async () => {
  expect(await ids()).toEqual([own, watched]);
  expect(await ids({}, bob)).toEqual([watched, other]);
  expect(await ids({}, agent)).toEqual([own, watched, other]);
  expect((await ok(ann.get('docs/shop.Ticket', { count: 1, limit: 1 }))).count).toBe(2);
});

test('a hidden record is answered just as one that does not exist', async () => {
  const answer = async (id) => (await ann.get(`docs/shop.Ticket/${id}`)).text.replace(String(id), 'ID');
  await expectRefused(ann.get(`docs/shop.Ticket/${other}`), 404, 'record_not_found');
  expect(await answer(other)).toBe(await answer(999_999));
});

describe('a field that a row does not show', () => {
  test('is left out of that row alone', async () => {
    expect(await ann.list('shop.Ticket', { keys: 'Subject,Body,Hours' })).toEqual([
      { Subject: 'Printer', Body: 'paper jam', Hours: 2 },
      { Subject: 'Écran' },
    ]);
  });

  test('counts as unset in where, order, search and totals', async () => {
    expect(await ids({ where: { Hours: { $gt: 0 } } })).toEqual([own]);
    expect(await ids({ where: { Hours: null } })).toEqual([watched]);
    expect(await ids({ where: { Body: { $contains: 'jam' } } })).toEqual([own]);
    expect(await ids({ order: 'Hours' })).toEqual([watched, own]);
    expect(await ids({ search: 'jam' })).toEqual([own]);
    expect(await ids({ search: 'ecran' })).toEqual([watched]);
    expect(await totals(ann, 'Ticket', { sum: 'Hours', max: 'Hours' })).toEqual([
      { by: {}, count: 2, sum: { Hours: 2 }, max: { Hours: 2 } },
    ]);
  });

  test('pages in that order too', async () => {
    const query = { order: 'Hours', limit: 1, keys: 'id' };
    const first = await ok(ann.get('docs/shop.Ticket', { ...query, cursor: 'first' }));
    const second = await ok(ann.get('docs/shop.Ticket', { ...query, cursor: first.nextCursor }));
    expect([first.results, second]).toEqual([[{ id: watched }], { results: [{ id: own }] }]);
  });
});

test('a nested record is hidden with its parent, at any depth', async () => {
  const [step] = await agent
    .list('shop.Ticket', { where: { id: other }, include: 'Steps' })
    .then(([{ Steps }]) => Steps);
  const address = { 'sys.ParentID': step['sys.ID'], 'sys.Container': 'Checks' };
  const mark = await agent.create('shop.Mark', { ...address, Text: 'secret mark' });
  for (const [table, id] of [
    ['Step', step['sys.ID']],
    ['Mark', mark],
  ]) {
    expect((await ok(ann.get(`docs/shop.${table}`))).results).toEqual([]);
    expect((await ok(bob.get(`docs/shop.${table}`))).results).toHaveLength(1);
    await expectRefused(ann.patch(`docs/shop.${table}/${id}`, { Text: 'mine' }), 404, 'record_not_found');
  }
});

test('include and $some go only as far as the caller may read', async () => {
  expect(await ann.list('shop.Ticket', { include: 'Notes', keys: 'Replies,Notes.Text' })).toEqual([
    { Replies: 1, Notes: [{ Text: 'on it' }] },
    { Replies: 0, Notes: [] },
  ]);
  const internal = { Notes: { $some: { Internal: true } } };
  expect([await ids({ where: internal }), await ids({ where: internal }, agent)]).toEqual([[], [own, other]]);
  expect(await ids({ where: { Notes: { $none: {} } } })).toEqual([watched]);
  const throughRef = { 'Ticket.Notes': { $some: { Text: 'secret note' } } };
  expect(await agent.list('shop.Note', { where: throughRef })).toHaveLength(2);
});

test('a computed field is filtered and sorted, for the caller and at the time of the read', async () => {
  expect(await ids({ where: { Watched: true } })).toEqual([watched]);
  expect(await ids({ where: { Watched: true } }, bob)).toEqual([]);
  expect(await ids({ order: 'Replies' })).toEqual([watched, own]);
  await ok(agent.patch(`docs/shop.Ticket/${own}`, { Due: new Date(app.clock.now()).toISOString().slice(0, 10) }));
  expect(await ann.read('shop.Ticket', own)).toMatchObject({ Late: false });
  expect(await ann.read('shop.Ticket', watched)).not.toHaveProperty('Late');
});

test('include gives a user by ID and name', async () => {
  const profile = await ann.user.profile.read('sys.UserProfile', 0);
  await ok(ann.user.profile.patch(`docs/sys.UserProfile/${profile['sys.ID']}`, { DisplayName: 'First customer' }));
  const Author = { id: ann.user.profileWSID, displayName: 'First customer' };
  expect(await agent.read('shop.Ticket', own, { include: 'Author', keys: 'Author' })).toEqual({ Author });
  await expectRefused(
    agent.get(`docs/shop.Ticket/${own}`, { include: 'Author.login' }),
    400,
    'invalid_filter',
    /id and displayName/,
  );
});

test("a file is hidden with its record, and is its uploader's until a record holds it", async () => {
  const { BlobID } = await ok(bob.post('docs/shop.Note/blobs/File', 'secret file'));
  const byId = async (client) => (await sendV1(client, 'GET', 'blob', `/${BlobID}`)).status;
  expect([await byId(ann), await byId(bob)]).toEqual([404, 200]);
  expect((await ann.post('docs/shop.Note', { Ticket: own, File: BlobID })).status).toBe(403);
  const note = await bob.create('shop.Note', { Ticket: other, File: BlobID });
  expect([await byId(ann), await byId(bob)]).toEqual([404, 200]);
  await expectRefused(ann.get(`docs/shop.Note/${note}/blobs/File`), 404, 'record_not_found');
});

test('the journal has nothing of what is hidden, nor of what a record held while it was', async () => {
  const note = await agent.create('shop.Note', { Ticket: own, Text: 'secret draft', Internal: true });
  const before = await journalOf(ann);
  await ok(agent.patch(`docs/shop.Ticket/${other}`, { Hours: 401 }));
  expect(await journalOf(ann)).toEqual(before);
  await ok(agent.patch(`docs/shop.Ticket/${watched}`, { Hours: 31 }));
  const { fields } = (await journalOf(ann)).at(-1).event.cuds[0];
  expect(Object.keys(fields).filter((name) => !name.startsWith('sys.'))).toEqual(['Changed']);
  await ok(agent.patch(`docs/shop.Note/${note}`, { Text: 'published', Internal: false }));
  const text = JSON.stringify(await journalOf(ann));
  expect(text).toContain('published');
  expect(text).not.toContain('secret');
});
