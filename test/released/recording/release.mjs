// Runs the code of a release from its built checkout, with a manual clock and a mail server on loopback.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { createJiti } from 'jiti';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';

const { manualClock } = await createJiti(import.meta.url).import('../../support/clock.ts');

export const APP = '/api/v2/apps/acme/store';

/** Asks until the answer is truthy, and returns it. */
export async function until(ask) {
  for (let tries = 0; tries < 500; tries++) {
    const answer = await ask();
    if (answer) return answer;
    await setTimeout(20);
  }
  throw new Error(`Waited in vain for ${ask}`);
}

/** While `isDown`, it puts every mail off, and counts them in `deferred`. */
async function startMailServer() {
  const box = { mails: [], isDown: false, deferred: 0 };
  const server = new SMTPServer({
    authOptional: true,
    disableReverseLookup: true,
    disabledCommands: ['STARTTLS'],
    closeTimeout: 100,
    onRcptTo(_address, _session, done) {
      if (box.isDown) box.deferred++;
      done(box.isDown ? Object.assign(new Error('Later'), { responseCode: 451 }) : undefined);
    },
    async onData(stream, { envelope }, done) {
      const { subject, text, html } = await simpleParser(stream);
      box.mails.push({ to: envelope.rcptTo[0].address, subject, text, html });
      done();
    },
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(box, {
    url: `smtp://127.0.0.1:${server.server.address().port}`,
    /** The six digits in the mail to an address. */
    codeFor: (address) => until(() => box.mails.find(({ to }) => to === address)?.text.match(/\b\d{6}\b/)[0]),
    close: () => new Promise((resolve) => server.close(resolve)),
  });
}

export async function loadRelease(checkout, app) {
  const manifest = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'));
  const load = (entry) => import(pathToFileURL(join(checkout, manifest.exports[entry])));
  const { createServer } = await load('.');
  const { parseExact, stringifyExact } = await load('./client');
  const bin = join(checkout, manifest.bin.veranda);

  async function start(options, time) {
    const clock = manualClock(time);
    const mail = await startMailServer();
    const server = await createServer({ apps: [app], port: 0, clock, smtp: mail.url, logLevel: 'silent', ...options });
    async function send(method, path, { token, headers, body } = {}) {
      const response = await fetch(server.url + path, {
        method,
        headers: { ...(token && { Authorization: `Bearer ${token}` }), ...headers },
        body: body?.constructor === Object ? stringifyExact(body) : body,
      });
      const bytes = Buffer.from(await response.arrayBuffer());
      const isJson = response.headers.get('content-type') === 'application/json' && bytes.length > 0;
      const { status } = response;
      return { status, headers: response.headers, bytes, json: isJson ? parseExact(bytes.toString()) : undefined };
    }
    return { server, clock, mail, send, close: () => server.close().finally(mail.close) };
  }

  const veranda = (...args) => execFileSync(process.execPath, [bin, ...args], { encoding: 'utf8', stdio: 'pipe' });
  return { checkout, manifest, load, stringifyExact, start, veranda };
}
