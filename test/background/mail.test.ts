import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { simpleParser } from 'mailparser';
import { expect, onTestFinished, test } from 'vitest';
import { startMailServer } from '../support/mail.js';
import { startApp } from '../support/server.js';
import { add, errorsOf, eventually, gate, hookedApp, SUMMING } from './hooks.js';

const { hooks, folder } = hookedApp({ workspace: SUMMING }, { projectors: ['Count'] });
const NOTE = { to: 'ada@example.com', subject: 'Hello', text: 'A note' };

async function mailServer(options = {}) {
  const smtp = await startMailServer(options);
  onTestFinished(smtp.close);
  return smtp;
}

/** `run` has a projector call `work` with its `mail`, and gives the message of what that threw, if anything. */
async function startSender(options) {
  const app = await startApp(folder, options);
  onTestFinished(app.close);
  const ws = await app.newWorkspace();
  const run = async (work) => {
    const outcome = new Promise((resolve) => {
      hooks.Count = ({ mail }) => (async () => work(mail))().then(resolve, (error) => resolve(error.message));
    });
    await add(ws, 1);
    return outcome;
  };
  return { app, run, failures: () => errorsOf(app).map(({ message }) => message) };
}

/** Options of a mail server that answers these recipients with these codes, for as long as they are listed. */
const refusing = (codes) => ({
  onRcptTo: ({ address }, _, done) =>
    done(codes[address] && Object.assign(new Error('Not now'), { responseCode: codes[address] })),
});

test('a mail arrives over SMTP with a login, its sender, recipients and both bodies', async () => {
  const onAuth = ({ username, password }, _, done) =>
    password === 'p@ss' ? done(null, { user: username }) : done(new Error('Wrong password'));
  const smtp = await mailServer({ authOptional: false, onAuth });
  const url = smtp.url.replace('//', '//shop:p%40ss@');
  const { run } = await startSender({ smtp: url, mailFrom: 'Shop <shop@example.com>' });
  const to = [' Ada@Example.com', 'bob@example.com'];
  await run((mail) => mail.send({ to, subject: 'Grüße', text: 'one\n.\ntwo', html: '<b>one</b>' }));
  expect(await smtp.take('ada@example.com')).toMatchObject({
    recipients: ['ada@example.com', 'bob@example.com'],
    from: { value: [{ name: 'Shop', address: 'shop@example.com' }] },
    subject: 'Grüße',
    text: 'one\n.\ntwo',
    html: '<b>one</b>',
  });
});

test('no line break reaches a header, and a mail beyond the limits is not sent', async () => {
  const smtp = await mailServer();
  const { run } = await startSender({ smtp: smtp.url });
  const many = Array.from({ length: 51 }, (_, index) => `guest${index}@example.com`);
  for (const [fault, message] of [
    [{ to: 'ada@example.com\r\nBcc: bob@example.com' }, 'is not an e-mail address'],
    [{ to: 'ada@example.com, bob@example.com' }, 'is not an e-mail address'],
    [{ to: [] }, '1 to 50 recipients'],
    [{ to: many }, '1 to 50 recipients'],
    [{ text: undefined }, 'not a string'],
    [{ text: 'x'.repeat(1024 * 1024) }, 'at most 1048576 bytes'],
  ]) {
    for (const way of ['send', 'sendNow'])
      expect(await run((mail) => mail[way]({ ...NOTE, ...fault }))).toContain(message);
  }
  await run((mail) => mail.sendNow({ ...NOTE, subject: 'Hello\r\nBcc: bob@example.com' }));
  expect(smtp.mails).toMatchObject([{ subject: 'Hello Bcc: bob@example.com', recipients: ['ada@example.com'] }]);
  expect(smtp.mails[0].headers.has('bcc')).toBe(false);
});

test('a queued mail outlasts an outage and a restart, while sendNow fails', async () => {
  const codes = {};
  const smtp = await mailServer({ onConnect: (_, done) => done(codes.down && new Error('Down')) });
  codes.down = true;
  const { app, run, failures } = await startSender({ smtp: smtp.url });
  expect(await run((mail) => mail.sendNow(NOTE))).toBe('The mail could not be sent');
  await run((mail) => mail.send(NOTE));
  await eventually(failures).toEqual(['A mail task failed, and will be tried again']);
  await app.restart();
  app.clock.advance(500);
  await eventually(failures).toHaveLength(2);
  await app.restart();
  codes.down = false;
  app.clock.advance(1000);
  await eventually(() => smtp.mails).toHaveLength(1);
  await app.close();
  app.clock.advance(3_600_000);
  await app.restart();
  await app.close();
  expect(smtp.mails).toMatchObject([{ subject: 'Hello' }]);
});

test('a permanent refusal is given up at once, and a temporary one after three days', async () => {
  const codes = { 'gone@example.com': 550, 'full@example.com': 452 };
  const smtp = await mailServer(refusing(codes));
  const { app, run, failures } = await startSender({ smtp: smtp.url });
  await run((mail) => mail.send({ ...NOTE, to: 'gone@example.com' }));
  await eventually(failures).toEqual(['A mail task failed, and is given up']);
  await run((mail) => mail.send({ ...NOTE, to: 'full@example.com' }));
  await eventually(() => failures()[1]).toMatch(/tried again/);
  await app.restart();
  app.clock.advance(3 * 24 * 3_600_000 + 1);
  await eventually(() => failures()[2]).toMatch(/given up/);
  await app.close();
  app.clock.advance(3_600_000);
  await app.restart();
  await app.close();
  expect([failures().length, smtp.mails.length]).toEqual([3, 0]);
});

test.for([[['ada@example.com']], [[]]])(
  'recipients that are turned down are retried or given up one by one, beside %j',
  async ([accepted]) => {
    const codes = { 'later@example.com': 451, 'gone@example.com': 550 };
    const smtp = await mailServer(refusing(codes));
    const { app, run, failures } = await startSender({ smtp: smtp.url });
    const to = [...accepted, ...Object.keys(codes)];
    await run((mail) => mail.send({ ...NOTE, to }));
    await eventually(() => failures().sort()).toEqual([
      'A mail task failed, and is given up',
      'A mail task failed, and will be tried again',
    ]);
    codes['later@example.com'] = undefined;
    await app.restart();
    app.clock.advance(500);
    await eventually(() => smtp.mails.flatMap(({ recipients }) => recipients)).toEqual([
      ...accepted,
      'later@example.com',
    ]);
    expect(await run((mail) => mail.sendNow({ ...NOTE, to }))).toBe('The mail was refused for gone@example.com');
  },
);

test('a stop does not wait for a silent mail server, and the mail goes out after the next start', async () => {
  const reached = gate();
  const silent = await mailServer({ onRcptTo: () => reached.open() });
  const smtp = await mailServer();
  const { app, run } = await startSender({ smtp: silent.url });
  await run((mail) => mail.send(NOTE));
  await reached.passed;
  await app.restart({ smtp: smtp.url });
  expect(errorsOf(app)).toMatchObject([{ err: { message: 'The server stopped before the mail was sent' } }]);
  app.clock.advance(500);
  expect(await smtp.take(NOTE.to)).toMatchObject({ subject: 'Hello' });
});

test('without a mail server, each mail is an .eml file in the outbox', async () => {
  const { app, run } = await startSender({});
  const outbox = join(app.store.data, 'outbox');
  await run((mail) => mail.send(NOTE));
  await eventually(() => existsSync(outbox) && readdirSync(outbox)).toEqual([expect.stringMatching(/^\d.*\.eml$/)]);
  const mail = await simpleParser(readFileSync(join(outbox, readdirSync(outbox)[0])));
  expect([mail.to.text, mail.subject, mail.text.trim()]).toEqual(Object.values(NOTE));
});

test('a malformed --smtp or --mail-from stops the start', async () => {
  await expect(startApp(folder, { smtp: 'localhost:25' })).rejects.toThrow('--smtp must be a URL');
  await expect(startApp(folder, { mailFrom: 'a@example.com\nBcc: b@example.com' })).rejects.toThrow('--mail-from');
});
