import { resolve } from 'node:path';
import { SqlStore } from './sql-store.js';
import type { Store } from './store.js';

export const DEFAULT_DATA_FOLDER = './data';
export const DEFAULT_STATEMENT_TIMEOUT = 30_000;

export interface StoreOptions {
  /** The folder of the SQLite database. */
  readonly data?: string;
  /** The URL of a PostgreSQL database, to be used in place of SQLite. */
  readonly database?: string;
  /** The most milliseconds that one statement may take. */
  readonly statementTimeout?: number;
  /** The most milliseconds that an extension may take for a call, or a query for its next row. */
  readonly extensionTimeout?: number;
}

/**
 * Why a store is opened. `own` is for a server and for whatever changes the store's shape: a SQLite folder has one
 * owner at a time. `visit` works beside an owner; `read` does too, and refuses a folder that holds no data.
 */
export type StorePurpose = 'own' | 'visit' | 'read';

export async function openStore(options: StoreOptions, purpose: StorePurpose): Promise<Store> {
  const statementTimeout = options.statementTimeout ?? DEFAULT_STATEMENT_TIMEOUT;
  if (options.database !== undefined) {
    const { openPostgres } = await import('./postgres/driver.js');
    return new SqlStore(
      await openPostgres({ url: options.database, statementTimeout, extensionTimeout: options.extensionTimeout }),
    );
  }
  const { SqliteDriver } = await import('./sqlite/driver.js');
  const folder = options.data ?? DEFAULT_DATA_FOLDER;
  return new SqlStore(
    new SqliteDriver({ folder, create: purpose !== 'read', exclusive: purpose === 'own', statementTimeout }),
  );
}

/** Names a store for people. Of a URL, only the host and the database appear: the rest may hold a password. */
export function describeStore({ data = DEFAULT_DATA_FOLDER, database }: StoreOptions): string {
  if (database === undefined) return `the SQLite store in ${resolve(data)}`;
  const url = URL.parse(database);
  return `the PostgreSQL store ${url?.host ? `at ${url.host}${url.pathname}` : 'that --database names'}`;
}

/** Opens a store for the length of `work`. */
export async function withStore<T>(
  options: StoreOptions,
  purpose: StorePurpose,
  work: (store: Store) => Promise<T>,
): Promise<T> {
  const store = await openStore(options, purpose);
  try {
    return await work(store);
  } finally {
    await store.close();
  }
}
