import { badRequest, quote, VerandaError } from '../../model/error.js';
import type { Transaction } from '../../storage/store.js';
import type { TaskCode } from '../runtime/code.js';
import type { Runtime } from '../runtime/runtime.js';
import { addTask } from './tasks.js';

export const MAIL_TASK = 'mail';
const MAX_ADDRESS_LENGTH = 254;
const ADDRESS =
  /^[\w!#$%&'*+/=?^{|}~-]+(\.[\w!#$%&'*+/=?^{|}~-]+)*@[a-z\d]([a-z\d-]*[a-z\d])?(\.[a-z\d]([a-z\d-]*[a-z\d])?)*$/;

export interface Mail {
  readonly to: readonly string[];
  readonly subject: string;
  readonly text: string;
  readonly html?: string | undefined;
  /** The one address of `to` that this copy is delivered to. */
  readonly only?: string;
}

export interface Mailer {
  /**
   * `id` stays the same when a mail is tried again. A `VerandaError` below 500 means that it never will succeed.
   * Of several recipients, those that were turned down are returned.
   */
  send(mail: Mail, id: string): Promise<readonly string[]>;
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

/** A mail server that has gone silent must not keep this server from stopping. */
function sendUntilStopped({ mailer, runningCalls }: Runtime, mail: Mail, id: string): Promise<readonly string[]> {
  return new Promise((resolve, reject) => {
    const abandon = (): void => reject(new VerandaError(503, 'The server stopped before the mail was sent'));
    runningCalls.add(abandon);
    mailer
      .send(mail, id)
      .then(resolve, reject)
      .finally(() => runningCalls.delete(abandon));
  });
}

/** Each recipient that is turned down gets a copy of its own, to be retried or given up without the others. */
export const sendQueuedMail: TaskCode = async (runtime, payload, id) => {
  const mail = payload as Mail;
  const refused = mail.to.length > 0 ? await sendUntilStopped(runtime, mail, id) : [];
  if (refused.length === 0) return;
  const queueCopies = async (transaction: Transaction): Promise<void> => {
    for (const only of refused) queueMail(runtime, transaction, { ...mail, only });
  };
  await runtime.store.transact(`${runtime.app.name} mail ${id}`, queueCopies, { storeOnly: true });
};
