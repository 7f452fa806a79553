import { exec, spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { demoOptions } from '../../examples/restaurant/demo/options.js';
import { ok, request, workspaceClient } from '../support/client.js';
import { temporaryFolder } from '../support/folders.js';

/** Runs the demo as `npm start` does, until it has said everything or has ended. */
async function startDemo(data, env = {}) {
  const child = spawn(process.execPath, ['node_modules/jiti/lib/jiti-cli.mjs', 'examples/restaurant/demo.ts'], {
    env: { ...process.env, VERANDA_DATA: data, VERANDA_PORT: '0', ...env },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const ended = Promise.all([once(child, 'close'), text(child.stderr)]).then(([[code], stderr]) => ({ code, stderr }));
  let output = '';
  const ready = new Promise((resolve) => {
    child.stdout.on('data', (chunk) => {
      output += chunk;
      if (output.includes('Press Ctrl-C')) resolve(undefined);
    });
  });
  await Promise.race([ready, ended]);
  const printed = (label) => new RegExp(`^ +${label} +(.+)$`, 'm').exec(output)?.[1];
  return {
    live: printed('Live sales'),
    page: printed('Swagger UI'),
    account: {
      login: printed('Login'),
      password: printed('Password'),
      wsid: printed('WSID'),
      waiter: printed('Waiter'),
    },
    curl: `curl ${printed('curl')}`,
    interrupt() {
      child.kill('SIGINT');
      return ended;
    },
    ended,
  };
}

/** Uses all that the demo printed, stops it, and returns the bills that its restaurant had. */
async function tryOut(demo) {
  if (!demo.page) throw new Error(`The demo did not start: ${(await demo.ended).stderr}`);
  expect(await ok(request('GET', demo.page, { headers: { Accept: 'text/html' } }))).toContain('swagger-ui');

  const { stdout } = await promisify(exec)(demo.curl, { env: { ...process.env, no_proxy: '*' } });
  expect(JSON.parse(stdout).results[0]).toEqual({
    Name: 'Tomato soup',
    Department: { Name: 'Starters' },
    Prices: [{ Amount: 65_000 }],
  });

  const [appUrl] = demo.page.split('/schemas/');
  const { login, password, wsid } = demo.account;
  const enter = async (body) => {
    const { principalToken } = await ok(request('POST', `${appUrl}/auth/login`, { body }));
    return workspaceClient(() => appUrl, wsid, principalToken);
  };
  const owner = await enter({ login, password });
  const [waiterLogin, waiterPassword] = demo.account.waiter.split(', with the password ');
  const waiter = await enter({ login: waiterLogin, password: waiterPassword });
  expect(await owner.list('sys.Invite')).toMatchObject([{ Email: waiterLogin, Roles: 'restaurant.Waiter', State: 4 }]);
  expect((await waiter.list('restaurant.Customer')).map(({ Email }) => Email)).toEqual([
    'marta@example.com',
    undefined,
  ]);
  const bills = await waiter.list('restaurant.Bill');
  expect(bills).toHaveLength(4);

  const served = async (path) => (await fetch(demo.live + path)).text();
  expect(await served('')).toContain('<title>Live sales</title>');
  expect(JSON.parse(await served('settings.json'))).toEqual({
    baseUrl: appUrl.split('/apps/')[0],
    wsid: Number(wsid),
    login,
  });
  expect(await demo.interrupt()).toEqual({ code: 0, stderr: '' });
  return bills;
}

test('the demo prints pages, logins and a curl line that work, and has the same data at its next start', async () => {
  const data = join(temporaryFolder(), 'new folder');
  const first = await startDemo(data);
  expect(await (await fetch(`${first.live}live/main.js`)).text()).toContain('function follow(restaurant) {');
  const bills = await tryOut(first);
  expect(statSync(join(data, 'demo.json')).mode & 0o777).toBe(0o600);

  const second = await startDemo(data);
  expect(await tryOut(second)).toEqual(bills);
  expect(second.account).toEqual(first.account);
});

test.each(['demo.json', 'veranda.db'])('the demo makes a new login when %s has been deleted', async (file) => {
  const data = temporaryFolder();
  const first = await startDemo(data);
  await tryOut(first);
  rmSync(join(data, file));
  const second = await startDemo(data);
  await tryOut(second);
  expect(second.account.password).not.toBe(first.account.password);
});

test('the demo names a setting that it cannot use', async () => {
  const { ended } = await startDemo(temporaryFolder(), { VERANDA_PORT: 'eighty' });
  expect(await ended).toEqual({ code: 1, stderr: 'VERANDA_PORT must be a whole number from 0 to 65535\n' });
});

test('the demo gives way when its usual port is taken, unless that port was asked for', async () => {
  const occupant = createServer().listen(0, '127.0.0.1');
  await once(occupant, 'listening');
  const { port } = occupant.address();
  expect(await demoOptions({}, port)).toMatchObject({ port: 0 });
  expect(await demoOptions({ VERANDA_PORT: String(port) }, port)).toMatchObject({ port });
  await once(occupant.close(), 'close');
  expect(await demoOptions({}, port)).toMatchObject({ port });
});
