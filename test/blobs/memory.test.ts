import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { expect, onTestFinished, test } from 'vitest';
import { skipFor } from '../operations/machine.js';
import { workspaceClient } from '../support/client.js';
import { manualClock } from '../support/clock.js';
import { serve } from '../support/command.js';
import { startApp } from '../support/server.js';
import { storeFlags } from '../support/stores.js';
import { addPicture, byteSource, PICTURE, startUpload, writeGallery } from './gallery.js';

const MB = 1_000_000;
const peakOf = (pid) => (Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) * 1024) / MB;

test('a BLOB of 500 MB goes up and down while the server grows by less than 100 MB', {
  timeout: 300_000,
}, async (context) => {
  if (process.platform !== 'linux') skipFor(context, 'Peak memory is read from /proc');
  const app = await startApp(writeGallery(), { clock: manualClock(Date.now()) });
  const { wsid, token } = await app.newWorkspace();
  await app.close();
  const server = await serve([app.folder, ...storeFlags(app.store), '--max-blob-size', '500MB'], { asShipped: true });
  onTestFinished(() => server.stop());
  const shop = workspaceClient(() => `${server.url}/api/v2/apps/${app.name}`, wsid, token);
  await shop.get(await addPicture(shop, 'small'));
  // This resets the peak, so that what the start needed cannot hide any growth.
  writeFileSync(`/proc/${server.child.pid}/clear_refs`, '5');
  const before = peakOf(server.child.pid);

  const [sent, received, next] = [createHash('sha1'), createHash('sha1'), byteSource()];
  function* pieces() {
    for (let count = 0; count < 500; count++) {
      const piece = next(MB);
      sent.update(piece);
      yield piece;
    }
  }
  const started = performance.now();
  const sending = startUpload(shop, PICTURE, { 'Content-Length': 500 * MB });
  await pipeline(pieces, sending);
  const id = await shop.create('shop.Item', { Picture: (await sending.answer).body.BlobID });
  const uploaded = performance.now();
  const response = await fetch(`${shop.url}/docs/shop.Item/${id}/blobs/Picture`, {
    headers: { Authorization: `Bearer ${token}` },
  });
  for await (const piece of response.body) received.update(piece);

  const growth = peakOf(server.child.pid) - before;
  const [up, down] = [uploaded - started, performance.now() - uploaded].map((ms) => (ms / 1000).toFixed(1));
  await context.annotate(`Up in ${up} s, down in ${down} s; ${Math.round(before)} MB grew by ${Math.round(growth)} MB`);
  expect(received.digest('hex')).toBe(sent.digest('hex'));
  expect(growth).toBeLessThan(100);
});
