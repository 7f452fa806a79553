import { afterAll, expect, test } from 'vitest';
import { sumOf } from '../schema-changes/site.js';
import { startMailServer } from '../support/mail.js';
import { startApp } from '../support/server.js';
import { add, addUp, errorsOf, eventually, gate, hookedApp, SUMMING } from './hooks.js';

const outside = "ALTER WORKSPACE sys.AppWorkspaceWS (EXTENSION ENGINE BUILTIN (JOB Tick '@every 1m'););";
const { hooks, folder } = hookedApp({ workspace: SUMMING, outside }, { projectors: ['Count'], jobs: ['Tick'] });
const smtp = await startMailServer();
const one = await startApp(folder, { smtp: smtp.url });
const two = await startApp(folder, { smtp: smtp.url, store: one.store, clock: one.clock });
afterAll(() => Promise.all([one.close(), two.close(), smtp.close()]));

/** Wraps an extension so that it takes a while, and notes how many of its calls overlap. */
function watched(run) {
  let running = 0;
  const watch = {
    most: 0,
    async run(context) {
      watch.most = Math.max(watch.most, ++running);
      await one.api().get('schemas');
      await run(context);
      running--;
    },
  };
  return watch;
}

test('in each workspace a projector runs on one node at a time, and each event is counted and mailed once', async () => {
  const workspaces = [await one.newWorkspace(), await one.newWorkspace()];
  const calls = [];
  const count = (context) => {
    calls.push(`${context.workspace.id} ${context.event.offset}`);
    context.mail.send({ to: 'ada@example.com', subject: calls.at(-1), text: '' });
    return addUp(context);
  };
  const watches = new Map(workspaces.map(({ wsid }) => [wsid, watched(count)]));
  hooks.Count = (context) => watches.get(context.workspace.id).run(context);
  const clients = workspaces.flatMap((ws) => [ws, two.workspace(ws.wsid, ws.token)]);
  await Promise.all(clients.map((ws) => add(ws, ...Array(10).fill(1))));
  await eventually(() => Promise.all(workspaces.map((ws) => sumOf(ws)))).toEqual([20, 20]);
  expect([...watches.values()].map(({ most }) => most).concat(calls.length)).toEqual([1, 1, 40]);
  await eventually(() => smtp.mails.map(({ subject }) => subject).sort()).toEqual(calls.sort());
});

test('each scheduled run of a job happens once, on one node at a time', async () => {
  const runs = [];
  const watch = watched(({ workspace }) => runs.push(workspace.id));
  hooks.Tick = watch.run;
  for (const minute of [1, 2, 3]) {
    one.clock.advance(60_000);
    await eventually(() => runs.length).toBe(10 * minute);
  }
  await Promise.all([one.restart(), two.restart()]);
  expect([watch.most, runs.length, new Set(runs).size]).toEqual([1, 30, 10]);
  expect([...errorsOf(one), ...errorsOf(two)]).toEqual([]);
});

test('a node takes over the events that another one has left', async () => {
  const ws = await one.newWorkspace();
  const reached = gate();
  hooks.Count = () => {
    hooks.Count = addUp;
    reached.open();
    return gate().passed;
  };
  await add(two.workspace(ws.wsid, ws.token), 1, 2);
  await reached.passed;
  await two.close();
  one.clock.advance(5000);
  await eventually(() => sumOf(ws)).toBe(3);
});
