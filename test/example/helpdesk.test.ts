import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { verandaInProcess } from '../support/command-in-process.js';
import { batch, expectRefused } from '../support/requests.js';
import { startApp } from '../support/server.js';

const EXAMPLE = 'examples/helpdesk';
const PREFER = { Prefer: 'return=representation' };
let app;

beforeAll(async () => {
  app = await startApp(EXAMPLE);
});
afterAll(() => app.close());

/** A new company. Its owner is the agent, and the others are customers. */
async function newCompany() {
  const agent = await app.newWorkspace('desk.CompanyDescriptor');
  const [ann, bob] = await Promise.all([app.member(agent, 'desk.Customer'), app.member(agent, 'desk.Customer')]);
  return { agent: Object.assign(agent, { user: agent.owner }), ann, bob };
}

const who = (client) => client.user.profileWSID;
const list = async (client, table, query) => (await ok(client.get(`docs/desk.${table}`, query))).results;
const ids = async (client, query) => (await list(client, 'Ticket', { ...query, keys: 'id' })).map(({ id }) => id);
const totals = async (client, query, table = 'Ticket') => (await ok(client.get(`totals/desk.${table}`, query))).results;
const edit = (client, id, fields) => client.patch(`docs/desk.Ticket/${id}`, fields);

test('the schema compiles without a warning', async () => {
  expect(await verandaInProcess(['check', EXAMPLE])).toMatchObject({ code: 0, stderr: '' });
});

describe('working on tickets', () => {
  let agent, ann, bob, own, other;

  beforeAll(async () => {
    ({ agent, ann, bob } = await newCompany());
  });
  beforeEach(async () => {
    own = await ann.create('desk.Ticket', { Subject: 'Printer', Custom: { order: 7 } });
    other = await bob.create('desk.Ticket', { Subject: 'Screen' });
  });

  const watch = (client, Ticket, watcher) => client.post('docs/desk.Watcher', { Ticket, Who: who(watcher) });

  test('a customer opens a ticket, and gets it back with what the server has set', async () => {
    const body = { Subject: 'Invoice', Body: 'x'.repeat(400_000), Custom: { order: 12345678901234567890n } };
    const { record } = await ok(ann.send('POST', 'docs/desk.Ticket', { body, headers: PREFER }));
    expect(record).toEqual({
      ...body,
      'sys.ID': expect.any(Number),
      'sys.QName': 'desk.Ticket',
      'sys.IsActive': true,
      Author: who(ann),
      Opened: app.clock.now(),
      Status: 'open',
      Replies: 0,
      Watched: false,
    });
  });

  test("a customer sets neither the author nor the agents' fields", async () => {
    for (const fields of [{ Author: who(bob) }, { Priority: 1 }, { Labels: ['vip'] }, { Reference: 'mail-1' }]) {
      await expectRefused(ann.post('docs/desk.Ticket', { Subject: 'Mine', ...fields }), 403, 'not_granted');
      await expectRefused(edit(ann, own, fields), 403, 'not_granted');
    }
  });

  test("another customer's ticket is as good as absent", async () => {
    await expectRefused(ann.get(`docs/desk.Ticket/${other}`), 404, 'record_not_found');
    await expectRefused(edit(ann, other, { Status: 'closed' }), 404, 'record_not_found');
    await expectRefused(ann.delete(`docs/desk.Ticket/${other}`), 404, 'record_not_found');
    await expectRefused(ann.post('docs/desk.Note', { Ticket: other, Text: 'Hello' }), 400, 'invalid_reference');
  });

  test('a customer closes, rates and reopens their ticket, and replies only while it is not closed', async () => {
    const reply = () => ann.post('docs/desk.Note', { Ticket: own, Text: 'Again' });
    await expectRefused(edit(ann, own, { Status: 'waiting' }), 403, 'rule_not_met');
    await expectRefused(edit(ann, own, { Rating: 5 }), 403, 'rule_not_met');
    await ok(edit(ann, own, { Status: 'closed', Rating: 5 }));
    await expectRefused(reply(), 403, 'rule_not_met');
    await ok(edit(ann, own, { Status: 'open' }));
    await ok(reply());
  });

  test("an agent's internal work changes nothing that the customer reads", async () => {
    await agent.create('desk.Note', { Ticket: own, Text: 'On it', Minutes: 5 });
    const seen = async () => [
      await ann.read('desk.Ticket', own, { include: 'Notes,Watchers' }),
      await list(ann, 'Note', { search: 'toner' }),
      await totals(ann, {}, 'Note'),
    ];
    const before = await seen();
    expect(before[0]).toMatchObject({ Replies: 1, Notes: [{ Text: 'On it' }] });
    app.clock.advance(1000);
    const note = await agent.create('desk.Note', { Ticket: own, Text: 'Toner again', Internal: true, Minutes: 20 });
    await ok(edit(agent, own, { Priority: 4, Labels: ['grumpy'], Due: '2030-02-01' }));
    expect(await seen()).toEqual(before);
    await expectRefused(ann.get(`docs/desk.Note/${note}`), 404, 'record_not_found');
    expect(await agent.read('desk.Ticket', own)).toMatchObject({ Replies: 1, Minutes: 25, Changed: app.clock.now() });
  });

  test('a customer withdraws a ticket that has no reply, with or without internal notes', async () => {
    const note = await agent.create('desk.Note', { Ticket: own, Text: 'Spam?', Internal: true });
    await ok(ann.delete(`docs/desk.Ticket/${own}`));
    expect(await ids(ann)).not.toContain(own);
    expect(await agent.read('desk.Note', note)).toMatchObject({ 'sys.IsActive': false });
    await agent.create('desk.Note', { Ticket: other, Text: 'On it' });
    await expectRefused(bob.delete(`docs/desk.Ticket/${other}`), 403, 'rule_not_met');
  });

  test('a file is read by those who read its note', async () => {
    async function attach(client, fields) {
      const { BlobID } = await ok(client.post('docs/desk.Note/blobs/File', 'a screenshot'));
      const note = await client.create('desk.Note', { Ticket: own, Text: 'See this', File: BlobID, ...fields });
      const download = async (reader) => (await reader.get(`docs/desk.Note/${note}/blobs/File`)).status;
      return Promise.all([agent, ann, bob].map(download));
    }
    expect(await attach(ann)).toEqual([200, 200, 404]);
    expect(await attach(agent, { Internal: true })).toEqual([200, 404, 404]);
  });

  test('only the agent who wrote a note edits it', async () => {
    const colleague = await app.member(agent, 'desk.Agent');
    const path = `docs/desk.Note/${await agent.create('desk.Note', { Ticket: own, Text: 'Draft', Internal: true })}`;
    await expectRefused(colleague.patch(path, { Internal: false }), 403, 'rule_not_met');
    await ok(agent.patch(path, { Text: 'Solved', Internal: false }));
    expect(await ok(ann.get(path))).toMatchObject({ Text: 'Solved' });
    await expectRefused(ann.patch(path, { Text: 'Refund due' }), 403, 'not_granted');
    await expectRefused(ann.post('docs/desk.Note', { Ticket: own, Text: 'Psst', Internal: true }), 403, 'not_granted');
  });

  test('a watcher whom the author adds reads and replies, and does no more', async () => {
    await ok(watch(ann, own, bob));
    const ticket = await bob.read('desk.Ticket', own);
    expect(ticket).toMatchObject({ Subject: 'Printer', Watched: true });
    expect(ticket).not.toHaveProperty('Custom');
    expect(await ids(bob, { where: { Watched: true } })).toEqual([own]);
    await bob.create('desk.Note', { Ticket: own, Text: 'Mine too' });
    await expectRefused(edit(bob, own, { Status: 'closed' }), 403, 'rule_not_met');
    await expectRefused(watch(bob, own, agent), 403, 'rule_not_met');
  });

  test('nobody makes themselves a watcher of a ticket that they cannot see', async () => {
    await expectRefused(watch(ann, other, ann), 400, 'invalid_reference');
    const ofOwn = (await ok(watch(ann, own, ann))).newIDs[1];
    await expectRefused(ann.patch(`docs/desk.Watcher/${ofOwn}`, { Ticket: other }), 403, 'not_granted');
    const path = `docs/desk.Watcher/${(await ok(watch(bob, other, ann))).newIDs[1]}`;
    await ok(bob.delete(path));
    await expectRefused(ann.patch(path, { 'sys.IsActive': true }), 403, 'not_granted');
    await expectRefused(ann.get(`docs/desk.Ticket/${other}`), 404, 'record_not_found');
  });

  test("an agent opens a ticket in a customer's name, and a mailbox updates it by its reference", async () => {
    const upsert = async (fields) => {
      const change = { op: 'upsert', table: 'desk.Ticket', fields: { Reference: 'mail-7', ...fields } };
      return (await ok(batch(agent, change))).newIDs[1];
    };
    const id = await upsert({ Author: who(ann), Subject: 'By mail' });
    expect(await upsert({ Author: who(ann), Subject: 'Re: By mail' })).toBe(id);
    expect(await ann.read('desk.Ticket', id)).toMatchObject({ Subject: 'Re: By mail' });
    await expectRefused(edit(agent, id, { Author: who(bob) }), 403, 'not_granted');
  });

  test("a customer sees the assignee's name", async () => {
    const { profile } = agent.user;
    const { 'sys.ID': id } = await profile.read('sys.UserProfile', 0);
    await ok(profile.patch(`docs/sys.UserProfile/${id}`, { DisplayName: 'Grace' }));
    await ok(edit(agent, own, { Assignee: who(agent) }));
    const { Assignee } = await ann.read('desk.Ticket', own, { include: 'Assignee' });
    expect(Assignee).toEqual({ id: who(agent), displayName: 'Grace' });
  });

  test('a topic has one spelling, and stays while a ticket has it', async () => {
    const Topic = await agent.create('desk.Topic', { Name: 'Café' });
    await expectRefused(agent.post('docs/desk.Topic', { Name: 'CAFE' }), 409, 'unique_violation');
    const id = await ann.create('desk.Ticket', { Subject: 'Cold', Topic });
    expect(await bob.read('desk.Topic', Topic, { include: 'Tickets' })).toMatchObject({ Tickets: [] });
    await expectRefused(agent.delete(`docs/desk.Topic/${Topic}`), 409, 'still_referenced');
    await ok(edit(agent, id, { Topic: null }));
    await ok(agent.delete(`docs/desk.Topic/${Topic}`));
    expect(await list(ann, 'Topic')).toEqual([]);
  });

  test.each([
    [{ Status: 'solved' }, /open.*waiting.*closed/],
    [{ Due: '19.12.2030' }, /Due/],
    [{ Labels: 'vip' }, /Labels/],
    [{ Priority: 5 }, /BETWEEN 1 AND 4/],
    [{ Assignee: 12345 }, /profileWSID/],
  ])('%j is refused with what is allowed', async (fields, message) => {
    const { body } = await edit(agent, own, fields);
    expect(body).toMatchObject({ status: 400, field: Object.keys(fields)[0], message: expect.stringMatching(message) });
  });
});

describe('finding and counting tickets', () => {
  let agent, ann, bob, jam, invoice, screen;

  beforeAll(async () => {
    ({ agent, ann, bob } = await newCompany());
    const open = (author, fields) => agent.create('desk.Ticket', { Author: who(author), ...fields });
    jam = await open(ann, { Subject: 'Paper jam', Body: 'The printer eats it', Labels: ['vip'], Due: '2030-01-14' });
    invoice = await open(ann, { Subject: 'invoice', Status: 'closed', Due: '2030-01-01', Rating: 4 });
    screen = await open(bob, { Subject: 'Écran of the printer', Priority: 1, Assignee: who(agent), Due: '2030-01-15' });
    await agent.create('desk.Note', { Ticket: jam, Text: 'Try another tray', Minutes: 10 });
    await agent.create('desk.Note', { Ticket: screen, Text: 'Out of warranty', Internal: true, Minutes: 5 });
  });

  test('an agent has queues', async () => {
    expect(await ids(agent, { where: { Status: 'open' }, order: 'Priority,Opened' })).toEqual([screen, jam]);
    expect(await ids(agent, { where: { Assignee: who(agent) } })).toEqual([screen]);
    expect(await ids(agent, { where: { Assignee: null, Status: 'open' } })).toEqual([jam]);
    expect(await ids(agent, { where: { Overdue: true } })).toEqual([jam]);
    expect(await ids(agent, { where: { Labels: { $has: 'vip' } } })).toEqual([jam]);
    expect(await ids(agent, { where: { Status: 'open', Notes: { $none: { Internal: false } } } })).toEqual([screen]);
    expect(await ids(agent, { where: { Opened: { $gte: '2030-01-15T00:00:00+01:00' } } })).toHaveLength(3);
    expect(await ids(agent, { order: 'Subject' })).toEqual([screen, invoice, jam]);
  });

  test('search ranks the subject first, and finds only what the caller may read', async () => {
    expect(await ids(agent, { search: 'print' })).toEqual([screen, jam]);
    expect(await ids(agent, { search: 'ECRAN' })).toEqual([screen]);
    expect(await ids(ann, { search: 'print' })).toEqual([jam]);
    expect([await ids(agent, { search: 'vip' }), await ids(ann, { search: 'vip' })]).toEqual([[jam], []]);
  });

  test("a customer cannot filter, sort or total by the agents' fields", async () => {
    await expectRefused(ann.get('docs/desk.Ticket', { where: { Overdue: true } }), 403, 'not_granted');
    await expectRefused(ann.get('docs/desk.Ticket', { order: 'Changed' }), 403, 'not_granted');
    await expectRefused(ann.get('totals/desk.Ticket', { sum: 'Minutes' }), 403, 'not_granted');
  });

  test('a dashboard gets its totals, and a customer those of their own tickets', async () => {
    expect(await totals(agent, { by: 'Status,Opened:month', sum: 'Minutes', avg: 'Rating' })).toEqual([
      { by: { Status: 'closed', Opened: '2030-01' }, count: 1, sum: { Minutes: 0 }, avg: { Rating: 4 } },
      { by: { Status: 'open', Opened: '2030-01' }, count: 2, sum: { Minutes: 15 }, avg: { Rating: null } },
    ]);
    expect(await totals(agent, { by: 'Assignee' })).toEqual([
      { by: { Assignee: null }, count: 2 },
      { by: { Assignee: who(agent) }, count: 1 },
    ]);
    expect(await totals(bob, { by: 'Status' })).toEqual([{ by: { Status: 'open' }, count: 1 }]);
  });

  test('someone who is no member reads nothing', async () => {
    await expectRefused(agent.as((await app.user()).token).get('docs/desk.Ticket'), 403, 'not_granted');
    expect((await agent.as(undefined).get('docs/desk.Ticket')).status).toBe(401);
  });
});
