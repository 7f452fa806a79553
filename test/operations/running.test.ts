import { expect, onTestFinished, test } from 'vitest';
import { holdOpen, sqlNameOf } from '../schema-changes/nodes.js';
import { createChild, ok, request } from '../support/client.js';
import { manualClock } from '../support/clock.js';
import { PASSWORD, startApp } from '../support/server.js';
import { DIALECT } from '../support/stores.js';
import { clientOf, serveBank } from './bank.js';
import { startWaiting, writeWaitingApp } from './waiting.js';

const KIND = 'shop.StoreDescriptor';

async function start(options = {}) {
  const app = await startApp(writeWaitingApp(), { clock: manualClock(Date.now()), ...options });
  onTestFinished(() => app.close());
  return { app, shop: await app.newWorkspace() };
}

async function startProcess(flags) {
  const { app, shop } = await start();
  await app.close();
  const server = await serveBank(app, flags);
  return { app, server, shop: clientOf(server, shop), login: shop.owner.login };
}

const namesIn = async (shop) => (await shop.list('shop.Item')).map(({ Name }) => Name);

test('on SIGTERM a running request finishes, new connections are refused, and the exit code is 0', async () => {
  const { app, server, shop } = await startProcess();
  const waiting = await startWaiting(shop);
  const stopped = server.stop('SIGTERM');
  const attempt = () => fetch(`${server.url}/api/check`).catch((error) => error.cause.code);
  await expect.poll(attempt, { timeout: 10_000 }).toBe('ECONNREFUSED');
  const { headers, status } = await waiting.finish();
  expect(status).toBe(200);
  expect(await stopped).toBe(0);
  expect(server.logs).toContainEqual(expect.objectContaining({ requestId: headers.get('x-request-id'), status }));
  expect(await namesIn(clientOf(await serveBank(app), shop))).toEqual(['waited']);
});

test('the log has a line for each request, errors under the same ID, and no secrets', async () => {
  const { server, shop, login } = await startProcess(['--extension-timeout', '50']);
  const path = '/api/v2/apps/acme/store/auth/login';
  const headers = { 'X-Request-Id': 'from-the-proxy.1' };
  await ok(request('POST', `${server.url}${path}`, { body: { login, password: PASSWORD }, headers }));
  await shop.query('sys.Echo', { Text: 'confidential' });
  const unfit = await request('GET', `${server.url}/api/check`, { headers: { 'X-Request-Id': 'two words' } });
  const waiting = await startWaiting(shop);
  const late = await waiting.response;
  await waiting.finish();
  await server.stop();

  const linesOf = (id) => server.logs.filter(({ requestId }) => requestId === id);
  const line = { level: 'info', msg: 'request', time: expect.any(Number), ms: expect.any(Number) };
  expect(linesOf('from-the-proxy.1')).toEqual([
    { ...line, requestId: 'from-the-proxy.1', address: '127.0.0.1', method: 'POST', path, status: 200 },
  ]);
  expect(linesOf('two words')).toEqual([]);
  expect(linesOf(unfit.headers.get('x-request-id'))).toMatchObject([{ status: 200 }]);
  expect(linesOf(late.headers.get('x-request-id'))).toMatchObject([
    { level: 'error', msg: 'shop.Wait did not finish within its time limit of 50 ms' },
    { status: 503 },
  ]);
  for (const secret of [PASSWORD, 'confidential', shop.token])
    expect(JSON.stringify(server.logs)).not.toContain(secret);
});

test('metrics count requests, on their own port only', async () => {
  const { app, shop } = await start({ metricsPort: 0 });
  const waiting = await startWaiting(shop);
  for (const path of ['metrics', 'api/check', 'api/check']) await request('GET', `${app.url}/${path}`);
  const metrics = await (await fetch(`${app.server.metricsUrl}/metrics`)).text();
  await waiting.finish();
  expect(metrics).toContain('veranda_requests_total{operation="check",status="200"} 2\n');
  expect(metrics).toContain('veranda_requests_total{operation="none",status="404"} 1\n');
  expect(metrics).toContain('veranda_request_duration_seconds_count{operation="check"} 2\n');
  expect(metrics).toContain('veranda_requests_in_flight 1\n');
  expect(metrics).toContain('process_resident_memory_bytes');
  expect(app.server.metricsUrl).toMatch(/^http:\/\/127\.0\.0\.1:/);
  expect((await fetch(`${app.server.metricsUrl}/api/check`)).status).toBe(404);
});

test.each([
  [undefined, '127.0.0.1'],
  [['10.0.0.0/8'], '127.0.0.1'],
  [['loopback'], '192.0.2.2'],
  [['127.0.0.1', '192.0.2.2'], '192.0.2.1'],
])('trusting the proxies %j, the caller is %s', async (trustProxy, address) => {
  const { app } = await start({ trustProxy });
  await request('GET', `${app.url}/api/check`, { headers: { 'X-Forwarded-For': '192.0.2.1, 192.0.2.2' } });
  expect(app.logs.at(-1)).toMatchObject({ path: '/api/check', address });
});

test('an extension that runs out of time answers 503, stores nothing and frees its workspace', async () => {
  const { app, shop } = await start({ extensionTimeout: 700 });
  const waiting = await startWaiting(shop);
  const next = shop.create('shop.Item', { Name: 'next' });
  app.clock.advance(700);
  expect((await waiting.response).body).toMatchObject({ status: 503, message: expect.stringContaining('700 ms') });
  await Promise.all([next, waiting.finish()]);
  expect(await namesIn(shop)).toEqual(['next']);
});

test('a statement that runs out of time answers 503, and the next one works', async () => {
  const { app, shop } = await start();
  const Next = await shop.create('shop.Item', { Name: 'first' });
  const fields = { 'sys.QName': 'shop.Item', Name: 'x', Next };
  const cuds = Array.from({ length: 100 }, (_, index) => ({ fields: { ...fields, 'sys.ID': index + 1 } }));
  const system = app.workspace(shop.wsid, app.systemToken());
  for (let count = 0; count < 50; count++) await ok(system.post('commands/sys.CUD', { cuds }));
  const where = { $or: Array.from({ length: 90 }, (_, index) => ({ 'Next.Next.Next.Name': `absent ${index}` })) };

  // On PostgreSQL the limit holds for the statements of a start too, so it is longer, and a lock holds the list up.
  const limit = DIALECT === 'postgres' ? 2000 : 20;
  await app.restart({ statementTimeout: limit });
  const lock =
    DIALECT === 'postgres' ? await holdOpen(app, `LOCK TABLE ${await sqlNameOf(app, 'shop.Item')}`) : undefined;
  expect((await shop.get('cdocs/shop.Item', { where })).body).toEqual({
    status: 503,
    code: expect.any(String),
    message: expect.stringMatching(`more than ${limit} ms.*INDEX`),
  });
  await lock?.end();
  expect(await shop.read('shop.Item', Next)).toMatchObject({ Name: 'first' });
});

test('an overloaded server answers 503 without doing the work, and recovers', async () => {
  const { app, shop } = await start({ maxRequests: 2 });
  const others = [await app.newWorkspace(KIND), await app.newWorkspace(KIND)];
  const waiting = [await startWaiting(others[0]), await startWaiting(others[1])];
  const refused = await shop.post('docs/shop.Item', { Name: 'refused' });
  expect(refused.body).toMatchObject({ status: 503, message: expect.stringContaining('overloaded') });
  expect(refused.headers.get('retry-after')).toBe('1');
  for (const { finish } of waiting) await ok(finish());
  await Promise.all([shop, others[0]].map((each) => each.create('shop.Item', { Name: 'later' })));
  expect([await namesIn(shop), await namesIn(others[0])]).toEqual([['later'], ['waited', 'later']]);
});

test('slow commands in ten workspaces hold up neither reads nor document writes in another', async () => {
  const { shop } = await start();
  const waiting = [];
  while (waiting.length < 10) waiting.push(await startWaiting(await createChild(shop.owner.profile, KIND)));
  const { status } = await shop.post('docs/shop.Item', { Name: 'quick' });
  const names = await namesIn(shop);
  for (const { finish } of waiting) await ok(finish());
  expect([status, names]).toEqual([201, ['quick']]);
});

if (DIALECT === 'postgres') {
  test('a write that waits too long for another node says so, and stores nothing', async () => {
    const { app, shop } = await start();
    const other = await startApp(app.folder, { store: app.store, clock: app.clock, statementTimeout: 300 });
    onTestFinished(() => other.close());
    const waiting = await startWaiting(shop);
    const { body } = await clientOf(other, shop).post('docs/shop.Item', { Name: 'late' });
    await ok(waiting.finish());
    expect(body).toMatchObject({ status: 503, message: expect.stringContaining('its turn') });
    expect(await namesIn(shop)).toEqual(['waited']);
  });
}
