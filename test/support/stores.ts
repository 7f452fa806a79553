import pg from 'pg';
import { inject } from 'vitest';
import { temporaryFolder } from './folders.js';

/** The PostgreSQL database that the run was given, if any. */
export const POSTGRES_URL = process.env.VERANDA_TEST_DATABASE || undefined;

/** Which database `newStore` gives in this project: `sqlite` or `postgres`. */
export const DIALECT = inject('dialect');

export async function runSql(url, text) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text)).rows;
  } finally {
    await client.end();
  }
}

/** The options that name a new, empty store. On PostgreSQL it is a schema, and `data` is only for the outbox. */
export async function newStore(dialect = DIALECT) {
  if (dialect === 'sqlite') return { data: temporaryFolder() };
  const schema = `${inject('schemaPrefix')}${crypto.randomUUID().slice(0, 8)}`;
  await runSql(POSTGRES_URL, `CREATE SCHEMA ${schema}`);
  const url = new URL(POSTGRES_URL);
  url.searchParams.set('options', `-c search_path=${schema}`);
  return { data: temporaryFolder(), database: url.href };
}

/** The same as flags of the command. */
export function storeFlags(store) {
  return Object.entries(store).flatMap(([name, value]) => [`--${name}`, value]);
}
