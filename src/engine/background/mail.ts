import { VerandaError } from '../../model/error.js';
import type { Transaction } from '../../storage/store.js';
import type { TaskCode } from '../runtime/code.js';
import type { Mail } from '../runtime/mail.js';
import type { Runtime } from '../runtime/runtime.js';
import { addTask } from './tasks.js';

export const MAIL_TASK = 'mail';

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
