import { expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { createAll, deploy, item, sumOf, totals } from './site.js';

const WITHOUT_CODE = { allowUnimplemented: true };
const add = (ws, ...amounts) =>
  createAll(
    ws,
    amounts.map((Qty) => ({ Qty })),
  );

/** The app of `totals`, with more projectors that add a multiple of each quantity to the same view. */
function withMore(factors, code = true) {
  const names = Object.keys(factors);
  const declare = (name) => `SYNC PROJECTOR ${name} AFTER INSERT ON Item INTENTS(sys.View(Totals));`;
  const write = ([name, factor]) => `async ${name}({ event, views }) {
    const row = await views.get('shop.Totals', { P: 1, C: 1 });
    views.put('shop.Totals', { P: 1, C: 1, Sum: (row?.Sum ?? 0) + ${factor} * event.changes[0].record.Qty });
  }`;
  const written = Object.entries({ Count: 1, ...factors }).filter(([name]) => code === true || code.includes(name));
  return {
    workspace: `${totals().workspace} EXTENSION ENGINE BUILTIN (${names.map(declare).join('')});`,
    extensions: `export default { projectors: { ${written.map(write)} } };`,
  };
}

test('a new sync projector takes in the earlier events of every workspace, once', async () => {
  const site = await deploy(item('Qty int32'));
  const other = await site.another();
  await add(site.ws, 1, 2);
  await Promise.all(Array.from({ length: 6 }, () => add(other, ...Array(90).fill(1))));
  await site.serve(totals());
  await add(site.ws, 4);
  await site.serve(totals({ tables: item('Qty int32, New bool') }));
  expect([await sumOf(site.ws), await sumOf(other)]).toEqual([7, 540]);
});

test('a projector without code waits, and sees each event once when it has code again', async () => {
  const site = await deploy(totals({ code: false }), WITHOUT_CODE);
  await add(site.ws, 1);
  expect(await sumOf(site.ws)).toBeUndefined();
  await site.serve(totals());
  await add(site.ws, 2);
  expect(await sumOf(site.ws)).toBe(3);

  await site.serve(totals({ code: false }), WITHOUT_CODE);
  await add(site.ws, 4);
  const other = await site.another();
  await add(other, 100);
  await site.serve(totals({ code: false, tables: item('Qty int32, New bool') }), WITHOUT_CODE);
  await add(site.ws, 8);
  expect(await sumOf(site.ws)).toBe(3);

  await site.serve(totals());
  await site.serve(totals());
  expect([await sumOf(site.ws), await sumOf(other)]).toEqual([15, 100]);
});

test('a projector that fails in a replay changes nothing', async () => {
  const site = await deploy(item('Qty int32'));
  await add(site.ws, 1, 13, 2);
  const failing = totals({ guard: "if (record.Qty === 13) throw new Error('unlucky');" });
  const place = `shop.Count failed at the event 3 of the workspace ${site.ws.wsid}`;
  expect(await site.refusal(failing)).toContain(place);

  await site.serve(totals());
  const printed = await site.failedMigration(failing, '--rebuild', 'shop.Totals', '--yes');
  expect(printed).toContain(place);
  expect(printed).toContain('unlucky');
  await site.serve(totals());
  expect(await sumOf(site.ws)).toBe(16);
});

test('a new view of an old projector starts empty, and the user is told how to fill it', async () => {
  const site = await deploy(totals());
  await add(site.ws, 1, 2);
  const next = totals({ views: ['Totals', 'Fresh'] });
  const advice = /shop.Fresh starts empty.*--rebuild shop.Fresh/;
  expect((await site.run('check', next)).stdout).toMatch(advice);
  await site.serve(next);
  expect(site.app.logs.filter(({ level }) => level === 'warn')).toMatchObject([
    { message: expect.stringMatching(advice) },
  ]);
  await add(site.ws, 4);
  expect([await sumOf(site.ws), await sumOf(site.ws, 'Fresh')]).toEqual([7, 4]);

  const printed = await site.migrate(next, '--rebuild', 'shop.Fresh');
  expect(printed).toContain('empty the view shop.Totals');
  expect([await sumOf(site.ws), await sumOf(site.ws, 'Fresh')]).toEqual([7, 7]);

  await site.serve({ ...next, workspace: next.workspace.replace('Sum int32', 'Sum int32, Most int32') });
  expect(site.app.logs.find(({ level }) => level === 'warn').message).toMatch(/Most.*--rebuild shop.Totals/);
});

test('a rebuild runs the new code, on records as each event left them, with the defaults of new fields', async () => {
  const site = await deploy(totals());
  const [id] = await add(site.ws, 1, 2);
  await ok(site.ws.patch(`docs/shop.Item/${id}`, { Qty: 50 }));
  const next = totals({
    tables: item('Qty int32, Price int32 NOT NULL DEFAULT 10'),
    guard: 'record.Qty *= record.Price;',
  });
  await site.migrate(
    {
      ...next,
      workspace: next.workspace.replace('((P), C)', '((P, C), Z)').replace('C int32', 'C int32, Z bool'),
      extensions: next.extensions.replaceAll('C: 1', 'C: 1, Z: true'),
    },
    '--rebuild',
    'shop.Totals',
  );
  expect(await site.ws.view('shop.Totals', { where: { P: 1, C: 1 } })).toMatchObject([{ Z: true, Sum: 30 }]);
});

test('a rebuild runs every projector of the view', async () => {
  const site = await deploy(withMore({ Tens: 10 }));
  await add(site.ws, 1, 2);
  await site.migrate(withMore({ Tens: 20 }), '--rebuild', 'shop.Totals');
  expect(await sumOf(site.ws)).toBe(63);
});

test('a projector under a new name does not count the events again', async () => {
  const site = await deploy(totals());
  await add(site.ws, 1, 2);
  const next = totals({ projector: 'Add' });
  expect(await site.refusal(next)).toMatch(/--rename shop.Count=shop.Add.*--rebuild shop.Totals/);
  expect(await site.migrate(next, '--rename', 'shop.Count=shop.Add')).toContain('rename shop.Count to shop.Add');
  await add(site.ws, 4);
  expect(await sumOf(site.ws)).toBe(7);
});

test('a projector that comes back after a rollback does not count the events again', async () => {
  const site = await deploy(withMore({ Tens: 10 }));
  await add(site.ws, 1);
  await site.serve(totals());
  await site.serve(totals({ tables: item('Qty int32, New bool') }));
  await add(site.ws, 2);
  expect(await site.refusal(withMore({ Tens: 10 }))).toMatch(/shop.Tens was declared before.*--rebuild shop.Totals/);
  await site.migrate(withMore({ Tens: 10 }), '--rebuild', 'shop.Totals');
  expect(await sumOf(site.ws)).toBe(33);
});

test('waiting projectors keep their places when they swap names', async () => {
  const site = await deploy(withMore({ A: 10, B: 100 }));
  await add(site.ws, 1);
  await site.serve(withMore({ A: 10, B: 100 }, ['Count', 'B']), WITHOUT_CODE);
  await add(site.ws, 2);
  await site.serve(withMore({ A: 10, B: 100 }, ['Count']), WITHOUT_CODE);
  await add(site.ws, 4);
  expect(await sumOf(site.ws)).toBe(317);
  await site.migrate(withMore({ A: 100, B: 10 }), '--rename', 'shop.A=shop.B,shop.B=shop.A');
  expect(await sumOf(site.ws)).toBe(777);
});

test('a view cannot be rebuilt while its projector has no code', async () => {
  const site = await deploy(totals());
  await add(site.ws, 1);
  const flags = ['--rebuild', 'shop.Totals', '--allow-unimplemented', '--yes'];
  expect(await site.failedMigration(totals({ code: false }), ...flags)).toContain('shop.Count has no code');
});
