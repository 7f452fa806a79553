import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import * as sdk from '../../src/client.js';
import { PASSWORD, startApp } from '../support/server.js';
import { writeShop } from './shop.js';

test('veranda/client signs in, writes and filters in any app, with exact integers', async () => {
  const app = await startApp(writeShop());
  onTestFinished(() => app.close());
  const { wsid, user } = await app.member(await app.newWorkspace(), 'shop.Clerk');
  const path = { owner: 'acme', app: 'store', wsid, table: 'shop.Item' };
  const baseUrl = `${app.url}/api/v2`;
  sdk.client.setConfig({ baseUrl });
  const { data } = await sdk.login({ path, body: { login: user.login, password: PASSWORD } });
  const client = sdk.createClient({ baseUrl, auth: data.principalToken, throwOnError: true });

  const Serial = 9007199254740993n;
  await sdk.createDocument({ client, path, body: { Name: 'Tea', Serial } });
  await sdk.createDocument({ client, path, body: { Name: 'Coffee', Serial: Serial - 1n } });
  const query = { where: sdk.stringifyExact({ Serial }), keys: 'Name,Serial' };
  expect((await sdk.listDocuments({ client, path, query })).data.results).toEqual([{ Name: 'Tea', Serial }]);
  expect((await sdk.listDocuments({ path, query })).error.status).toBe(401);
});

test('any JSON with large integers in it is read as it was written', () => {
  const large = fc.bigInt(2n ** 53n, 2n ** 63n).chain((value) => fc.constantFrom(value, -value));
  const text = fc.array(fc.constantFrom('"', '\\', '9007199254740993', ':', 'é')).map((parts) => parts.join(''));
  const value = fc.oneof(large, text, fc.maxSafeInteger(), fc.constantFrom(0.1234567890123456, 1e300, null, true));
  fc.assert(
    fc.property(fc.array(fc.dictionary(text, value)), (rows) => {
      expect(sdk.parseExact(sdk.stringifyExact(rows))).toEqual(rows);
    }),
    { seed: 1 },
  );
});
