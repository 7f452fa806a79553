import { once } from 'node:events';
import { request } from 'node:http';
import { afterEach, beforeEach, expect, onTestFinished, test } from 'vitest';
import { clientAt } from '../support/client.js';
import { manualClock } from '../support/clock.js';
import { serve } from '../support/command.js';
import { withQuotas } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { storeFlags } from '../support/stores.js';
import { HEARTBEAT, PATIENT, pathOf, tryChannel, useUpChannels, WIDE_VIEWS, writeSales } from './sales.js';

let app, shop;

beforeEach(async () => {
  app = await startApp(writeSales(), { clock: manualClock(Date.now()) });
  shop = await app.newWorkspace();
});
afterEach(() => app.close());

/** Hands the store over to a process of its own. */
async function serveInstead() {
  await app.close();
  withQuotas(app.folder);
  const server = await serve([app.folder, ...storeFlags(app.store)]);
  onTestFinished(() => server.stop('SIGKILL'));
  return { ...server, api: (token) => clientAt(() => `${server.url}/api/v2/apps/${app.name}`, token) };
}

test('a server that is told to stop ends its streams properly and exits', async () => {
  const server = await serveInstead();
  const response = await fetch(`${server.api().url}/notifications`, {
    method: 'POST',
    headers: { Authorization: `Bearer ${shop.token}` },
    body: JSON.stringify({ subscriptions: [HEARTBEAT] }),
  });
  // Reading to the end fails for a stream that is cut off, as it would be if the server waited for it in vain.
  const [text, code] = await Promise.all([response.text(), server.stop()]);
  expect(text).toMatch(/^event: channelID\ndata: \S+\n\n$/);
  expect(code).toBe(0);
  expect(server.logs.filter(({ level }) => level !== 'info')).toEqual([]);
});

test('the channels of a killed server stop counting within a minute', async () => {
  const server = await serveInstead();
  const [channel] = await useUpChannels(server, shop);
  await server.stop('SIGKILL');
  await app.restart();
  expect(await tryChannel(app, shop)).toBe(429);
  app.clock.advance(Date.now() + 60_000 - app.clock.now());
  expect((await app.api(shop.token).send('PUT', pathOf(channel, HEARTBEAT))).status).toBe(404);
  await useUpChannels(app, shop);
});

test('subscribers that stop reading are owed only the latest offsets, and cannot keep the server from stopping', async () => {
  const subscriptions = WIDE_VIEWS.map((name) => ({ entity: `shop.${name}`, wsid: shop.wsid }));
  const openUnread = async () => {
    const options = { method: 'POST', agent: false, headers: { Authorization: `Bearer ${shop.token}` } };
    const outgoing = request(`${app.api().url}/notifications`, options).on('error', () => {});
    onTestFinished(() => void outgoing.destroy());
    const [incoming] = await once(outgoing.end(JSON.stringify({ subscriptions })), 'response');
    return incoming.on('error', () => {});
  };
  const [late] = [await openUnread(), await openUnread()];
  // About 10 MB of events each, which is more than the buffers of a connection hold.
  const WRITES = 600;
  let offset;
  for (let count = 0; count < WRITES; count++) offset = (await shop.command('shop.Flood')).currentWLogOffset;

  let text = '';
  late.setEncoding('utf8').on('data', (piece) => {
    text += piece;
  });
  const countOf = (part) => text.split(part).length - 1;
  await expect.poll(() => countOf(`"offset":${offset}}`), PATIENT).toBe(subscriptions.length);
  expect(countOf('event: update')).toBeLessThan(0.8 * WRITES * subscriptions.length);

  const closing = app.close();
  await expect
    .poll(() => app.logs.filter(({ path }) => path?.endsWith('/notifications')), { timeout: 10_000 })
    .toHaveLength(2);
  await closing;
});
