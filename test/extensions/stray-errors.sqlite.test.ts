import { expect, onTestFinished, test, vi } from 'vitest';
import { ok, request } from '../support/client.js';
import { BIN, serve } from '../support/command.js';
import { startWatched } from '../support/dev.js';
import { temporaryFolder, writeApp } from '../support/folders.js';

const FIRST_APP_WORKSPACE = 2 ** 47 + 2 ** 16;
const MISBEHAVE = `/api/v2/apps/acme/store/workspaces/${FIRST_APP_WORKSPACE}/commands/shop.Misbehave`;

const app = {
  workspace: '',
  outside: `ALTER WORKSPACE sys.AppWorkspaceWS (
    EXTENSION ENGINE BUILTIN (COMMAND Misbehave);
    GRANT EXECUTE ON COMMAND Misbehave TO sys.Anonymous;
  );`,
  extensions: `import { EventEmitter } from 'node:events';
    setTimeout(() => { throw new Error('while loading'); });
    export default { commands: { Misbehave() {
      setTimeout(() => { throw new Error('in a timer'); });
      setImmediate(() => new EventEmitter().emit('error', new Error('from an emitter')));
      process.nextTick(() => { throw new Error('in a tick'); });
      Promise.reject(new Error('in a promise'));
      setTimeout(() => { throw null; });
      setTimeout(() => { throw { get message() { throw new Error('unreadable'); } }; });
    } } };`,
};

test('what an extension throws outside a call is logged, and the server goes on', async () => {
  const server = await serve([writeApp(app), '--data', temporaryFolder()]);
  onTestFinished(() => server.stop('SIGKILL'));
  const url = server.url + MISBEHAVE;
  const errors = () => server.logs.filter(({ level }) => level === 'error');

  await ok(request('POST', url, { body: {} }));
  await vi.waitFor(() => expect(errors()).toHaveLength(7), { timeout: 20_000 });
  expect(errors().map(({ err }) => err?.message)).toEqual(
    expect.arrayContaining(['while loading', 'in a timer', 'from an emitter', 'in a tick', 'in a promise']),
  );
  await ok(request('POST', url, { body: {} }));
  expect(await server.stop()).toBe(0);
});

test('so does the server of `veranda dev`', async () => {
  const dev = startWatched(process.execPath, [BIN, 'dev', writeApp(app), '--port', '0', '--data', temporaryFolder()]);
  onTestFinished(dev.stop);
  const [, base] = /on (http\S+)/.exec(await dev.printed(/on http\S+\s/));
  await ok(request('POST', base + MISBEHAVE, { body: {} }));
  await dev.printed(/in a timer/);
  await ok(request('POST', base + MISBEHAVE, { body: {} }));
});
