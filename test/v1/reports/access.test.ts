import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ok } from '../../support/client.js';
import { startApp } from '../../support/server.js';
import { ask, askSql, call, expectRefusal, journalOf, sendV1, stateOf, WHOLE_LOG, writeShop } from './shop.js';

const grants = `
  ROLE Reporter; ROLE Bare; ROLE Tables; ROLE Fields; ROLE Revoked; ROLE Children; ROLE Writer;
  ${['Collection', 'GetCDoc', 'State', 'Journal', 'SqlQuery', 'DownloadBLOBAuthnz']
    .map((name) => `GRANT EXECUTE ON QUERY sys.${name} TO Reporter;`)
    .join('\n')}
  GRANT EXECUTE ON COMMAND sys.CUD TO Reporter;
  GRANT sys.BLOBUploader TO Reporter;
  GRANT SELECT, INSERT, UPDATE ON TABLE Deal TO Tables;
  GRANT SELECT ON TABLE Sale TO Tables;
  GRANT SELECT ON VIEW Labels TO Tables;
  GRANT SELECT(No, Buyer, Other, Picture), UPDATE(Label, Picture), INSERT(Picture) ON TABLE Deal TO Fields;
  GRANT SELECT(Name) ON TABLE Buyer TO Fields;
  GRANT SELECT(Qty) ON TABLE Line TO Fields;
  GRANT SELECT(Till) ON TABLE Sale TO Fields;
  GRANT EXECUTE ON COMMAND Sell TO Fields;
  GRANT EXECUTE ON COMMAND Enrol TO Fields;
  GRANT EXECUTE ON COMMAND Enrol TO Revoked;
  GRANT ALL ON ALL TABLES TO Revoked;
  GRANT DEACTIVATE ON TABLE Buyer TO Revoked;
  GRANT SELECT ON TABLE Line TO Children;
  GRANT SELECT ON TABLE SaleItem TO Children;
  GRANT INSERT, UPDATE ON TABLE Deal TO Writer;
  REVOKE SELECT(Label, Buyer, Invoice), UPDATE(Label) ON TABLE Deal FROM Revoked;
  REVOKE SELECT(Card) ON TABLE Sale FROM Revoked;
  REVOKE ALL ON TABLE Note FROM Revoked;
  REVOKE ALL ON TABLE Bill FROM Revoked;`;

/** The fields of each table that hold a marker. */
const MARKED = {
  Buyer: ['Name', 'Pin'],
  Deal: ['Label', 'Text'],
  Line: ['Cost'],
  Note: ['Remark'],
  Bill: ['Memo'],
  Sale: ['Till', 'Card'],
  SaleItem: ['Article'],
};
const FIELDS = Object.entries(MARKED).flatMap(([table, fields]) => fields.map((field) => [table, field]));
const ALL = FIELDS.map(([, field]) => field);
const CONFIGURATION = ['Name', 'Pin', 'Label', 'Text', 'Cost', 'Remark'];

const marker = (field) => `<${field}>`;
const marked = (table) => Object.fromEntries(MARKED[table].map((field) => [field, marker(field)]));
const markersIn = (...answers) => ALL.filter((field) => answers.some(({ text }) => text.includes(marker(field))));

let app, shop, ids, blobs;

const uploadV1 = async (client, body) =>
  Number(await ok(sendV1(client, 'POST', 'blob', '?name=a&mimeType=text/plain', { body })));
const uploadV2 = async (field, body) => (await ok(shop.post(`docs/shop.Deal/blobs/${field}`, body))).BlobID;
const download = (client, id, method = 'GET') => sendV1(client, method, 'blob', `/${id}`);
const cud = (client, ...cuds) => call(client, 'c.sys.CUD', { cuds });

beforeAll(async () => {
  app = await startApp(writeShop(grants));
  shop = await app.newWorkspace();
  const [Buyer, Bill] = [
    await shop.create('shop.Buyer', marked('Buyer')),
    await shop.create('shop.Bill', marked('Bill')),
  ];
  blobs = { Picture: await uploadV2('Picture', '<Picture>'), Invoice: await uploadV1(shop, '<Invoice>') };
  const Lines = [{ 'sys.ID': 2, ...marked('Line'), Notes: [{ 'sys.ID': 3, ...marked('Note') }] }];
  const deal = { 'sys.ID': 1, No: 1, ...marked('Deal'), ...blobs, Buyer, Other: Bill, Lines };
  const { 1: Deal, 2: Line, 3: Note } = (await ok(shop.post('docs/shop.Deal', deal))).newIDs;
  const sale = { 'sys.ID': 1, ...marked('Sale'), Items: [{ 'sys.ID': 2, ...marked('SaleItem') }] };
  const { 1: Sale, 2: SaleItem } = (await shop.command('shop.Sell', sale)).newIDs;
  await ok(shop.patch(`docs/shop.Buyer/${Buyer}`, marked('Buyer')));
  await shop.command('shop.Unlock', { Room: '<Room>' });
  await shop.command('shop.Loose', { Room: '<Room>' });
  ids = { Buyer, Bill, Deal, Line, Note, Sale, SaleItem };
});
afterAll(() => app.close());

describe.each([
  ['Bare', [], []],
  ['Tables', ['Label', 'Text', 'Till', 'Card'], ['Picture', 'Invoice']],
  ['Fields', ['Name', 'Till'], ['Picture']],
  ['Revoked', ['Name', 'Pin', 'Text', 'Cost', 'Till', 'Article'], ['Picture']],
  ['Children', ['Cost', 'Article'], []],
  ['Writer', [], []],
])('the role %s', (role, readable, readableBlobs) => {
  let member;
  beforeAll(async () => {
    member = await app.member(shop, 'shop.Reporter', `shop.${role}`);
  });
  const collection = (Schema, body) => call(member, 'q.sys.Collection', { args: { Schema }, ...body });
  const listV2 = (table, query) => member.get(`cdocs/${table}`, query);

  async function expectSame(pendingV1, pendingV2) {
    const [v1, v2] = await Promise.all([pendingV1, pendingV2]);
    expect([200, 403], v2.text).toContain(v2.status);
    expect([v1.status, markersIn(v1)], `${v1.text} against ${v2.text}`).toEqual([v2.status, markersIn(v2)]);
  }

  test('reads in v2 what it is granted', async () => {
    const answers = Object.entries(ids).map(([table, id]) => member.get(`docs/shop.${table}/${id}`));
    expect(markersIn(...(await Promise.all(answers)))).toEqual(readable);
  });

  test.each([
    ['Label', { fields: ['Label'] }],
    ['Text', { fields: ['Text'] }],
    ['Invoice', { fields: ['Invoice'] }],
    ['Buyer.Name', { refs: [['Buyer', 'Name']] }],
    ['Buyer.Pin', { refs: [['Buyer', 'Pin']] }],
    ['Other.Memo', { refs: [['Other', 'Memo']] }],
    ['Lines.Cost', { path: 'Lines', fields: ['Cost'] }],
    ['Lines.Qty', { path: 'Lines', fields: ['Qty'] }],
    ['Lines.Notes.Remark', { path: 'Lines/Notes', fields: ['Remark'] }],
  ])('gets %s from elements and SELECT only as v2 gives it', async (keys, element) => {
    const v2 = listV2('shop.Deal', { keys, include: keys.split('.').slice(0, -1).join('.') || undefined });
    await expectSame(collection('shop.Deal', { elements: [element] }), v2);
    await expectSame(askSql(member, `SELECT ${keys} FROM shop.Deal`), v2);
  });

  test.each(['Label', 'Text', 'Buyer.Name', 'Buyer.Pin', 'Other.Memo'])(
    'filters and sorts by %s only as v2 lets it',
    async (path) => {
      const steps = path.split('.');
      const [field, value] = [steps.join('/'), marker(steps.at(-1))];
      const elements = [steps.length > 1 ? { refs: [steps] } : { fields: steps }];
      const shown = listV2('shop.Deal', { keys: path, include: steps.at(-2) });
      await expectSame(collection('shop.Deal', { elements, filters: [{ expr: 'eq', args: { field, value } }] }), shown);
      await expectSame(collection('shop.Deal', { elements, orderBy: [{ field }] }), shown);
      const from = 'SELECT No FROM shop.Deal';
      const filtered = listV2('shop.Deal', { keys: 'No', where: { [path]: value } });
      await expectSame(askSql(member, `${from} WHERE ${path} = '${value}'`), filtered);
      await expectSame(askSql(member, `${from} ORDER BY ${path}`), listV2('shop.Deal', { keys: 'No', order: path }));
    },
  );

  test('gets from SELECT * what v2 gives of each table and view', async () => {
    for (const [table, id] of Object.entries(ids)) {
      await expectSame(askSql(member, `SELECT * FROM shop.${table}`), member.get(`docs/shop.${table}/${id}`));
    }
    const view = await askSql(member, 'SELECT * FROM shop.Labels WHERE Part = 1');
    await expectSame(view, member.get('views/shop.Labels', { where: { Part: 1 } }));
    expect(view.text.includes('the <LABEL>')).toBe(role === 'Tables');
  });

  test('gets from GetCDoc only readable fields, children and xrefs', async () => {
    const answer = await ask(member, 'GetCDoc', { ID: ids.Deal }, ['Result']);
    expect(answer.status).toBe((await member.get(`docs/shop.Deal/${ids.Deal}`)).status);
    const expected = { Tables: ['Label', 'Text'], Fields: ['Name'], Revoked: ['Text', 'Cost'] }[role] ?? [];
    expect(markersIn(answer)).toEqual(expected);
    // Where the ref itself is hidden, so is the record to which it leads.
    expect(answer.text.includes('shop.Buyer')).toBe(role === 'Fields');
    expect(answer.text).not.toContain('shop.Bill');
  });

  test('gets from State and Journal exactly what it may read', async () => {
    const state = await ask(member, 'State', { After: 0 }, ['State']);
    const journal = await ask(member, 'Journal', WHOLE_LOG, ['Event']);
    expect([state.status, journal.status]).toEqual([200, 200]);
    expect(markersIn(state)).toEqual(readable.filter((field) => CONFIGURATION.includes(field)));
    expect(markersIn(journal)).toEqual(readable);
    expect(journal.text).not.toContain('<Room>');

    const records = [
      ...Object.entries((await stateOf(member)).state).flatMap(([table, byId]) =>
        Object.values(byId).map((fields) => [table, fields]),
      ),
      ...(await journalOf(member)).flatMap(({ event }) => event.cuds.map((one) => [one['sys.QName'], one.fields])),
    ];
    for (const [table, fields] of records) {
      const answer = await member.get(`docs/${table}/${table.endsWith('Descriptor') ? 0 : fields['sys.ID']}`, {
        keys: Object.keys(fields).join(),
      });
      expect(answer.status, answer.text).toBe(200);
    }
  });

  test.each(['Picture', 'Invoice'])('downloads and takes over the BLOB in %s only if v2 gives it', async (field) => {
    const status = readableBlobs.includes(field) ? 200 : 403;
    expect((await member.get(`docs/shop.Deal/${ids.Deal}/blobs/${field}`)).status).toBe(status);
    for (const method of ['GET', 'POST']) {
      const answer = await download(member, blobs[field], method);
      expect([answer.status, answer.text === marker(field)]).toEqual([status, status === 200]);
    }
    if (status === 200) return;
    const before = await shop.list('shop.Deal');
    const fields = { Picture: blobs[field] };
    await expectRefusal(
      cud(member, { fields: { 'sys.ID': 1, 'sys.QName': 'shop.Deal', ...fields } }),
      403,
      /not granted|cannot take/,
    );
    expect((await cud(member, { 'sys.ID': ids.Deal, fields: { Picture: blobs.Invoice } })).status).toBe(403);
    expect(await shop.list('shop.Deal')).toEqual(before);
  });

  test('writes through sys.CUD what v2 lets it write, and nothing else', async () => {
    const own = await app.newWorkspace();
    const writer = await app.member(own, 'shop.Reporter', `shop.${role}`);
    const accepted = [];
    async function expectSameWrite(name, v2, change) {
      const before = (await journalOf(own)).length;
      const { status } = await cud(writer, change);
      expect(await journalOf(own), name).toHaveLength(before + (status === 200 ? 1 : 0));
      expect(status, name).toBe((await v2()).status === 403 ? 403 : 200);
      if (status === 200) accepted.push(name);
    }
    for (const [table, field] of FIELDS.filter(([name]) => ['Buyer', 'Deal', 'Bill'].includes(name))) {
      const [path, fields] = [`docs/shop.${table}`, { [field]: 'x' }];
      const id = await own.create(`shop.${table}`, {});
      const created = { fields: { 'sys.ID': 1, 'sys.QName': `shop.${table}`, ...fields } };
      await expectSameWrite(`create ${field}`, () => writer.post(path, fields), created);
      await expectSameWrite(`update ${field}`, () => writer.patch(`${path}/${id}`, fields), { 'sys.ID': id, fields });
      const deactivated = { 'sys.ID': id, fields: { 'sys.IsActive': false } };
      await expectSameWrite(`deactivate ${table}`, () => writer.delete(`${path}/${id}`), deactivated);
    }
    expect(accepted.includes('update Label')).toBe(['Tables', 'Fields', 'Writer'].includes(role));
    expect(accepted.includes('deactivate Buyer')).toBe(role === 'Revoked');
    expect(accepted.includes('create Text')).toBe(['Tables', 'Revoked', 'Writer'].includes(role));
  });
});

test('a role attaches and reads back its own upload', async () => {
  const own = await app.newWorkspace();
  const member = await app.member(own, 'shop.Reporter', 'shop.Fields');
  const Picture = await uploadV1(member, 'mine');
  await ok(cud(member, { fields: { 'sys.ID': 1, 'sys.QName': 'shop.Deal', Picture } }));
  expect((await download(member, Picture)).text).toBe('mine');
});

test('the journal shows an argument only to those who may send it and read what was made of it', async () => {
  const own = await app.newWorkspace();
  await own.command('shop.Enrol', { Code: '1234' });
  const argumentFor = async (role) =>
    (await journalOf(await app.member(own, 'shop.Reporter', role))).find(
      ({ event }) => event['sys.QName'] === 'shop.Enrol',
    ).event.args;
  expect(await argumentFor('shop.Fields')).toEqual({});
  expect(await argumentFor('shop.Revoked')).toMatchObject({ Code: '1234' });
});
