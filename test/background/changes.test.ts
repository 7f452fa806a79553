import { afterAll, beforeEach, expect, test } from 'vitest';
import { deploy, item, sumOf } from '../schema-changes/site.js';
import { ok } from '../support/client.js';
import { writeFiles } from '../support/folders.js';
import { startMailServer } from '../support/mail.js';
import { add, eventually } from './hooks.js';

const smtp = await startMailServer();
afterAll(smtp.close);
beforeEach(() => void smtp.mails.splice(0));
const MAIL = { smtp: smtp.url };
const WITHOUT_CODE = { allowUnimplemented: true };

/** The projector adds up quantities. Unless it is sync, it also mails each one in both ways. */
function version({
  name = 'Count',
  sync = false,
  code = true,
  on = 'INSERT',
  view = true,
  first = '',
  more = '',
} = {}) {
  const intents = [view && 'sys.View(Totals)', !sync && 'sys.SendMail'].filter(Boolean);
  const totals = `VIEW Totals (P int32, C int32, Sum int32 ${more}, PRIMARY KEY ((P), C)) AS RESULT OF ${name};`;
  const body = `async ${name}({ event, views, mail, secrets, http }) {
    let { Qty } = event.changes[0].record;
    ${first}
    mail?.send({ to: 'ada@example.com', subject: 'queued ' + Qty, text: '' });
    await mail?.sendNow({ to: 'ada@example.com', subject: 'now ' + Qty, text: '' });
    if (${!view}) return;
    const row = await views.get('shop.Totals', { P: 1, C: 1 });
    views.put('shop.Totals', { P: 1, C: 1, Sum: (row?.Sum ?? 0) + Qty });
  }`;
  return {
    workspace: `${item('Qty int32')} ${view ? totals : ''}
      EXTENSION ENGINE BUILTIN (${sync ? 'SYNC' : ''} PROJECTOR ${name} AFTER ${on} ON Item INTENTS(${intents}););`,
    extensions: `export default { projectors: { ${code ? body : ''} } };`,
  };
}

const mailed = (...amounts) =>
  eventually(() => smtp.mails.map(({ subject }) => subject).sort()).toEqual(
    amounts.flatMap((amount) => [`now ${amount}`, `queued ${amount}`]).sort(),
  );

async function migrate(site, next, ...flags) {
  await site.stop();
  const { code, stderr } = await site.runHere('migrate', next, '--yes', ...flags);
  expect(code, stderr).toBe(0);
  await site.serve(next, MAIL);
}

test('a projector that is added later starts from the first event of every workspace', async () => {
  const site = await deploy(item('Qty int32'));
  const other = await site.another();
  await add(site.ws, 1, 2);
  await add(other, 10);
  expect((await site.run('check', version())).stdout).toContain('shop.Count go through the events');
  await site.serve(version());
  await eventually(async () => [await sumOf(site.ws), await sumOf(other)]).toEqual([3, 10]);
});

test('a projector without code waits, and catches up once it has code', async () => {
  const site = await deploy(version());
  await add(site.ws, 1);
  await eventually(() => sumOf(site.ws)).toBe(1);
  await site.serve(version({ code: false }), WITHOUT_CODE);
  await add(site.ws, 2, 4);
  expect(await sumOf(site.ws)).toBe(1);
  await site.serve(version());
  await eventually(() => sumOf(site.ws)).toBe(7);
});

test('a projector sees each event once while it changes from sync to async and back', async () => {
  const site = await deploy(version({ sync: true }));
  await add(site.ws, 1);
  await site.serve(version(), MAIL);
  await add(site.ws, 2);
  await mailed(2);
  await site.serve(version({ code: false }), WITHOUT_CODE);
  await add(site.ws, 4);
  expect(await sumOf(site.ws)).toBe(3);
  await site.serve(version({ sync: true }));
  expect(await sumOf(site.ws)).toBe(7);
  await add(site.ws, 8);
  await site.serve(version(), MAIL);
  await add(site.ws, 16);
  await eventually(() => sumOf(site.ws)).toBe(31);
  await mailed(2, 16);
});

test('a new name is refused without --rename, and with it sends no mail again', async () => {
  const site = await deploy(version({ view: false }), MAIL);
  await add(site.ws, 1);
  await mailed(1);
  await site.serve(version({ view: false, code: false }), WITHOUT_CODE);
  await add(site.ws, 2);
  const next = version({ view: false, name: 'Tell' });
  expect(await site.refusal(next)).toMatch(/would send mail.*--rename shop.Count=shop.Tell/);
  await migrate(site, next, '--rename', 'shop.Count=shop.Tell');
  await mailed(1, 2);
});

test('a projector that comes back after a rollback goes on where it was', async () => {
  const site = await deploy(version({ view: false }), MAIL);
  await add(site.ws, 1);
  await mailed(1);
  await site.serve(item('Qty int32'));
  await add(site.ws, 2);
  await site.serve(version({ view: false }), MAIL);
  await mailed(1, 2);
});

test('a rebuild can read secrets, and mails only for the events that the projector had not seen', async () => {
  const site = await deploy(version(), MAIL);
  await add(site.ws, 1, 2);
  await mailed(1, 2);
  await site.serve(version({ code: false }), WITHOUT_CODE);
  await add(site.ws, 4);
  await site.stop();
  const next = version({ first: "Qty *= Number(secrets.get('factor'));" });
  const secrets = writeFiles({ factor: '10' });
  const { code, stderr } = await site.runHere(
    'migrate',
    next,
    '--yes',
    '--rebuild',
    'shop.Totals',
    '--secrets',
    secrets,
  );
  expect(code, stderr).toBe(0);
  await site.serve(next, { ...MAIL, secrets });
  await eventually(() => sumOf(site.ws)).toBe(70);
  await mailed(1, 2, 40);
});

test('a rebuild takes in the latest events, which only a new trigger matches', async () => {
  const site = await deploy(version());
  const id = await site.ws.create('shop.Item', { Qty: 1 });
  await ok(site.ws.patch(`docs/shop.Item/${id}`, { Qty: 2 }));
  await eventually(() => sumOf(site.ws)).toBe(1);
  await migrate(site, version({ on: 'INSERT OR UPDATE' }), '--rebuild', 'shop.Totals');
  await eventually(() => sumOf(site.ws)).toBe(3);
});

test('a new field of a view is warned of, and a rebuild that would call outside changes nothing', async () => {
  const site = await deploy(version());
  await add(site.ws, 1);
  await eventually(() => sumOf(site.ws)).toBe(1);
  expect((await site.run('check', version({ more: ', Most int32' }))).stdout).toMatch(/Most.*--rebuild shop.Totals/);
  const calling = version({ first: `await http.request('http://127.0.0.1:${smtp.port}');` });
  expect(await site.failedMigration(calling, '--yes', '--rebuild', 'shop.Totals')).toContain('cannot be repeated');
});
