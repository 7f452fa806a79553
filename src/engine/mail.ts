import { badRequest, quote } from '../model/error.js';
import type { Transaction } from '../storage/store.js';
import { addTask } from './background/tasks.js';
import type { TaskCode } from './code.js';
import type { Runtime } from './runtime.js';

export const MAIL_TASK = 'mail';
const MAX_ADDRESS_LENGTH = 254;
const ADDRESS =
  /^[\w!#$%&'*+/=?^{|}~-]+(\.[\w!#$%&'*+/=?^{|}~-]+)*@[a-z\d]([a-z\d-]*[a-z\d])?(\.[a-z\d]([a-z\d-]*[a-z\d])?)*$/;

export interface Mail {
  readonly to: readonly string[];
  readonly subject: string;
  readonly text: string;
  readonly html?: string | undefined;
}

export interface Mailer {
  /** `id` stays the same when a mail is tried again. A `VerandaError` below 500 means that it never will succeed. */
  send(mail: Mail, id: string): Promise<void>;
}

/** The normal form of one plain address: no name, no list, nothing that could reach another header. */
export function checkAddress(given: string): string {
  const address = given.trim().toLowerCase();
  if (address.length <= MAX_ADDRESS_LENGTH && ADDRESS.test(address)) return address;
  throw badRequest(`${quote(given)} is not an e-mail address such as ada@example.com`);
}

/** The mail goes out once the transaction is committed, and is tried until it has. */
export function queueMail(runtime: Runtime, transaction: Transaction, mail: Mail): void {
  addTask(runtime, transaction, MAIL_TASK, mail);
}

export const sendQueuedMail: TaskCode = async ({ mailer }, payload, id) => {
  const mail = payload as Mail;
  if (mail.to.length > 0) await mailer.send(mail, id);
};
