import { request as httpRequest } from 'node:http';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { request } from '../support/client.js';
import { writeFiles } from '../support/folders.js';
import { startApp } from '../support/server.js';

const SCHEMA = `APPLICATION airs();
WORKSPACE Restaurant (
  TABLE groups INHERITS sys.CDoc (name varchar, code int32);
  TABLE departments INHERITS sys.CDoc (name varchar, floor int32, group ref(groups));
  TABLE articles INHERITS sys.CDoc (
    name varchar, number int32, id_department int64, department ref(departments),
    article_prices TABLE prices (price float32, currency varchar)
  );
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;
);`;

let app;
beforeAll(async () => {
  app = await startApp(writeFiles({ 'app.json': '{"name":"untill/airs-bp"}', 'untill/schema.vsql': SCHEMA }));
});
afterAll(() => app.close());

test('sys.Echo answers without a token, under a WSID that does not exist', async () => {
  const path = 'workspaces/140737488486402/queries/sys.Echo?args=%7B%22Text%22%3A%22Hello+world%22%7D';
  const response = await request('GET', `${app.url}/api/v2/apps/untill/airs-bp/${path}`);
  expect(response.status).toBe(200);
  expect(response.headers.get('content-type')).toBe('application/json');
  expect(response.body).toEqual({
    results: [{ Res: 'Hello world', 'sys.Container': 'Hello world', 'sys.QName': 'sys.EchoResult' }],
  });
});

test('all six constraints work together in the form body of a GET with an AccessToken header', async () => {
  const workspace = await app.newWorkspace('untill.RestaurantDescriptor');
  const group = await workspace.create('untill.groups', { name: 'Drinks', code: 1 });
  const department = await workspace.create('untill.departments', { name: 'Fresh Drinks', floor: 2, group });
  const add = (name, price, more = {}) =>
    workspace.create('untill.articles', {
      name,
      number: 150,
      id_department: 123456,
      department,
      article_prices: [{ price, currency: 'EUR' }],
      ...more,
    });
  const fanta = await add('Fanta 0.5l', 1.4);
  const cola = await add('Coca-Cola 0.5l', 1.5);
  for (let index = 0; index < 30; index++) await add(`Apple juice ${index}`, 2);
  await add('Dandelion', 1, { number: 201 });
  await add('Elderflower', 1, { id_department: 7 });

  const form = new URLSearchParams({
    order: 'name',
    limit: '10',
    skip: '30',
    include: 'department.group,article_prices',
    keys: 'id,name,department.name,department.group.name',
    where: '{"id_department":123456,"number":{"$gte": 100, "$lte": 200}}',
  }).toString();
  const headers = {
    AccessToken: workspace.token,
    'Content-Type': 'application/x-www-form-urlencoded',
    'Content-Length': form.length,
  };
  const response = await new Promise((resolve, reject) => {
    httpRequest(`${workspace.url}/cdocs/untill.articles`, { method: 'GET', headers }, resolve)
      .on('error', reject)
      .end(form);
  });

  const row = (id, name, price) => ({
    id,
    name,
    department: { name: 'Fresh Drinks', group: { name: 'Drinks' } },
    article_prices: [{ id: id + 1, price, currency: 'EUR' }],
  });
  expect(response.statusCode).toBe(200);
  expect(await text(response)).toBe(
    JSON.stringify({ results: [row(cola, 'Coca-Cola 0.5l', 1.5), row(fanta, 'Fanta 0.5l', 1.4)] }),
  );
});
