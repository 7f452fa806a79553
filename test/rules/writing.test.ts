import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { batch, creation, expectRefused } from '../support/requests.js';
import { call } from '../v1/reports/shop.js';
import { newDesk, startDesk } from './desk.js';

const MISSING = 999_999;
let app, agent, ann, bob, own, other;

beforeAll(async () => {
  app = await startDesk();
  ({ agent, ann, bob } = await newDesk(app));
});
beforeEach(async () => {
  own = await ann.create('shop.Ticket', { Subject: 'Printer' });
  other = await bob.create('shop.Ticket', { Subject: 'Screen' });
});
afterAll(() => app.close());

const patch = (client, id, fields) => client.patch(`docs/shop.Ticket/${id}`, fields);

test('the server sets the author and the times, and no grant without a field list lets a caller do so', async () => {
  const opened = app.clock.now();
  app.clock.advance(1000);
  await ok(patch(agent, own, { Hours: 1 }));
  expect(await ann.read('shop.Ticket', own)).toMatchObject({
    Author: ann.user.profileWSID,
    Opened: opened,
    Changed: opened + 1000,
  });
  const forged = { Subject: 'Forged', Author: bob.user.profileWSID };
  expect(await expectRefused(agent.post('docs/shop.Ticket', forged), 403, 'not_granted')).toMatchObject({
    field: 'Author',
  });
  await expectRefused(patch(agent, own, { Changed: 5 }), 403, 'not_granted');
});

test('a user must be a profile', async () => {
  const team = await agent.create('shop.Team', {});
  for (const Who of [12345, agent.wsid]) {
    await expectRefused(agent.post('docs/shop.Seat', { Team: team, Who }), 400, 'invalid_reference', /profileWSID/);
  }
});

describe('UPDATE', () => {
  test('tests WHERE before the change, and CHECK after it', async () => {
    await expectRefused(
      patch(ann, own, { Status: 'waiting' }),
      403,
      'rule_not_met',
      /Status .* CHECK \(Status = 'closed'\)$/,
    );
    await agent.create('shop.Watcher', { Ticket: other, Who: ann.user.profileWSID });
    await expectRefused(patch(ann, other, { Status: 'closed' }), 403, 'rule_not_met');
    await ok(patch(ann, own, { Status: 'closed' }));
  });

  test('without CHECK tests WHERE again, and needs a met grant for each field', async () => {
    const refusal = await expectRefused(patch(ann, own, { Subject: 'Toner', Status: 'closed' }), 403, 'rule_not_met');
    expect(refusal.field).toBe('Subject');
    await ok(patch(ann, own, { Subject: 'Toner' }));
  });

  test('counts the changed record in a sum, and does not let a moved one admit itself', async () => {
    const [Team, foreign] = [await agent.create('shop.Team', {}), await agent.create('shop.Team', {})];
    const seat = await agent.create('shop.Seat', { Team, Who: ann.user.profileWSID, Votes: 50 });
    const change = (fields) => ann.patch(`docs/shop.Seat/${seat}`, fields);
    await ok(change({ Votes: 10 }));
    await expectRefused(change({ Votes: 11 }), 403, 'rule_not_met');
    await expectRefused(change({ Team: foreign }), 403, 'rule_not_met');
  });

  test('takes a record back as it was read, with its computed fields and what it included', async () => {
    await ann.create('shop.Note', { Ticket: own, Text: 'more' });
    const read = await ann.read('shop.Ticket', own, { include: 'Author,Notes' });
    await ok(patch(ann, own, { ...read, Subject: 'Toner' }));
    await expectRefused(patch(agent, own, { Replies: 7 }), 400, 'immutable_field');
    await expectRefused(patch(agent, own, { Notes: [] }), 400, 'immutable_field', /reverse ref/);
  });
});

test('DEACTIVATE tests the record as it was', async () => {
  await agent.create('shop.Note', { Ticket: other });
  await expectRefused(bob.delete(`docs/shop.Ticket/${other}`), 403, 'rule_not_met');
  await ok(ann.delete(`docs/shop.Ticket/${own}`));
  await expectRefused(ann.get(`docs/shop.Ticket/${own}`), 404, 'record_not_found');
});

test.each([
  ['an update', (id) => patch(ann, id, { Subject: 'Mine' }), 404],
  ['an update with a bad value', (id) => patch(ann, id, { Subject: 5 }), 404],
  [
    'an update of a version',
    (id) => ann.send('PATCH', `docs/shop.Ticket/${id}`, { body: {}, headers: { 'If-Match': '"1"' } }),
    404,
  ],
  ['an update under another table', (id) => ann.patch(`docs/shop.Step/${id}`, { Text: 'x' }), 404],
  ['a deactivation', (id) => ann.delete(`docs/shop.Ticket/${id}`), 404],
  ['sys.CUD', (id) => call(ann, 'c.sys.CUD', { cuds: [{ 'sys.ID': id, fields: { 'sys.IsActive': true } }] }), 404],
  ['a ref', (id) => ann.post('docs/shop.Note', { Ticket: id }), 400],
  ['a ref to another table', (id) => ann.post('docs/shop.Seat', { Team: id, Who: ann.user.profileWSID }), 400],
  ['a ref that would make it visible', (id) => ann.post('docs/shop.Watcher', { Ticket: id }), 400],
  ['a parent', (id) => ann.post('docs/shop.Step', { 'sys.ParentID': id, 'sys.Container': 'Steps' }), 400],
  ["a command's argument", (id) => ann.post('commands/shop.Touch', { args: { Ticket: id } }), 400],
])('for %s, a hidden record is just as one that does not exist', async (_, send, status) => {
  const [hidden, missing] = [await send(other), await send(MISSING)];
  expect(hidden.status, hidden.text).toBe(status);
  expect(hidden.text.replaceAll(String(other), String(MISSING))).toBe(missing.text);
});

describe('the changes of a batch are tested one by one', () => {
  test('so a new record may serve another, before or after it', async () => {
    const { newIDs } = await ok(
      batch(ann, creation('Note', { Ticket: 7 }), creation('Ticket', { 'sys.ID': 7, Subject: 'New' })),
    );
    expect(await ann.read('shop.Ticket', newIDs[7])).toMatchObject({ Replies: 1 });
  });

  test('so no record admits itself, and no two admit each other', async () => {
    const Team = await agent.create('shop.Team', {});
    const seat = (member) => creation('Seat', { Team, Who: member.user.profileWSID });
    await expectRefused(batch(ann, seat(ann)), 403, 'rule_not_met', /^changes\[0\]/);
    await expectRefused(batch(ann, seat(ann), seat(ann)), 403, 'rule_not_met');
    await ok(batch(agent, seat(ann)));
    await ok(batch(ann, seat(bob)));
  });

  test('so two cannot each leave the last seat to the other, even in one commit', async () => {
    const Team = await agent.create('shop.Team', {});
    const seats = [];
    for (let count = 0; count < 6; count++)
      seats.push(await agent.create('shop.Seat', { Team, Who: ann.user.profileWSID }));
    const leaving = seats.map((id) => ({ op: 'deactivate', table: 'shop.Seat', id }));
    await expectRefused(batch(ann, ...leaving), 403, 'rule_not_met', /^changes\[5\]/);
    const answers = await Promise.all(leaving.map((change) => batch(ann, change)));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 200, 200, 200, 200, 403]);
  });
});

test('an upsert does not find a hidden record', async () => {
  const upsert = (client, Ticket) => batch(client, { op: 'upsert', table: 'shop.Watcher', fields: { Ticket } });
  const { newIDs } = await ok(upsert(ann, own));
  expect((await ok(upsert(ann, own))).newIDs).toEqual(newIDs);
  await ok(upsert(bob, other));
  const hidden = { op: 'upsert', table: 'shop.Watcher', fields: { Ticket: other, Who: bob.user.profileWSID } };
  await expectRefused(batch(ann, hidden), 403, 'not_granted');
});

test('an answer with the record has what the caller may read of it', async () => {
  const headers = { Prefer: 'return=representation' };
  await ok(patch(agent, own, { Reference: 'internal' }));
  const answer = await ann.send('PATCH', `docs/shop.Ticket/${own}`, { body: { Subject: 'Toner' }, headers });
  expect(answer.body.record).toEqual(await ann.read('shop.Ticket', own));
  expect(answer.body.record).not.toHaveProperty('Reference');
  expect(await ok(ann.send('DELETE', `docs/shop.Ticket/${own}`, { headers }))).not.toHaveProperty('record');
});
