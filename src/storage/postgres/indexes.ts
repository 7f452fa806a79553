/**
 * Makes the indexes of tables that may have rows match the catalog, without holding up writes. That cannot be part of a
 * transaction, so it follows the alteration, and every start takes up what was left undone.
 */
import { setTimeout as pause } from 'node:timers/promises';
import pg from 'pg';
import type { CatalogApp } from '../catalog.js';
import { APP_PREFIX, SETTINGS_TABLE } from '../settings.js';
import { liftingTimeLimits } from './connections.js';

const POLL_MILLISECONDS = 200;

/** Indexes that an operator has added have other names. */
const OWN_INDEX = /^i\d+_/;

const READ_INDEXES =
  'SELECT i.relname, t.relname, indisvalid FROM pg_index ' +
  'JOIN pg_class i ON i.oid = indexrelid JOIN pg_class t ON t.oid = indrelid ' +
  'WHERE t.relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())';
const READ_CATALOG = `SELECT value FROM ${SETTINGS_TABLE} WHERE name LIKE '${APP_PREFIX}%'`;

type Query = (text: string) => Promise<readonly (readonly unknown[])[]>;

interface Step {
  readonly table: string;
  readonly text: string;
}

async function stepsLeft(query: Query): Promise<Step[]> {
  // In this order, an index that a change adds in between is not taken for one that has been removed.
  const built = (await query(READ_INDEXES)) as [name: string, table: string, isValid: boolean][];
  const tables = (await query(READ_CATALOG)).flatMap(([json]) => (JSON.parse(json as string) as CatalogApp).tables);
  const validity = new Map(built.map(([name, , isValid]) => [name, isValid]));
  const drop = (table: string, name: string): Step => ({ table, text: `DROP INDEX CONCURRENTLY IF EXISTS ${name}` });

  const builds = tables.flatMap(({ relation: { name: table }, sql, indexes }) =>
    indexes.flatMap(([definition, name]): Step[] => {
      if (validity.get(name)) return [];
      const create = { table, text: `CREATE INDEX CONCURRENTLY ${name} ON ${sql} (${definition})` };
      return validity.has(name) ? [drop(table, name), create] : [create];
    }),
  );
  const wanted = new Set(tables.flatMap(({ indexes }) => indexes.map(([, name]) => name)));
  const names = new Map(tables.map(({ sql, relation }) => [sql, relation.name]));
  const surplus = built.filter(([name, sql]) => names.has(sql) && OWN_INDEX.test(name) && !wanted.has(name));
  return [...builds, ...surplus.map(([name, sql]) => drop(names.get(sql) as string, name))];
}

export class Indexes {
  #client: pg.Client | undefined;
  #closed = false;

  /** `key` is that of the advisory lock under which one node at a time builds. */
  constructor(
    private readonly config: pg.ClientConfig,
    private readonly key: string,
    private readonly pooled: Query,
  ) {}

  async build(onStep: (table: string) => void): Promise<void> {
    if ((await stepsLeft(this.pooled)).length === 0 || this.#closed) return;
    const client = new pg.Client(this.config);
    this.#client = client;
    client.on('error', () => {});
    const query: Query = async (text) => (await client.query({ text, rowMode: 'array' })).rows;
    try {
      await client.connect();
      await query(liftingTimeLimits('session'));
      // A statement that waited for the lock would hold a snapshot, for which its holder's build would wait in turn.
      while (!(await query(`SELECT pg_try_advisory_lock(${this.key})`))[0]?.[0]) await pause(POLL_MILLISECONDS);
      for (const { table, text } of await stepsLeft(query)) {
        onStep(table);
        await query(text);
      }
    } finally {
      await client.end().catch(() => {});
    }
  }

  /** The database finishes the statement that is running by itself. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.#client?.end().catch(() => {});
  }
}
