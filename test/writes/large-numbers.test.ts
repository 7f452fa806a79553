import { afterAll, beforeAll, expect, test } from 'vitest';
import { clientAt, ok, request } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';

const workspace = `
  TABLE Item INHERITS sys.CDoc (No int32, Other ref, File blob, Parts TABLE Part (No int32));
  TABLE Sale INHERITS sys.ODoc (Item ref(Item));
  VIEW Totals (P int32, C int32, Sum int32, PRIMARY KEY ((P), C)) AS RESULT OF Count;
  EXTENSION ENGINE BUILTIN (
    COMMAND Sell(Sale); COMMAND Touch(any); SYNC PROJECTOR Count AFTER INSERT ON Item INTENTS(sys.View(Totals));
  );
  RATE Often 1000000 PER HOUR PER WORKSPACE;
  LIMIT Updates UPDATE ON TABLE Item WITH RATE Often;
  GRANT SELECT, INSERT, UPDATE, ACTIVATE, DEACTIVATE ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT SELECT ON ALL VIEWS TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;`;

const extensions = `export default {
  commands: { Sell() {}, Touch({ args, records }) { records.update('shop.Item', args.id, { No: 1 }); } },
  projectors: { Count() {} },
};`;

let app, shop, v1, item;

beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  shop = await app.newWorkspace();
  v1 = clientAt(() => `${app.url}/api/${app.name}/${shop.wsid}`, shop.token);
  item = await shop.create('shop.Item', {});
});
afterAll(() => app.close());

const NUMBERS = [
  '1e19',
  '1e18',
  '1e300',
  '1e999',
  '-1e19',
  '-1',
  '200001.5',
  '9007199254740993',
  '9223372036854775807',
  '9223372036854775808',
  '100000000000000000000000',
];

const batch = (change) => shop.post('batch', `{"changes":[{"table":"shop.Item",${change}}]}`);
const query = (name, args) => shop.as(app.systemToken()).get(`queries/sys.${name}`, { args });
const command = (name, args) => shop.post(`commands/${name}`, `{"args":${args}}`);
const sql = (text) => query('SqlQuery', { Query: `select * from shop.Item ${text}` });
const outside = (method, path, options) => request(method, `${app.url}/${path}`, { token: shop.token, ...options });

/** No record or workspace has any of the numbers as its ID. */
const NAMING = {
  'an update in a batch': (n) => batch(`"op":"update","id":${n},"fields":{"No":1}`),
  'a whole record in a batch': (n) =>
    batch(`"op":"update","id":${n},"ifMatch":"\\"1\\"","fields":{"sys.IsActive":true,"Parts":[]}`),
  'a deactivation in a batch': (n) => batch(`"op":"deactivate","id":${n}`),
  'a raw ID': (n) => batch(`"op":"create","fields":{"sys.ID":${n}}`),
  'a ref': (n) => shop.post('docs/shop.Item', `{"Other":${n}}`),
  'an included ref': (n) => shop.patch(`docs/shop.Item/${item}`, `{"Other":{"sys.ID":${n}}}`),
  'a blob field': (n) => shop.patch(`docs/shop.Item/${item}`, `{"File":${n}}`),
  'a parent': (n) => shop.post('docs/shop.Part', `{"sys.ParentID":${n},"sys.Container":"Parts"}`),
  'a read': (n) => shop.get(`docs/shop.Item/${n}`),
  'a PATCH': (n) => shop.patch(`docs/shop.Item/${n}`, { 'sys.IsActive': true, No: 1 }),
  'a DELETE': (n) => shop.delete(`docs/shop.Item/${n}`),
  'a download': (n) => shop.get(`docs/shop.Item/${n}/blobs/File`),
  'a download of API v1': (n) => outside('GET', `blob/${app.name}/${shop.wsid}/${n}`),
  cuds: (n) => v1.post('c.sys.CUD', `{"cuds":[{"sys.ID":${n},"fields":{"No":1}}]}`),
  'an ODoc': (n) => command('shop.Sell', `{"sys.ID":1,"Item":${n}}`),
  "a command's code": (n) => command('shop.Touch', `{"id":${n}}`),
  'an invitation': (n) => command('sys.CancelSentInvite', `{"InviteID":${n}}`),
  'sys.GetCDoc': (n) => query('GetCDoc', `{"ID":${n}}`),
  'a WSID': (n) => app.workspace(n, shop.token).get('cdocs/shop.Item'),
  'a subscription': (n) =>
    app.api(shop.token).post('notifications', `{"subscriptions":[{"entity":"shop.Totals","wsid":${n}}]}`),
};

/** Some of the numbers are in range here. */
const COMPARING = {
  where: (n) =>
    shop.get('cdocs/shop.Item', { where: `{"$or":[{"id":${n}},{"Other":{"$in":[${n}]}},{"Other.No":{"$lt":${n}}}]}` }),
  "a view's key": (n) => shop.get('views/shop.Totals', { where: `{"P":${n}}` }),
  skip: (n) => shop.get('cdocs/shop.Item', { skip: n }),
  limit: (n) => shop.get('cdocs/shop.Item', { limit: n, cursor: 'first' }),
  'paging of API v1': (n) =>
    v1.post('q.sys.Collection', `{"args":{"Schema":"shop.Item"},"startFrom":${n},"count":${n}}`),
  'sys.Collection': (n) => query('Collection', `{"Schema":"shop.Item","ID":${n}}`),
  'sys.State': (n) => query('State', `{"After":${n}}`),
  'sys.Journal by offset': (n) => query('Journal', `{"From":1,"Till":${n},"EventTypes":"all","RangeUnit":"Offset"}`),
  'sys.Journal by time': (n) => query('Journal', `{"From":${n},"Till":${n},"EventTypes":"all"}`),
  'where in sys.SqlQuery': (n) => sql(`where id = ${n}`),
  'limit in sys.SqlQuery': (n) => sql(`limit ${n}`),
  'an ID in sys.SqlQuery': (n) => query('SqlQuery', { Query: `select * from shop.Item.${n}` }),
};

async function expectStatuses(send, lowest) {
  app.logs.length = 0;
  for (const number of NUMBERS) {
    const { status, text } = await send(number);
    expect(status >= lowest && status < 500 && !text.includes('"error"'), `${number}: ${status} ${text}`).toBe(true);
  }
  expect(app.logs.filter(({ level }) => level === 'error')).toEqual([]);
}

test.each(Object.keys(NAMING))('a number that is no ID gets a 4xx in %s', (name) => expectStatuses(NAMING[name], 400));

test.each(Object.keys(COMPARING))('no number gets a 5xx in %s', (name) => expectStatuses(COMPARING[name], 200));

test("a batch with the ID 1e19 is refused for that, and fails none of another workspace's writes", async () => {
  const other = await app.newWorkspace();
  const round = async () => {
    const [refused] = await Promise.all([NAMING['an update in a batch']('1e19'), ok(other.post('docs/shop.Item', {}))]);
    expect(refused.body).toMatchObject({ status: 400, code: 'invalid_value', field: 'changes[0].id' });
  };
  await Promise.all(Array.from({ length: 20 }, round));
});
