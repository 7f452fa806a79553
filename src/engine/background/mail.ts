import { randomUUID } from 'node:crypto';
import { VerandaError } from '../../model/error.js';
import type { Transaction } from '../../storage/store.js';
import { type Bucket, book, HOUR, spend } from '../access/rates.js';
import type { TaskCode } from '../runtime/code.js';
import type { Mail } from '../runtime/mail.js';
import type { Runtime } from '../runtime/runtime.js';
import { mailboxOf } from '../values/mail-address.js';
import { addTask, GIVE_UP_MILLISECONDS, type NewTask } from './tasks.js';

export const MAIL_TASK = 'mail';

/** Longer than a mail server may stay silent, for one that keeps talking and never ends. */
const SENDING_MILLISECONDS = 15 * 60_000;

/** The workspace that a mail comes from, and the account that it counts against. */
export interface MailOrigin {
  readonly wsid: number;
  readonly account: number;
}

/** `limitedBy` is the account of a mail that has not been counted against any limit before it was queued. */
type QueuedMail = Mail & { readonly limitedBy?: number | undefined };

const recipientOf = ({ only, to }: Mail): string => mailboxOf(only ?? to[0] ?? '@');

function addMail(
  runtime: Runtime,
  transaction: Transaction,
  mail: QueuedMail,
  { lane, sender, source }: Pick<NewTask, 'lane' | 'sender' | 'source'>,
): void {
  addTask(runtime, transaction, { kind: MAIL_TASK, payload: mail, lane, sender, source, recipient: recipientOf(mail) });
}

/** The mail goes out once the transaction is committed, and is tried until it has. */
export function queueMail(runtime: Runtime, transaction: Transaction, mail: QueuedMail, origin: MailOrigin): void {
  addMail(runtime, transaction, mail, { lane: 'mail', sender: String(origin.account), source: String(origin.wsid) });
}

/** Somebody is waiting for a code, so codes wait for no other mail. `requester` is who asked for it. */
export function queueCode(runtime: Runtime, transaction: Transaction, mail: Mail, requester: string): void {
  const sender = runtime.tokens.seal('requester', requester);
  addMail(runtime, transaction, mail, { lane: 'code', sender, source: recipientOf(mail) });
}

/** A refusal would stop a projector, so the mail of an app's code waits in the queue until the limits allow it. */
export function queueAppMail(runtime: Runtime, transaction: Transaction, mail: Mail, origin: MailOrigin): void {
  queueMail(runtime, transaction, { ...mail, limitedBy: origin.account }, origin);
}

/** Sends without the queue, within the same limits, and returns the recipients that were turned down. */
export async function sendAppMailNow(runtime: Runtime, mail: Mail, origin: MailOrigin): Promise<readonly string[]> {
  await spend(runtime, ...appMailBuckets(mail, origin.account));
  return send(runtime, mail, randomUUID(), runtime.extensionTimeout);
}

function appMailBuckets({ to }: Mail, account: number): Bucket[] {
  const mailboxes = to.map(mailboxOf);
  const perHour = (name: string, what: string, count: number, cost: number): Bucket => ({
    name: `app mails ${account} ${name}`,
    what,
    count,
    cost,
    periodSeconds: HOUR,
  });
  return [
    perHour('', "mails from one login's workspaces", 10_000, to.length),
    ...[...new Set(mailboxes)].map((mailbox) =>
      perHour(mailbox, 'mails to one recipient', 500, mailboxes.filter((other) => other === mailbox).length),
    ),
  ];
}

/** A mail server that has gone silent must not keep this server from stopping. */
function send(runtime: Runtime, mail: Mail, id: string, milliseconds: number): Promise<readonly string[]> {
  const { mailer, runningCalls, clock } = runtime;
  return new Promise((resolve, reject) => {
    const sending = new AbortController();
    const end = (): void => {
      cancelTimer();
      runningCalls.delete(abandon);
    };
    const leave = (why: string): void => {
      end();
      reject(new VerandaError(503, why));
      sending.abort();
    };
    const abandon = (): void => leave('The server stopped before the mail was sent');
    const cancelTimer = clock.after(milliseconds, () => leave(`The mail was not sent within ${milliseconds} ms`));
    runningCalls.add(abandon);
    mailer.send(mail, id, sending.signal).then(resolve, reject).finally(end);
  });
}

/** Each recipient that is turned down gets a copy of its own, to be retried or given up without the others. */
export const sendQueuedMail: TaskCode = async (runtime, payload, task) => {
  const { limitedBy, ...mail } = payload as QueuedMail;
  if (limitedBy !== undefined && task.attempts === 0) {
    const postpone = await book(runtime, GIVE_UP_MILLISECONDS, ...appMailBuckets(mail, limitedBy));
    if (postpone > 0) return { postpone };
  }
  const refused = mail.to.length > 0 ? await send(runtime, mail, task.id, SENDING_MILLISECONDS) : [];
  if (refused.length === 0) return undefined;
  const queueCopies = async (transaction: Transaction): Promise<undefined> => {
    for (const only of refused) addMail(runtime, transaction, { ...mail, only }, task);
  };
  return runtime.store.transact(`${runtime.app.name} mail ${task.id}`, queueCopies, { storeOnly: true });
};
