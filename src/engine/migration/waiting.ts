/** What a schema change says, and how long it goes on trying, while others use the database. */
import { setTimeout as pause } from 'node:timers/promises';
import { VerandaError } from '../../model/error.js';
import type { AlterOptions } from '../../storage/store.js';
import type { Services } from '../runtime/runtime.js';

const GIVE_UP_MINUTES = 10;
const LOG_MILLISECONDS = 10_000;
/** How long a node waits for new indexes before it serves without them. */
const INDEX_MILLISECONDS = 3000;
const INDEX_RETRY_MILLISECONDS = 60_000;

export function waitingForLocks({ clock, log }: Services): NonNullable<AlterOptions['onWait']> {
  let since: number | undefined;
  let loggedAt = Number.NEGATIVE_INFINITY;
  return ({ wanted, pids }) => {
    const now = clock.now();
    since ??= now;
    const holders = pids.length > 0 ? `the PostgreSQL sessions with the pid ${pids.join(', ')}` : 'other sessions';
    if (now - since >= GIVE_UP_MINUTES * 60_000) {
      throw new VerandaError(
        503,
        `Nothing was changed: for ${GIVE_UP_MINUTES} minutes, ${holders} have kept the schema change from locking ` +
          `${wanted}. Start again when they have ended. They may be slow readers of long lists, commands, or a backup`,
      );
    }
    if (now - loggedAt < LOG_MILLISECONDS) return;
    loggedAt = now;
    log.warn({ pids }, `The schema change waits for a lock on ${wanted}, held by ${holders}, and will be tried again`);
  };
}

export function buildIndexes({ store, log }: Services): Promise<void> {
  return store.buildIndexes((table) => log.info({ table }, `Updating an index of ${table}, beside reads and writes`));
}

/** Resolves when the indexes are built or have taken too long to wait for, with the function that ends further tries. */
export async function buildIndexesInBackground(services: Services): Promise<() => Promise<void>> {
  let isStopped = false;
  let cancel = (): void => {};
  const attempt = (): Promise<void> =>
    buildIndexes(services).catch((err) => {
      if (isStopped) return;
      services.log.error({ err }, 'An index could not be built, and will be tried again');
      cancel = services.clock.after(INDEX_RETRY_MILLISECONDS, attempt);
    });
  await Promise.race([attempt(), pause(INDEX_MILLISECONDS, undefined, { ref: false })]);
  return async () => {
    isStopped = true;
    cancel();
  };
}
