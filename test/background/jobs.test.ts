import { expect, onTestFinished, test } from 'vitest';
import { manualClock } from '../support/clock.js';
import { writeFiles } from '../support/folders.js';
import { repliesRead, startMailServer } from '../support/mail.js';
import { startApp } from '../support/server.js';
import { errorsOf, eventually, gate, hookedApp } from './hooks.js';

const [MINUTE, HOUR] = [60_000, 3_600_000];

/** An app with two app workspaces and a job, which counts its runs in a view and then calls `hooks.after`. */
async function startJob(schedule, start = '2030-01-15T12:00Z', options = {}) {
  const outside = `ALTER WORKSPACE sys.AppWorkspaceWS (
    VIEW Runs (P int32, C int32, Count int32, PRIMARY KEY ((P), C)) AS RESULT OF Tick;
    EXTENSION ENGINE BUILTIN (JOB Tick '${schedule}' INTENTS(sys.View(Runs), sys.SendMail));
  );`;
  const { hooks, folder } = hookedApp({ workspace: '', outside }, { jobs: ['Tick'] });
  writeFiles({ 'app.json': '{"name": "acme/store", "appWorkspaces": 2}' }, folder);
  const runs = [];
  hooks.Tick = async (context) => {
    const { now, workspace, views } = context;
    const row = await views.get('shop.Runs', { P: 1, C: 1 });
    views.put('shop.Runs', { P: 1, C: 1, Count: (row?.Count ?? 0) + 1 });
    runs.push({ at: new Date(now).toISOString().slice(5, 16), wsid: workspace.id });
    await hooks.after?.(context);
  };
  const app = await startApp(folder, { clock: manualClock(Date.parse(start)), ...options });
  onTestFinished(app.close);
  const wsids = () => [...new Set(runs.map(({ wsid }) => wsid))];
  const countIn = async (wsid) =>
    (await app.workspace(wsid, app.systemToken()).view('shop.Runs', { where: { P: 1 } }))[0]?.Count;
  const counts = () => Promise.all(wsids().map(countIn));
  const times = () => runs.filter(({ wsid }) => wsid === wsids()[0]).map(({ at }) => at);
  return { app, hooks, runs, counts, times };
}

test.for([
  ['TZ=UTC */20 8-12 * * *', '2030-01-15T12:10Z', ['01-15T12:20', '01-15T12:40', '01-16T08:00']],
  ['TZ=Europe/Paris 30 6 * * MON-FRI', '2030-03-28T12:00Z', ['03-29T05:30', '04-01T04:30']],
  ['CRON_TZ=Asia/Kolkata @daily', '2030-01-15T12:00Z', ['01-15T18:30', '01-16T18:30']],
  ['TZ=Europe/Paris 30 2 * * *', '2030-10-26T12:00Z', ['10-27T00:30', '10-28T01:30']],
  ['TZ=UTC 0 0 17 * FRI', '2030-01-15T12:00Z', ['01-17T00:00', '01-18T00:00']],
  ['TZ=UTC 0 9 * * 6-7', '2030-01-15T12:00Z', ['01-19T09:00', '01-20T09:00', '01-26T09:00']],
  ['@every 1h20m', '2030-01-15T12:10Z', ['01-15T13:20', '01-15T14:40']],
])('%s runs at its times, once in each app workspace', async ([schedule, start, expected]) => {
  const { app, counts, times } = await startJob(schedule, start);
  for (const [index, time] of expected.entries()) {
    app.clock.advance(Date.parse(`2030-${time}Z`) - MINUTE - app.clock.now());
    // A run that came too early would have started by the time that this is answered.
    await app.api().get('schemas');
    app.clock.advance(MINUTE);
    await eventually(counts).toEqual([index + 1, index + 1]);
  }
  expect(times()).toEqual(expected);
});

test('runs that were missed, by a stopped server or a stalled one, are not made up for', async () => {
  const { app, counts, times } = await startJob('@every 1h');
  app.clock.advance(HOUR);
  await eventually(counts).toEqual([1, 1]);
  await app.close();
  app.clock.advance(3.5 * HOUR);
  await app.restart();
  await counts();
  app.clock.advance(5 * HOUR);
  await eventually(counts).toEqual([2, 2]);
  app.clock.advance(0.5 * HOUR);
  await eventually(counts).toEqual([3, 3]);
  expect(times()).toEqual(['01-15T13:00', '01-15T21:30', '01-15T22:00']);
});

test('a run that fails stores and mails nothing, is not repeated, and does not stop the other workspaces', async () => {
  const smtp = await startMailServer();
  onTestFinished(smtp.close);
  const { app, hooks, runs, counts, times } = await startJob('@every 1h', undefined, { smtp: smtp.url });
  hooks.after = ({ mail }) => {
    mail.send({ to: 'ada@example.com', subject: `run ${runs.length}`, text: '' });
    if (runs.length === 1) throw new Error('unlucky');
  };
  app.clock.advance(HOUR);
  await eventually(counts).toEqual([undefined, 1]);
  expect(errorsOf(app)).toMatchObject([{ message: 'shop.Tick failed', err: { message: 'unlucky' } }]);
  await eventually(() => smtp.mails.map(({ subject }) => subject)).toEqual(['run 2']);
  await repliesRead();
  app.clock.advance(HOUR / 2);
  await counts();
  app.clock.advance(HOUR / 2);
  await eventually(counts).toEqual([1, 2]);
  expect(times()).toEqual(['01-15T13:00', '01-15T14:00']);
  await eventually(() => smtp.mails.map(({ subject }) => subject).sort()).toEqual(['run 2', 'run 3', 'run 4']);
});

test('a job may stage 100 writes and no more', async () => {
  const { app, hooks, runs, counts } = await startJob('@every 1h');
  hooks.after = ({ views }) => {
    for (let C = 0; C < 98 + runs.length; C++) views.put('shop.Runs', { P: 2, C });
  };
  app.clock.advance(HOUR);
  await eventually(() => errorsOf(app)[0]?.err.message).toMatch(/more than 100 writes/);
  expect(await counts()).toEqual([1, undefined]);
});

test('a stop does not wait for a job that hangs, and starts no further run', async () => {
  const { app, hooks, runs, counts } = await startJob('@every 1h');
  hooks.after = () => gate().passed;
  app.clock.advance(HOUR);
  await eventually(() => runs).toHaveLength(1);
  await app.restart();
  expect(await counts()).toEqual([undefined]);
});
