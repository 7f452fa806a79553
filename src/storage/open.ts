import { SqlStore } from './sql-store.js';
import type { Store } from './store.js';

export const DEFAULT_DATA_FOLDER = './data';
export const DEFAULT_STATEMENT_TIMEOUT = 30_000;

export interface StoreOptions {
  /** The folder of the SQLite database. */
  readonly data?: string;
  /** The most milliseconds that one statement may take. */
  readonly statementTimeout?: number;
}

/**
 * Why a store is opened. `own` is for a server and for whatever changes the store's shape; `visit` works beside a
 * running server; `read` does too, and refuses a store that does not exist.
 */
export type StorePurpose = 'own' | 'visit' | 'read';

export async function openStore(options: StoreOptions, purpose: StorePurpose): Promise<Store> {
  const statementTimeout = options.statementTimeout ?? DEFAULT_STATEMENT_TIMEOUT;
  const { SqliteDriver } = await import('./sqlite/driver.js');
  const folder = options.data ?? DEFAULT_DATA_FOLDER;
  return new SqlStore(
    new SqliteDriver({ folder, create: purpose !== 'read', exclusive: purpose === 'own', statementTimeout }),
  );
}
