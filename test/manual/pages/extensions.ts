import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { expect } from 'vitest';
import { ok } from '../../support/client.js';
import { startMailServer } from '../../support/mail.js';
import { startApp } from '../../support/server.js';
import { pointedAt } from '../addresses.js';
import { replaced, withStatements } from '../splicing.js';
import { STORE_SCHEMA, storeFiles } from '../store.js';
import { openTerminal } from '../terminal.js';
import { typeErrors } from '../type-check.js';

const DAY = 24 * 3600_000;

let schema = STORE_SCHEMA;
let extensions, misspelt, app, store, clerk;

/** Stands in for the billing service, and answers with what it was sent. */
async function startBilling() {
  const server = createServer(async (request, response) => {
    response.end(`${request.headers.authorization} bought ${(await json(request)).qty}`);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}`, close: () => server.close().closeAllConnections() };
}

export async function start() {
  const [billing, mail] = await Promise.all([startBilling(), startMailServer()]);
  const close = async () => {
    await app?.close();
    await Promise.all([billing.close(), mail.close()]);
  };
  return { terminal: openTerminal(), billing, mail, close };
}

/** The step for a block that goes into the extensions file, below this line. */
const below =
  (line) =>
  (code, { billing }) => {
    const local = pointedAt(billing.url, code, 'https://billing.example.com');
    extensions = replaced(extensions, line, (found) => found + local);
  };

export const steps = {
  '```sql'(code) {
    schema = withStatements(schema, code);
  },
  'export default'(code, { billing }) {
    extensions = pointedAt(billing.url, code);
  },
  'satisfies MonthSalesInput'(code) {
    misspelt = code;
  },
  'async SendReceipt': below(/projectors: \{\n/),
  'async Complain': below(/commands: \{\n/),
  'async Restock': below(/commands: \{\n/),
  'triggers: {': below(/export default \{\n/),
  'KioskToken:': below(/queries: \{\n/),
  'jobs: {': below(/export default \{\n/),
  'devices: {': below(/export default \{\n/),
};

export const afterwards = {
  async 'the blocks make one app, which starts'({ terminal, mail }) {
    terminal.write({ ...storeFiles(schema), 'store/shop/extensions.ts': extensions });
    app = await startApp(join(terminal.folder, 'store'), { smtp: mail.url, secrets: { 'billing-key': 'the-key' } });
    store = await app.newWorkspace();
    clerk = await app.member(store, 'shop.Clerk');
  },

  async 'a sale is counted and billed, and one beyond the stock is refused'({ mail }) {
    const Item = await store.create('shop.Item', { Name: 'Tea', Stock: 5 });
    expect((await clerk.command('shop.Sell', { Item, Qty: 3 })).result.Stock).toBe(2);
    const refused = await clerk.post('commands/shop.Sell', { args: { Item, Qty: 3 } });
    expect(refused.body).toMatchObject({ status: 409, qname: 'shop.OutOfStock' });
    const Year = new Date(app.clock.now()).getUTCFullYear();
    expect(await clerk.query('shop.SalesOfYear', { Year })).toMatchObject([{ Qty: 3 }]);
    expect((await mail.take('books@example.com')).text).toContain('Bearer the-key bought 3');
  },

  async 'a name is tidied or refused, and a clerk restocks what runs low'() {
    const id = await store.create('shop.Item', { Name: ' Jam ', Stock: 1 });
    expect((await store.post('docs/shop.Item', { Name: '<b>' })).body).toMatchObject({ status: 400, field: 'Name' });
    await clerk.command('shop.Restock');
    expect(await clerk.read('shop.Item', id)).toMatchObject({ Name: 'Jam', Stock: 20 });
  },

  async "a complaint takes the clerk's own photo, and not the owner's"() {
    const complain = async (uploader) => {
      const { BlobID } = await ok(uploader.post('docs/shop.Complaint/blobs/Photo', 'a photo'));
      return (await clerk.post('commands/shop.Complain', { args: { Text: 'Torn', Photo: BlobID } })).status;
    };
    expect([await complain(clerk), await complain(store)]).toEqual([200, 403]);
  },

  async "a kiosk's token is a clerk's"() {
    const [{ Token }] = await store.query('shop.KioskToken');
    await store.as(Token).list('shop.Item');
    expect((await store.as(Token).post('docs/shop.Item', { Name: 'Coffee' })).status).toBe(403);
  },

  async 'a device is admitted once it is listed as a till'() {
    const { login, password } = await ok(app.api(store.token).post('devices'));
    const till = store.as(await app.signIn(login, password));
    expect((await till.get('cdocs/shop.Item')).status).toBe(403);
    await store.create('shop.Till', { Login: login });
    await till.list('shop.Item');
  },

  async 'the job sends its mail'({ mail }) {
    app.clock.advance(DAY);
    await mail.take('manager@example.com');
  },

  async 'the code passes the type check, and the misspelt field gets the error that is shown'({ terminal }) {
    await terminal.type('veranda types store');
    const types = "import type { MonthSalesInput } from './extensions.gen.js';\n";
    terminal.write({ 'store/shop/misspelt.ts': types + replaced(extensions, /yield .*\n/, misspelt) });
    const [, shown] = /\/\/ error: (.*)/.exec(misspelt);
    const errors = await typeErrors(terminal, ['store']);
    expect(errors).toEqual([expect.stringContaining(shown)]);
    expect(errors[0]).toMatch(/^store\/shop\/misspelt\.ts/);
  },
};
