import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { text } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { SqlStore } from '../../src/storage/sql-store.js';
import { createChild, ok } from '../support/client.js';
import { startMailServer } from '../support/mail.js';
import { startApp } from '../support/server.js';
import { DIALECT } from '../support/stores.js';
import { add, errorsOf, eventually, hookedApp, SUMMING } from './hooks.js';

const { hooks, folder } = hookedApp({ workspace: `ROLE Clerk; ${SUMMING}` }, { projectors: ['Count'] });
const MINUTE = 60_000;

const addresses = (name, count) => Array.from({ length: count }, (_, index) => `${name}${index}@example.com`);

/** An app with a mail server that takes mail to `slow…` addresses whole, and answers only at `release`. */
async function startSender(options = {}) {
  const [arrived, held] = [[], []];
  let isHolding = true;
  const smtp = await startMailServer({
    hideSTARTTLS: true,
    async onData(stream, { envelope }, done) {
      await text(stream);
      const [{ address }] = envelope.rcptTo;
      arrived.push(address);
      if (isHolding && address.startsWith('slow')) held.push(done);
      else done();
    },
    ...options,
  });
  const app = await startApp(folder, { smtp: smtp.url });
  const release = () => {
    isHolding = false;
    for (const done of held.splice(0)) done();
  };
  onTestFinished(async () => {
    release();
    await app.close();
    await smtp.close();
  });
  /** Has a projector of the workspace call `work` with its `mail`, and gives the message of what that threw. */
  const run = async (ws, work) => {
    const outcome = new Promise((resolve) => {
      hooks.Count = ({ mail }) => (async () => work(mail))().then(resolve, (error) => resolve(error.message));
    });
    await add(ws, 1);
    return outcome;
  };
  const send = (ws, recipients) =>
    run(ws, (mail) => {
      for (const to of recipients) mail.send({ to, subject: 'Hello', text: 'A note' });
    });
  return { app, smtp, arrived, held, release, run, send };
}

const invite = (app, ws, Email) =>
  ws.command('sys.InitiateInvitationByEMail', {
    Email,
    Roles: 'shop.Clerk',
    ExpireDatetime: app.clock.now() + MINUTE,
    EmailTemplate: 'text:Join us',
    EmailSubject: 'Hello',
  });

test('a refusal that the operator can mend is tried again, and one of the recipient or the content is not', async () => {
  const answers = [
    ['RCPT', 504, '5.5.2 <veranda@localhost>: Sender address rejected: need fully-qualified address', 'again'],
    ['RCPT', 550, '5.1.0 <shop@example.com>: Sender address rejected: User unknown in local recipient table', 'again'],
    ['RCPT', 504, '5.5.2 <node1>: Helo command rejected: need fully-qualified hostname', 'again'],
    ['RCPT', 554, '5.7.1 <ada@example.com>: Recipient address rejected: Access denied', 'again'],
    ['RCPT', 550, 'relay not permitted', 'again'],
    ['RCPT', 550, 'Sender verify failed', 'again'],
    ['RCPT', 550, 'SMTP AUTH is required for message submission', 'again'],
    ['DATA', 554, 'Message rejected: Email address is not verified', 'again'],
    ['RCPT', 553, 'sorry, that domain is not in my list of allowed rcpthosts (#5.7.1)', 'again'],
    ['DATA', 550, '5.7.1 Daily limit exceeded', 'again'],
    ['DATA', 550, '5.4.5 Daily user sending limit exceeded', 'again'],
    ['RCPT', 550, '5.1.1 <ada@example.com>: Recipient address rejected: User unknown in relay recipient table', 'up'],
    ['RCPT', 504, '5.5.2 <sender@relay>: Recipient address rejected: need fully-qualified address', 'up'],
    ['DATA', 554, '5.7.1 Spam message rejected', 'up'],
  ];
  let answer = [];
  const refuseAt = (step) =>
    answer[0] === step ? Object.assign(new Error(answer[2]), { responseCode: answer[1] }) : undefined;
  const delivered = [];
  const { app, send } = await startSender({
    onRcptTo: (_address, _session, done) => done(refuseAt('RCPT')),
    async onData(stream, { envelope }, done) {
      await text(stream);
      if (!refuseAt('DATA')) delivered.push(envelope.rcptTo[0].address);
      done(refuseAt('DATA'));
    },
  });
  const ws = await app.newWorkspace();
  const recipients = addresses('guest', answers.length);
  for (const [index, to] of recipients.entries()) {
    answer = answers[index];
    await send(ws, [to]);
    await eventually(() => errorsOf(app)).toHaveLength(index + 1);
    expect(errorsOf(app)[index].message.split(' ').at(-1), answer[2]).toBe(answer[3]);
  }
  answer = [];
  await app.restart();
  app.clock.advance(5000);
  await eventually(() => delivered.sort()).toEqual(
    recipients.filter((_, index) => answers[index][3] === 'again').sort(),
  );
});

describe('a mail server that is slow to answer', () => {
  test('gets one copy, whichever node looks at the queue meanwhile', async () => {
    const sockets = [];
    const noteSocket = ({ socket }) => sockets.push(socket);
    subscribe('net.client.socket', noteSocket);
    onTestFinished(() => void unsubscribe('net.client.socket', noteSocket));
    const { app, smtp, arrived, held, release, send } = await startSender();
    const other =
      DIALECT === 'postgres' ? await startApp(folder, { smtp: smtp.url, store: app.store, clock: app.clock }) : app;
    onTestFinished(other.close);
    await send(await app.newWorkspace(), ['slow@example.com']);
    await eventually(() => held).toHaveLength(1);
    // A socket's timer does not go by the injected clock. RFC 5321 asks for ten minutes after the final dot.
    expect(sockets.find(({ remotePort }) => remotePort === smtp.port).timeout).toBeGreaterThanOrEqual(10 * MINUTE);

    for (const email of addresses('guest', 5)) {
      app.clock.advance(27_000);
      await ok(other.api().post('users/verifications', { email }));
      await eventually(() => arrived).toContain(email);
    }
    release();
    await app.restart();
    app.clock.advance(10 * MINUTE);
    await ok(app.api().post('users/verifications', { email: 'last@example.com' }));
    await eventually(() => arrived).toContain('last@example.com');
    await Promise.all([app.close(), other.close()]);
    expect(arrived.filter((to) => to.startsWith('slow'))).toHaveLength(1);
    expect(errorsOf(app)).toEqual([]);
  });

  test('is left after a quarter of an hour, and tried again', async () => {
    const { app, held, send } = await startSender();
    await send(await app.newWorkspace(), ['slow@example.com']);
    await eventually(() => held).toHaveLength(1);
    app.clock.advance(15 * MINUTE);
    await eventually(() => errorsOf(app)).toMatchObject([{ message: 'A mail task failed, and will be tried again' }]);
    await app.restart();
    app.clock.advance(500);
    await eventually(() => held).toHaveLength(2);
  });

  test("for one recipient holds up none of the workspace's other mail", async () => {
    const { app, arrived, held, send } = await startSender();
    const ws = await app.newWorkspace();
    await send(ws, Array(12).fill('slow@example.com'));
    await eventually(() => held.length).toBeGreaterThan(0);
    app.clock.advance(1);
    await send(ws, addresses('guest', 10));
    await eventually(() => arrived).toEqual(expect.arrayContaining(addresses('guest', 10)));
  });
});

describe('a backlog', () => {
  test("in many workspaces of one login holds up no code and nobody else's invitation", async () => {
    const { app, arrived, held, send } = await startSender();
    const { profile } = await app.user();
    for (let index = 0; index < 6; index++)
      await send(await createChild(profile, 'shop.StoreDescriptor'), addresses(`slow${index}-`, 10));
    await eventually(() => held.length).toBeGreaterThanOrEqual(8);
    app.clock.advance(1);
    await ok(app.api().post('users/verifications', { email: 'new@example.com' }));
    await invite(app, await app.newWorkspace(), 'staff@example.com');
    await eventually(() => arrived).toEqual(expect.arrayContaining(['new@example.com', 'staff@example.com']));
    expect(held.length).toBeLessThanOrEqual(12);
  });

  test('is taken in turns with the mail of other workspaces, also of the same login', async () => {
    const { app, arrived, held, release, send } = await startSender();
    const { profile } = await app.user();
    const next = () => createChild(profile, 'shop.StoreDescriptor');
    await send(await next(), addresses('slow-a', 20));
    await send(await next(), addresses('slow-b', 20));
    await eventually(() => held).toHaveLength(12);
    app.clock.advance(1);
    await invite(app, await next(), 'staff@example.com');
    for (const done of held.splice(0, 3)) done();
    await eventually(() => arrived).toContain('staff@example.com');
    release();
    await eventually(() => arrived).toHaveLength(41);
  });
});

test("an app's mail to one mailbox waits beyond 500 an hour, and none is lost", async () => {
  const { app, arrived, run, send } = await startSender();
  const ws = await app.newWorkspace();
  const spellings = addresses('ada+', 50);
  await send(ws, Array(10).fill(spellings));
  await eventually(() => arrived).toHaveLength(10);
  await send(ws, ['ada@example.com']);
  app.clock.advance(1);
  await send(ws, ['bob@example.com']);
  await send(await app.newWorkspace(), ['ada+other@example.com']);
  await eventually(() => arrived.slice(10).sort()).toEqual(['ada+other@example.com', 'bob@example.com']);
  expect(await run(ws, (mail) => mail.sendNow({ to: 'ada@example.com', subject: '', text: '' }))).toMatch(/limit/);
  await app.restart();
  expect(arrived).toHaveLength(12);
  app.clock.advance(7200);
  await eventually(() => arrived.slice(12)).toEqual(['ada@example.com']);
  expect(errorsOf(app)).toEqual([]);
});

test('the queue rests while the store refuses writes, and goes on afterwards', async () => {
  const { app, arrived, send } = await startSender();
  const workspaces = await Promise.all(Array.from({ length: 12 }, () => app.newWorkspace()));
  const { transact } = SqlStore.prototype;
  let refusals = 0;
  const refusing = vi.spyOn(SqlStore.prototype, 'transact').mockImplementation(function (lock, ...rest) {
    return lock.includes(' task ')
      ? Promise.reject(new Error(`refusal ${++refusals}`))
      : transact.call(this, lock, ...rest);
  });
  onTestFinished(() => refusing.mockRestore());
  for (const [index, ws] of workspaces.entries()) await send(ws, [`ada${index}@example.com`]);
  await eventually(() => refusals).toBeGreaterThan(0);
  for (const ws of workspaces) await ws.list('sys.Subject');
  expect(refusals).toBeLessThan(workspaces.length);
  refusing.mockRestore();
  app.clock.advance(MINUTE);
  await eventually(() => arrived.length).toBe(workspaces.length);
});
