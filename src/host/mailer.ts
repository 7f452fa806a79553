import { mkdir, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Mail, Mailer } from '../engine/runtime/mail.js';
import { badRequest, VerandaError } from '../model/error.js';
import { DEFAULT_DATA_FOLDER } from '../storage/open.js';
import { isFinalRefusal, type SmtpFailure } from './smtp-refusals.js';

export const DEFAULT_MAIL_FROM = 'Veranda <veranda@localhost>';

/**
 * A server may take minutes over an answer, and ten after the final dot (RFC 5321, 4.5.3.2). Hanging up sooner makes it
 * deliver the mail once for each try. The time for connecting includes the greeting.
 */
const SMTP_TIMEOUTS = { dnsTimeout: 5000, connectionTimeout: 60_000, greetingTimeout: 60_000, socketTimeout: 600_000 };
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

export interface MailOptions {
  /** As `smtp://user:password@host:587` or `smtps://…`. Without it, mail is written to `outbox` in the data folder. */
  readonly smtp?: string;
  readonly mailFrom?: string;
  readonly data?: string;
}

function messageOf({ to, only, subject, text, html }: Mail, id: string, from: string): object {
  const domain = /@([\w.-]+)/.exec(from)?.[1] ?? 'localhost';
  return {
    from,
    to: [...to],
    envelope: { from, to: only ?? [...to] },
    subject: subject.replaceAll(/[\p{Cc}\u2028\u2029]+/gu, ' '),
    text,
    html,
    messageId: `<${id}@${domain}>`,
  };
}

function smtpMailer(url: string, from: string): Mailer {
  if (!URL.canParse(url) || !/^smtps?:\/\/./.test(url))
    throw badRequest('--smtp must be a URL such as smtp://user:password@host:587');
  // A relay on this machine rarely has a certificate for its loopback address, and nobody is in between.
  const tls = LOOPBACK.test(new URL(url).hostname) ? { rejectUnauthorized: false } : {};
  return {
    async send(mail, id, signal) {
      const { createTransport } = await import('nodemailer');
      try {
        return (
          await createTransport({ url, tls, ...SMTP_TIMEOUTS }).sendMail({ ...messageOf(mail, id, from), signal })
        ).rejected;
      } catch (cause) {
        const { message, rejected = [] } = cause as SmtpFailure;
        if (rejected.length > 1) return rejected;
        const isFinal = isFinalRefusal(cause as SmtpFailure);
        throw new VerandaError(
          isFinal ? 400 : 503,
          isFinal ? `The mail was refused: ${message}` : 'The mail could not be sent',
          { cause },
        );
      }
    },
  };
}

function outboxMailer(folder: string, from: string): Mailer {
  return {
    async send(mail, id) {
      const { createTransport } = await import('nodemailer');
      const { message } = await createTransport({ streamTransport: true, buffer: true }).sendMail(
        messageOf(mail, id, from),
      );
      await mkdir(folder, { recursive: true, mode: 0o700 });
      // Whoever watches the folder must never see half a mail.
      const partial = join(folder, `.${id}.partial`);
      await writeFile(partial, message as Buffer, { mode: 0o600, flush: true });
      await rename(partial, join(folder, `${new Date().toISOString().replaceAll(/[-:.]/g, '')}-${id}.eml`));
      return [];
    },
  };
}

export function createMailer({ smtp, mailFrom = DEFAULT_MAIL_FROM, data = DEFAULT_DATA_FOLDER }: MailOptions): Mailer {
  if (!/^[^\r\n]*@[^\r\n]+$/.test(mailFrom))
    throw badRequest('--mail-from must be an address such as "Shop <shop@example.com>"');
  return smtp === undefined ? outboxMailer(join(data, 'outbox'), mailFrom) : smtpMailer(smtp, mailFrom);
}
