import { afterAll, beforeEach, expect, test } from 'vitest';
import { sumOf } from '../schema-changes/site.js';
import { ok } from '../support/client.js';
import { startApp } from '../support/server.js';
import { add, addUp, errorsOf, eventually, gate, hookedApp, qtyOf, SUMMING } from './hooks.js';

const { hooks, folder } = hookedApp(
  {
    workspace: `${SUMMING} EXTENSION ENGINE BUILTIN (PROJECTOR Watch AFTER INSERT ON sys.CRecord);`,
    outside:
      'WORKSPACE Depot (TABLE Crate INHERITS sys.CDoc (Qty int32); GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;);',
  },
  { projectors: ['Count', 'Watch'] },
);
const app = await startApp(folder);
afterAll(app.close);
beforeEach(() => {
  Object.assign(hooks, { Count: addUp, Watch: undefined });
  app.logs.length = 0;
});

test('commands do not wait for the projector, which then gets each matching event once, in the order of the log', async () => {
  const ws = await app.newWorkspace();
  const [held, offsets] = [gate(), []];
  hooks.Count = async (context) => {
    await held.passed;
    offsets.push(context.event.offset);
    await addUp(context);
  };
  const id = await ws.create('shop.Item', { Qty: 1 });
  await ok(ws.patch(`docs/shop.Item/${id}`, { Qty: 1000 }));
  await Promise.all(Array.from({ length: 10 }, () => add(ws, ...Array(45).fill(1))));
  expect(await sumOf(ws)).toBeUndefined();
  held.open();
  await eventually(() => sumOf(ws)).toBe(451);
  expect(offsets).toEqual([2, ...Array.from({ length: 450 }, (_, index) => index + 4)]);
});

test('a projector runs only in the workspaces that have it', async () => {
  const seen = new Set();
  hooks.Watch = ({ workspace }) => void seen.add(workspace.id);
  await (await app.newWorkspace('shop.DepotDescriptor')).create('shop.Crate', { Qty: 1 });
  const ws = await app.newWorkspace();
  await add(ws, 1);
  await eventually(() => sumOf(ws)).toBe(1);
  await eventually(() => [...seen]).toEqual([ws.wsid]);
});

test('a failing event is retried ever later and never skipped, while other workspaces go on', async () => {
  const [stuck, other] = [await app.newWorkspace(), await app.newWorkspace()];
  const [start, tries] = [app.clock.now(), []];
  hooks.Count = async (context) => {
    await addUp(context);
    if (qtyOf(context.event) !== 13) return;
    tries.push(context.now - start);
    throw new Error('unlucky');
  };
  await add(stuck, 1, 13, 100);
  let others = 0;
  const goOn = async (milliseconds) => {
    app.clock.advance(milliseconds);
    await add(other, 1);
    await eventually(() => sumOf(other)).toBe(++others);
  };
  for (const step of [0, 499, 1, 999, 1, 1999, 1]) await goOn(step);
  expect(tries).toEqual([0, 500, 1500, 3500]);
  expect(await sumOf(stuck)).toBe(1);
  expect(errorsOf(app).at(-1)).toMatchObject({ wsid: stuck.wsid, offset: 3, failures: 4, err: { message: 'unlucky' } });

  hooks.Count = addUp;
  await app.restart();
  app.clock.advance(4000);
  await eventually(() => sumOf(stuck)).toBe(114);
});

test('an event that runs out of time is retried, and its late writes are dropped', async () => {
  const ws = await app.newWorkspace();
  const [reached, held] = [gate(), gate()];
  hooks.Count = async ({ views }) => {
    reached.open();
    await held.passed;
    views.put('shop.Totals', { P: 1, C: 1, Sum: 999 });
  };
  await add(ws, 5);
  await reached.passed;
  hooks.Count = addUp;
  app.clock.advance(10_000);
  await eventually(() => errorsOf(app)[0]?.err.message).toMatch(/time limit/);
  held.open();
  app.clock.advance(500);
  await eventually(() => sumOf(ws)).toBe(5);
});

test('a range read sees the stored rows and the staged ones, in key order, and none of another workspace', async () => {
  const [ws, other] = [await app.newWorkspace(), await app.newWorkspace()];
  const [held, read] = [gate(), []];
  hooks.Count = async ({ event, views, workspace }) => {
    if (qtyOf(event) === 1) await held.passed;
    views.put('shop.Totals', { P: 2, C: qtyOf(event), Sum: event.offset });
    views.put('shop.Totals', { P: 3, C: 0, Sum: 0 });
    const rows = [];
    for await (const { C, Sum } of views.read('shop.Totals', { P: 2 })) rows.push(`${C}@${Sum}`);
    if (workspace.id === ws.wsid) read.push(rows.join(' '));
  };
  await add(ws, 5, 3);
  await eventually(() => ws.view('shop.Totals', { where: { P: 2 } })).toHaveLength(2);
  await add(other, 1, 4);
  await add(ws, 9, 5, 2);
  held.open();
  await eventually(() => read).toEqual(['5@2', '3@3 5@2', '3@3 5@2 9@4', '3@3 5@5 9@4', '2@6 3@3 5@5 9@4']);
});

test('a stop does not wait for a projector that hangs, and the next start goes on at once', async () => {
  const ws = await app.newWorkspace();
  const reached = gate();
  hooks.Count = async (context) => {
    await addUp(context);
    if (qtyOf(context.event) !== 2) return;
    hooks.Count = addUp;
    reached.open();
    await gate().passed;
  };
  await add(ws, 1, 2, 4);
  await reached.passed;
  await app.restart();
  await eventually(() => sumOf(ws)).toBe(7);
  expect(errorsOf(app)).toEqual([]);
});
