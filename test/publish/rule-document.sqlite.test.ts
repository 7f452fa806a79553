import { afterAll, beforeAll, expect, test } from 'vitest';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { writeDesk } from './desk.js';
import { componentOf, expectLintClean, jsonSchemaOf, operationsOf, servedDocument, validatorOf } from './documents.js';

let app, agent, customer, auditor;

beforeAll(async () => {
  app = await startApp(writeDesk());
  const roles = ['shop.Agent', 'shop.Customer', 'shop.Auditor'];
  [agent, customer, auditor] = await Promise.all(roles.map((role) => servedDocument(app, 'shop.Store', role)));
});
afterAll(() => app.close());

const operation = (document, id) => operationsOf(document).find(({ operationId }) => operationId === id);
const parameter = (document, id, name) => operation(document, id).parameters.find((found) => found.name === name);
const bodyOf = (document, id) => componentOf(document, jsonSchemaOf(operation(document, id).requestBody));
const answerOf = (document, id) =>
  componentOf(document, jsonSchemaOf(Object.values(operation(document, id).responses)[0]));
const takes = (document, id, body) => validatorOf(document, 'request')(bodyOf(document, id), body) === null;

test('rules are stated beside the operations that they limit, in words and as data', () => {
  const { description, 'x-veranda-rules': rules } = operation(customer, 'updateTicket');
  expect(description).toContain(
    "`Status` may be changed only where `Author = CURRENT_USER` holds before the change and `Status = 'closed'` holds after",
  );
  expect(rules).toContainEqual({
    ...{ operation: 'UPDATE', resource: 'shop.Ticket', fields: ['Status'] },
    ...{ where: 'Author = CURRENT_USER', check: "Status = 'closed'" },
  });
  for (const id of ['listNotes', 'findNotes', 'totalNotes', 'getNote', 'createNote']) {
    expect(operation(customer, id).description).toContain('only where `VISIBLE(Ticket) AND NOT Internal`');
  }
  expect(operation(customer, 'getStep').description).toContain('hidden with the `shop.Ticket` above it');
  expect(JSON.stringify(agent)).not.toMatch(/x-veranda-rules|only where/);
});

test('a field that only some rows show says which, and is not required', () => {
  const { required, properties } = answerOf(auditor, 'getTicket');
  expect(required.filter((name) => !name.startsWith('sys.'))).toEqual(['Status', 'Public']);
  expect(properties.Subject.description).toBe("Shown only where `Status = 'closed'`.");
  expect(bodyOf(customer, 'updateTicket').properties.Subject.description).toContain("only where `Status = 'open'`");
});

test('what the server sets or computes is not written, and what a trigger may fill is not required', () => {
  const { required, properties } = bodyOf(agent, 'createTicket');
  expect([required, ['Author', 'Opened', 'Replies', 'Notes'].filter((name) => name in properties)]).toEqual([
    ['Subject'],
    [],
  ]);
  expect(answerOf(agent, 'getTicket').properties.Replies.readOnly).toBe(true);
  expect(bodyOf(agent, 'createPage').required).toBeUndefined();
  expect(Object.keys(bodyOf(customer, 'createPage').properties)).not.toContain('Slug');
  expect(takes(agent, 'submit', { args: { Entries: [{ Day: '2026-12-19', Amounts: [1] }] } })).toBe(true);
  expect(takes(agent, 'submit', { args: { By: 1 } })).toBe(false);
  expect(operation(agent, 'updateVisit').requestBody.description).toContain('none of the declared fields');
});

test.each([
  [{ Priority: 'high', Labels: ['vip'], Custom: [{ a: null }], Due: '2026-12-19', Seen: 5 }, true],
  [{ Priority: null, Labels: null, Custom: null, Due: null, Seen: null, Assignee: null }, true],
  [{ Seen: '2026-12-19T10:00:00+02:00' }, true],
  [{ Priority: 'urgent' }, false],
  [{ Status: null }, false],
  [{ Labels: 'vip' }, false],
  [{ Labels: [1] }, false],
])('an update with %j is valid: %s', (body, isValid) => {
  expect(takes(agent, 'updateTicket', body)).toBe(isValid);
});

test('a timestamp is answered as a number', () => {
  expect(answerOf(agent, 'getTicket').properties.Seen.type).toBe('integer');
});

test('search, Prefer and upsert are offered only where they work', () => {
  expect(parameter(auditor, 'listTickets', 'search').description).toMatch(/looked for in `Subject`\.$/);
  expect(parameter(agent, 'listNotes', 'search')).toBeUndefined();
  expect([takes(agent, 'findTickets', { search: 'a' }), takes(agent, 'findNotes', { search: 'a' })]).toEqual([
    true,
    false,
  ]);
  expect(answerOf(customer, 'createNote').properties.record).toEqual({ $ref: '#/components/schemas/shop.Note' });
  expect([parameter(customer, 'createPage', 'Prefer'), answerOf(customer, 'createPage').properties.record]).toEqual([
    undefined,
    undefined,
  ]);
  const upserts = (document) =>
    bodyOf(document, 'writeBatch').properties.changes.items.oneOf.flatMap(
      ({ title }) => title.match(/^upsert .*/) ?? [],
    );
  expect([agent, customer, auditor].map(upserts)).toEqual([
    ['upsert shop.Team', 'upsert shop.Card'],
    ['upsert shop.Card'],
    [],
  ]);
});

test('deactivating says what else it does, and when it is refused', () => {
  expect(operation(agent, 'deactivateTicket').description).toContain(
    'also deactivates those that refer to it, through `Ticket` of `shop.Note`',
  );
  expect(operation(agent, 'deactivateTeam').description).toContain('409 `still_referenced`');
});

test('the ID of a list, find or total yields to that of any other operation', async () => {
  const workspace = `TABLE Box INHERITS sys.WDoc (); TABLE Boxes INHERITS sys.CDoc (); TABLE RoleSchema INHERITS sys.WDoc ();
    TABLE Seat INHERITS sys.WDoc (); EXTENSION ENGINE BUILTIN (QUERY TotalSeats RETURNS void);`;
  const clashing = await startApp(writeApp({ workspace }), { allowUnimplemented: true });
  const document = await servedDocument(clashing, 'shop.Store', 'sys.System').finally(clashing.close);
  const ids = ['listBoxes', 'listShopBoxes', 'totalSeats', 'totalShopSeats', 'listRoleSchemas', 'listShopRoleSchemas'];
  expect(ids.map((id) => Object.values(operation(document, id)['x-veranda']).join(' '))).toEqual([
    ...['listDocuments shop.Boxes', 'listRecords shop.Box', 'runQuery shop.TotalSeats', 'readTotals shop.Seat'],
    ...['listRoleSchemas', 'listRecords shop.RoleSchema'],
  ]);
});

test("the documents pass Redocly's lint", () => expectLintClean([agent, customer, auditor]));
