/** Predicts each answer from the rules that a role's document states, and from nothing else. */
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { startMailServer } from '../support/mail.js';
import { startApp } from '../support/server.js';
import { PREFER, sideBySide, succeed } from './contract/requests.js';
import { writeDesk } from './desk.js';
import { componentOf, jsonSchemaOf, operationsOf, servedDocument, validatorOf } from './documents.js';
import { checkRoleContract } from './role-contract.js';
import { BLOB_BYTES } from './sample-data.js';

const RULES = 'x-veranda-rules';

let app, mail;

beforeAll(async () => {
  mail = await startMailServer();
  app = await startApp(writeDesk(), { smtp: mail.url });
});
afterAll(async () => {
  await app.close();
  await mail.close();
});

test('a role without rules can do all that its document lists, with every type of field', async () => {
  // Nothing may stand in the way of deactivating a team.
  const inputs = { 'shop.Ticket': () => ({ Team: undefined }) };
  const report = await checkRoleContract(app, { workspace: 'shop.Store', role: 'shop.Agent', mail, inputs });
  expect([...report.empty]).toEqual([]);
  expect([...report.listed]).toEqual(
    expect.arrayContaining(['listTicketRecords', 'listNotes', 'findSteps', 'totalCards']),
  );
});

describe.each(['shop.Customer', 'shop.Auditor'])('what the document of %s lists', (role) => {
  let check, system, me, other, rows;
  const outcomes = new Set();

  /** What each condition means. */
  const MEANINGS = {
    'Author = CURRENT_USER': (row) => row.Author === me,
    'Owner = CURRENT_USER': (row) => row.Owner === me,
    'Author = CURRENT_USER OR Public': (row) => row.Author === me || row.Public,
    "Status = 'open'": (row) => row.Status === 'open',
    "Status = 'waiting'": (row) => row.Status === 'waiting',
    "Status = 'closed'": (row) => row.Status === 'closed',
    "Author = CURRENT_USER AND Status = 'open'": (row) => row.Author === me && row.Status === 'open',
    'VISIBLE(Ticket) AND NOT Internal': (row) => isVisible('shop.Ticket', ticket(row.Ticket)) && !row.Internal,
  };
  const DEFAULTS = { 'shop.Ticket': () => ({ Author: me, Status: 'open' }), 'shop.Card': () => ({ Owner: me }) };

  const meets = (condition, row) => condition === undefined || Boolean(MEANINGS[condition](row));
  const ticket = (id) => rows['shop.Ticket'].find((row) => row['sys.ID'] === id);
  const idsOf = (found) => found.map((row) => row['sys.ID']);
  const listed = (general) =>
    operationsOf(check.document)
      .filter(({ 'x-veranda': about }) => about.operation === general && about.resource in rows)
      .map((operation) => [operation, operation['x-veranda'].resource]);
  const operationOn = (general, resource) => listed(general).find(([, name]) => name === resource)?.[0];

  /** The grants that something states for an operation. Where it states none, nothing limits the operation. */
  function grantsOf(stating, operation, resource) {
    const rules = (stating[RULES] ?? []).filter((rule) => rule.operation === operation && rule.resource === resource);
    return rules.length > 0 ? rules : [{}];
  }

  function isFound(stating, table, row) {
    const admits = (name, record) => grantsOf(stating, 'SELECT', name).some(({ where }) => meets(where, record));
    return admits(table, row) && (table !== 'shop.Step' || admits('shop.Ticket', ticket(row['sys.ParentID'])));
  }

  const isVisible = (table, row) => isFound(operationOn('readDocument', table), table, row);

  function propertiesOf(operation) {
    const answer = componentOf(check.document, jsonSchemaOf(operation.responses[200]));
    return componentOf(check.document, answer.properties.results?.items ?? answer).properties;
  }

  /** A row as it is read. The rules beside the operation and those beside each field must agree on it. */
  function shown(operation, resource, row) {
    const properties = propertiesOf(operation);
    const met = grantsOf(operation, 'SELECT', resource).filter(({ where }) => meets(where, row));
    const entries = Object.entries(row).filter(([name]) => name in properties);
    const byOperation = entries.filter(
      ([name]) => name.startsWith('sys.') || met.some(({ fields }) => fields?.includes(name) ?? true),
    );
    const byField = entries.filter(([name]) =>
      grantsOf(properties[name], 'SELECT', resource).some(({ where }) => meets(where, row)),
    );
    expect(byField).toEqual(byOperation);
    return Object.fromEntries(byField);
  }

  /** The status of a write, by the rules of its operation or batch entry. */
  function statusOf(stating, operation, table, before, fields) {
    const after = { ...(before ?? DEFAULTS[table]?.()), ...fields };
    if (before && !isFound(stating, table, before)) return 404;
    const target = fields?.Ticket ?? fields?.['sys.ParentID'];
    if (target && !isVisible('shop.Ticket', ticket(target))) return 400;
    const met = grantsOf(stating, operation, table).filter(
      ({ where, check: checked }) =>
        meets(where, before ?? after) && (operation === 'DEACTIVATE' || meets(checked ?? where, after)),
    );
    const written = Object.keys(fields ?? {}).filter(
      (name) => !name.startsWith('sys.') && fields[name] !== before?.[name],
    );
    const isCovered = (name) => met.some((grant) => grant.fields?.includes(name) ?? true);
    return met.length > 0 && written.every(isCovered) ? 200 : 403;
  }

  const CODES = { 400: 'invalid_reference', 403: 'rule_not_met', 404: 'record_not_found' };

  /** Returns the answer if it is to succeed. */
  async function attempt(status, operation, { id, ...request } = {}) {
    outcomes.add(`${operation['x-veranda'].operation} ${status}`);
    if (status === 200) return succeed(check, operation, { id, ...request });
    if (request.body) expect(check.requestErrors(jsonSchemaOf(operation.requestBody), request.body)).toBeNull();
    const response = await check.holder.send(operation.method, operation.route.replace('{id}', id), request);
    const what = `${operation.operationId} ${id} ${JSON.stringify(request)}: ${response.text}`;
    expect([response.status, response.body.code], what).toEqual([status, CODES[status]]);
    expect(operation.responses[status], what).toBeDefined();
  }

  async function readAll() {
    const tables = ['shop.Ticket', 'shop.Step', 'shop.Note', 'shop.Card'];
    const lists = await Promise.all(tables.map(async (table) => (await ok(system.get(`docs/${table}`))).results));
    const workload = await system.view('shop.Workload', { where: { Kind: 1 } });
    rows = { ...Object.fromEntries(tables.map((table, index) => [table, lists[index]])), 'shop.Workload': workload };
  }

  beforeAll(async () => {
    const workspace = await app.newWorkspace();
    const holder = await app.member(workspace, role);
    const document = await servedDocument(app, 'shop.Store', role);
    const [requestErrors, responseErrors] = ['request', 'response'].map((way) => validatorOf(document, way));
    check = { app, holder, document, requestErrors, responseErrors, report: { listed: new Set(), empty: new Set() } };
    [system, me, other] = [workspace.as(app.systemToken()), holder.user.profileWSID, workspace.owner.profileWSID];
    const changes = [];
    const add = (table, fields) => changes.push({ op: 'create', table, fields });
    for (const [Author, Public] of [
      [me, false],
      [other, true],
      [other, false],
    ]) {
      for (const Status of ['open', 'closed']) {
        const File = (await ok(system.post('docs/shop.Ticket/blobs/File', BLOB_BYTES))).BlobID;
        const id = 100 + changes.length;
        const fields = { Author, Public, Status, File, Subject: 'printer', Body: 'jam', Hours: 2 };
        add('shop.Ticket', { 'sys.ID': id, ...fields, Steps: [{ Text: 'look' }] });
        for (const Internal of [true, false]) add('shop.Note', { Ticket: id, Internal });
      }
    }
    for (const Owner of [me, other]) add('shop.Card', { Owner, Code: `of ${Owner}` });
    await ok(system.post('batch', { changes }));
    await readAll();
  });

  test('reads, lists, finds and counts the rows that meet the rules, with the fields that they show', async () => {
    for (const [operation, table] of listed('readDocument')) {
      await sideBySide(rows[table], async (row) => {
        const answer = await attempt(isFound(operation, table, row) ? 200 : 404, operation, { id: row['sys.ID'] });
        if (answer) expect(answer).toEqual(shown(operation, table, row));
      });
    }
    for (const [operation, table] of ['listDocuments', 'listRecords', 'findRecords', 'readTotals'].flatMap(listed)) {
      const visible = rows[table].filter((row) => isFound(operation, table, row));
      const { results } = await succeed(check, operation, { body: operation.requestBody && {} });
      const isTotal = operation.route.startsWith('totals');
      expect(results).toEqual(
        isTotal ? [{ by: {}, count: visible.length }] : visible.map((row) => shown(operation, table, row)),
      );
    }
  });

  test('searches, filters, adds up and includes only what the rows show', async () => {
    const list = operationOn('listRecords', 'shop.Ticket');
    const visible = rows['shop.Ticket'].filter((row) => isFound(list, 'shop.Ticket', row));
    const showing = (field) => visible.filter((row) => field in shown(list, 'shop.Ticket', row));
    const found = async (query) => idsOf((await succeed(check, list, { query: { ...query, order: 'id' } })).results);
    expect(await found({ search: 'printer' })).toEqual(idsOf(showing('Subject')));
    expect(await found({ search: 'jam' })).toEqual(idsOf(showing('Body')));
    expect(await found({ where: { Hours: 2 } })).toEqual(idsOf(showing('Hours')));
    const totals = await succeed(check, operationOn('readTotals', 'shop.Ticket'), { query: { sum: 'Hours' } });
    expect(totals.results[0].sum).toEqual({ Hours: 2 * showing('Hours').length });
    if (!('Notes' in propertiesOf(list))) return;
    const { results } = await succeed(check, list, { query: { include: 'Notes,Steps,Author' } });
    const notes = rows['shop.Note'].filter((row) => isVisible('shop.Note', row));
    expect(idsOf(results.flatMap(({ Notes }) => Notes))).toEqual(idsOf(notes));
  });

  test("gives a file only with a row that shows it, and a view's rows and fields by their rules", async () => {
    const download = operationOn('readBlob', 'shop.Ticket');
    const read = operationOn('readDocument', 'shop.Ticket');
    await sideBySide(rows['shop.Ticket'], async (row) => {
      const { status } = await check.holder.get(download.route.replace('{id}', row['sys.ID']));
      // A field that the row does not show is as good as unset.
      const ofFound = 'File' in shown(read, 'shop.Ticket', row) ? 200 : 400;
      expect(status).toBe(isFound(download, 'shop.Ticket', row) ? ofFound : 404);
    });
    const [[operation, view]] = listed('readView');
    const { results } = await succeed(check, operation, { query: { where: { Kind: 1 } } });
    const expected = rows[view]
      .filter((row) => isFound(operation, view, row))
      .map((row) => shown(operation, view, row));
    const countsOf = (found) => found.map(({ Author, Tickets }) => [Author, Tickets || 'hidden']);
    expect(countsOf(results)).toEqual(countsOf(expected));
  });

  const entryOf = (op, table) =>
    jsonSchemaOf(
      operationsOf(check.document).find(({ route }) => route === 'batch').requestBody,
    ).properties.changes.items.oneOf.find(({ title }) => title === `${op} ${table}`);
  const batch = () => operationsOf(check.document).find(({ route }) => route === 'batch');

  /** Sends a write alone and in a batch by turns, and a refusal both ways. */
  let turn = 0;
  async function write(op, operation, table, before, fields) {
    const granted = { create: 'INSERT', update: 'UPDATE', deactivate: 'DEACTIVATE' }[op];
    const status = statusOf(operation, granted, table, before, fields);
    expect(statusOf(entryOf(op, table), granted, table, before, fields)).toBe(status);
    const id = before?.['sys.ID'];
    const inBatch = turn++ % 2 === 0;
    outcomes.add(`${op} ${status}`);
    if (status !== 200 || inBatch)
      await attempt(status, batch(), {
        body: { changes: [{ op, table, ...(id && { id }), ...(fields && { fields }) }] },
        headers: PREFER,
      });
    if (status !== 200 || !inBatch) await attempt(status, operation, { id, body: fields, headers: PREFER });
    return status;
  }

  test('updates a row only under a grant that it meets before and after', async () => {
    const changes = [{ Status: 'waiting' }, { Subject: 'new' }, { Hours: 3 }, { Text: 'new' }, { Status: 'closed' }];
    for (const [operation, table] of listed('updateDocument')) {
      for (const row of rows[table]) {
        for (const fields of changes) {
          const [[name, value]] = Object.entries(fields);
          if (row[name] === value || check.requestErrors(jsonSchemaOf(operation.requestBody), fields)) continue;
          if ((await write('update', operation, table, row, fields)) !== 200) continue;
          await ok(system.patch(`docs/${table}/${row['sys.ID']}`, { [name]: row[name] ?? null }));
        }
      }
    }
    const before = structuredClone(rows);
    await readAll();
    expect(rows).toEqual(before);
    expect([...outcomes]).toEqual(expect.arrayContaining(['update 200', 'update 403']));
  });

  test.runIf(role === 'shop.Customer')('creates, upserts and deactivates only what meets the rules', async () => {
    const tickets = idsOf(rows['shop.Ticket']);
    const bodies = {
      'shop.Ticket': [{ Subject: 'new' }, { Subject: 'new', Status: 'waiting' }, { Subject: 'new', Status: 'closed' }],
      'shop.Note': tickets.flatMap((Ticket) => [
        { Ticket },
        ...(ticket(Ticket).Public ? [{ Ticket, Internal: true }] : []),
      ]),
      'shop.Step': tickets.map((id) => ({ 'sys.ParentID': id, 'sys.Container': 'Steps', Text: 'new' })),
      'shop.Card': [{ Code: 'new' }],
    };
    for (const [operation, table] of listed('createDocument')) {
      for (const body of bodies[table]) await write('create', operation, table, undefined, body);
    }

    const upsert = (Code) => ({ changes: [{ op: 'upsert', table: 'shop.Card', fields: { Code, Text: 'upserted' } }] });
    for (const Code of ['another', `of ${me}`]) await succeed(check, batch(), { body: upsert(Code) });
    expect([403, 404, 409]).toContain((await check.holder.post('batch', upsert(`of ${other}`))).status);
    expect(await system.list('shop.Card', { where: { Text: 'upserted' }, keys: 'Owner' })).toEqual([
      { Owner: me },
      { Owner: me },
    ]);

    for (const [operation, table] of listed('deactivateDocument')) {
      for (const row of rows[table]) await write('deactivate', operation, table, row, undefined);
    }
    const expected = ['create 200', 'create 400', 'create 403', 'update 404', 'deactivate 200', 'deactivate 403'];
    expect([...outcomes]).toEqual(expect.arrayContaining([...expected, 'deactivate 404', 'readDocument 404']));
  });

  test('has examples that meet the rules', async () => {
    const exampleOf = ({ requestBody }) => requestBody.content['application/json'].example;
    const [create, update] = ['createDocument', 'updateDocument'].map((general) => operationOn(general, 'shop.Ticket'));
    const id = create
      ? (await succeed(check, create, { body: exampleOf(create) })).newIDs[1]
      : rows['shop.Ticket'][1]['sys.ID'];
    await succeed(check, update, { id, body: exampleOf(update) });
  });
});
