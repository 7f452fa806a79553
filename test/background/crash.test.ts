import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { systemClock } from '../../src/engine/runtime/clock.js';
import { sumOf } from '../schema-changes/site.js';
import { workspaceClient } from '../support/client.js';
import { serve } from '../support/command.js';
import { temporaryFolder, writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { storeFlags } from '../support/stores.js';
import { add, eventually, SUMMING } from './hooks.js';

const EVENTS = 260;

const extensions = `
import { appendFileSync } from 'node:fs';

export default {
  projectors: {
    async Count({ event, views }) {
      const { Qty } = event.changes[0].record;
      const row = await views.get('shop.Totals', { P: 1, C: 1 });
      views.put('shop.Totals', { P: 1, C: 1, Sum: (row?.Sum ?? 0) + Qty });
      appendFileSync(process.env.TRAIL, Qty + '\\n');
      if (Qty === Number(process.env.HANG_AT)) await new Promise(() => {});
    },
  },
};`;

test('a projector that is killed mid-way resumes, and its view counts no event twice', async () => {
  const app = await startApp(writeApp({ workspace: SUMMING }), { allowUnimplemented: true, clock: systemClock });
  const first = await app.newWorkspace();
  await add(first, ...Array.from({ length: EVENTS }, (_, index) => index + 1));
  await app.close();

  const TRAIL = join(temporaryFolder(), 'trail');
  const trail = () => (existsSync(TRAIL) ? readFileSync(TRAIL, 'utf8').trim().split('\n').map(Number) : []);
  const args = [writeApp({ workspace: SUMMING, extensions }), ...storeFlags(app.store), '--extension-timeout', '60000'];
  const start = async (HANG_AT) => {
    const server = await serve(args, { env: { TRAIL, HANG_AT } });
    onTestFinished(() => server.stop('SIGKILL'));
    return { ...server, ws: workspaceClient(() => `${server.url}/api/v2/apps/acme/store`, first.wsid, first.token) };
  };
  const total = (EVENTS * (EVENTS + 1)) / 2;

  const killed = await start(150);
  await eventually(() => trail().at(-1)).toBe(150);
  const partial = await sumOf(killed.ws);
  expect(partial).toBeGreaterThan(0);
  await killed.stop('SIGKILL');

  const stopped = await start(250);
  await eventually(() => trail().at(-1)).toBe(250);
  const resumedAt = trail()[150];
  expect((resumedAt * (resumedAt - 1)) / 2, 'the first event that the view lacked').toBe(partial);
  expect(await stopped.stop()).toBe(0);
  expect(stopped.logs.filter(({ level }) => level === 'error')).toEqual([]);

  const last = await start(0);
  await eventually(() => trail().at(-1)).toBe(EVENTS);
  await eventually(() => sumOf(last.ws)).toBe(total);
});
