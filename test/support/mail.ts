import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { expect, vi } from 'vitest';

/**
 * Lets a sender in this process read the reply to a mail that has arrived. Until then, moving the clock would time
 * that mail out, and have it sent again.
 */
export async function repliesRead() {
  for (let round = 0; round < 10; round++) await setImmediate();
}

/** A real SMTP server on loopback. Pass its `url` as the option `smtp`. `options` are those of `SMTPServer`. */
export async function startMailServer({ port = 0, ...options } = {}) {
  const mails = [];
  const server = new SMTPServer({
    authOptional: true,
    disableReverseLookup: true,
    logger: false,
    closeTimeout: 100,
    async onData(stream, { envelope }, done) {
      // A server that stops hangs up in the middle of a mail.
      const mail = await simpleParser(stream).catch(() => undefined);
      if (mail) mails.push({ ...mail, recipients: envelope.rcptTo.map(({ address }) => address) });
      done();
    },
    ...options,
  });
  server.on('error', () => {});
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const bound = server.server.address().port;
  return {
    port: bound,
    url: `smtp://127.0.0.1:${bound}`,
    /** Those that have arrived and have not been taken. */
    mails,
    /** Waits for the next mail to an address. Its `code` is the first run of exactly six digits in the text. */
    async take(address) {
      const isWanted = (mail) => mail.recipients.includes(address);
      await vi.waitFor(() => expect(mails.some(isWanted), `a mail to ${address}`).toBe(true), {
        timeout: 15_000,
        interval: 10,
      });
      const [mail] = mails.splice(mails.findIndex(isWanted), 1);
      await repliesRead();
      return { ...mail, code: /\b\d{6}\b/.exec(mail.text)?.[0] };
    },
    close: () => new Promise((resolve) => server.close(resolve)),
  };
}
