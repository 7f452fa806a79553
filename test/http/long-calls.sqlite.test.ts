import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startUpload } from '../blobs/gallery.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';

const workspace = `
  TYPE Wait (Url varchar);
  TYPE Row (N int32);
  EXTENSION ENGINE WASM (COMMAND Slow(Wait); QUERY Trickle(Wait) RETURNS Row);
  GRANT EXECUTE ON COMMAND Slow TO sys.WorkspaceOwner;
  GRANT EXECUTE ON QUERY Trickle TO sys.WorkspaceOwner;`;
const extensions = `export default {
  commands: { async Slow({ args }) { await fetch(args.Url); } },
  queries: { async *Trickle({ args }) { for (let N = 0; N < 600; N++) yield { N }; await fetch(args.Url); yield { N: 600 }; } },
};`;

let app, store, slowService;

/** Resolves when the server has closed a connection on which nothing was sent. */
const silenceHasPassed = () => once(connect(Number(new URL(app.url).port), '127.0.0.1').resume(), 'close');

beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }), { extensionTimeout: 300_000 });
  store = await app.newWorkspace();
  await app.restart({ silenceMilliseconds: 2000 });
  slowService = createServer(async (_, response) => {
    await silenceHasPassed();
    await silenceHasPassed();
    response.writeHead(200, { Connection: 'close' }).end();
  });
  await once(slowService.listen(0, '127.0.0.1'), 'listening');
});
afterAll(async () => {
  await app.close();
  slowService.close();
});

test('a call that takes longer than a client may be silent gets its answer', async () => {
  const args = { Url: `http://127.0.0.1:${slowService.address().port}` };
  const [written, rows] = await Promise.all([store.command('shop.Slow', args), store.query('shop.Trickle', args)]);
  expect([written.currentWLogOffset, rows.length]).toEqual([2, 601]);
});

test('a client that falls silent in the middle of an upload is disconnected', async () => {
  const sending = startUpload(store, 'tblobs', { 'Content-Length': 10 });
  sending.write('half');
  expect(await sending.answer).toBeUndefined();
});
