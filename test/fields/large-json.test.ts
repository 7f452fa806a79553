import { expect, onTestFinished, test } from 'vitest';
import { ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { expectRefused } from '../support/requests.js';
import { startApp } from '../support/server.js';
import { askSql } from '../v1/reports/shop.js';

test('a long json value comes back as it was sent, and one body has at most 1,000 numbers beyond float64', async () => {
  const workspace = 'TABLE Doc INHERITS sys.CDoc (Data json); GRANT ALL ON TABLE Doc TO sys.WorkspaceOwner;';
  const app = await startApp(writeApp({ workspace }));
  onTestFinished(app.close);
  const shop = await app.newWorkspace();
  const json = (count) => `{"text":"$& \\"$1\\"","numbers":[${Array(count).fill('1e400')}]}`;
  const { newIDs } = await ok(shop.post('docs/shop.Doc', `{"Data":${json(1000)}}`));
  expect((await shop.get(`docs/shop.Doc/${newIDs[1]}`, { keys: 'Data' })).text).toBe(`{"Data":${json(1000)}}`);
  expect((await shop.get('docs/shop.Doc', { keys: 'Data' })).text).toBe(`{"results":[{"Data":${json(1000)}}]}`);
  expect((await askSql(shop, 'SELECT Data FROM shop.Doc')).text).toContain(JSON.stringify(`{"Data":${json(1000)}}`));
  await expectRefused(shop.post('docs/shop.Doc', `{"Data":${json(1001)}}`), 400, 'limit_exceeded', /1000 numbers/);
});
