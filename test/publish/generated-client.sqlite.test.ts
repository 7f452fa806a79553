import { join } from 'node:path';
import { createClient } from '@hey-api/openapi-ts';
import { createJiti } from 'jiti';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { temporaryFolder } from '../support/folders.js';
import { PASSWORD, startApp } from '../support/server.js';
import { writeBistro } from './bistro.js';
import { servedDocument } from './documents.js';

let app, sdk, path;

beforeAll(async () => {
  app = await startApp(writeBistro());
  const output = temporaryFolder();
  const input = await servedDocument(app, 'shop.Store', 'shop.Manager');
  await createClient({ input, output, logs: { level: 'silent', file: false } });
  const jiti = createJiti(import.meta.url, { fsCache: false });
  sdk = await jiti.import(join(output, 'sdk.gen.ts'));
  const { client } = await jiti.import(join(output, 'client.gen.ts'));

  const manager = await app.member(await app.newWorkspace(), 'shop.Manager');
  path = { wsid: manager.wsid };
  client.setConfig({ baseUrl: `${app.url}/api/v2`, throwOnError: true });
  const { data } = await sdk.login({ body: { login: manager.user.login, password: PASSWORD } });
  client.setConfig({ auth: data.principalToken });
});
afterAll(() => app.close());

test('a client generated from a document sends a filter that the server applies', async () => {
  for (const [Name, Price] of Object.entries({ 'Fish & chips + peas?': 90000, Tea: 25000, Steak: 240000 })) {
    await sdk.createArticle({ path, body: { Name, Price } });
  }
  const namesWhere = async (filter) =>
    (await sdk.listArticles({ path, query: { where: JSON.stringify(filter) } })).data.results.map(({ Name }) => Name);
  expect(await namesWhere({ Price: { $gte: 90000 } })).toEqual(['Fish & chips + peas?', 'Steak']);
  expect(await namesWhere({ Name: 'Fish & chips + peas?' })).toEqual(['Fish & chips + peas?']);
});

test('it runs commands and queries with their arguments', async () => {
  await sdk.placeOrder({ path, body: { args: { 'sys.ID': 1, Year: 2031, Month: 4 } } });
  const { data } = await sdk.salesOfYear({ path, query: { args: JSON.stringify({ Year: 2031 }) } });
  expect(data.results).toMatchObject([{ Month: 4, Orders: 1 }]);
  expect((await sdk.import_({ path, body: 'a,b' })).data.result).toEqual({ length: 3 });
});
