/** Several nodes on the store of one site. */
import pg from 'pg';
import { onTestFinished } from 'vitest';
import { request } from '../support/client.js';
import { manualClock } from '../support/clock.js';
import { startApp } from '../support/server.js';
import { runSql } from '../support/stores.js';
import { folderOf } from './site.js';

export const PATIENTLY = { timeout: 30_000 };

/** A client for the site's workspace on one more node. */
export async function startNode(site, version, options = {}) {
  const node = await startApp(folderOf(version), { store: site.store, ...options });
  onTestFinished(node.close);
  return Object.assign(node.workspace(site.ws.wsid, site.ws.token), { node });
}

/** As `startNode`, with the log and the clock at hand before it has `started`. */
export function beginNode(site, version) {
  const messages = [];
  const note = (_fields, message) => messages.push(message);
  const clock = manualClock();
  const started = startNode(site, version, { clock, log: { info: note, warn: note, error: note } });
  started.catch(() => {});
  return { started, clock, messages, said: (text) => messages.some((message) => message.includes(text)) };
}

export const health = async ({ url }) => (await request('GET', `${url}/api/check`)).status;

export async function sqlNameOf({ store }, table) {
  const [{ value }] = await runSql(store.database, "SELECT value FROM veranda_settings WHERE name = 'app:acme/store'");
  return JSON.parse(value).tables.find(({ relation }) => relation.name === table).sql;
}

/** Keeps a transaction open that has run these statements, until `end` is called. */
export async function holdOpen({ store }, statements) {
  const client = new pg.Client(store.database);
  await client.connect();
  onTestFinished(() => client.end());
  await client.query(`BEGIN; ${statements}`);
  return { pid: client.processID, end: () => client.query('ROLLBACK') };
}

/** Whether each index of a table, apart from its key, is valid. */
export async function indexesOf(site, table) {
  const text = `SELECT indisvalid FROM pg_index WHERE indrelid = '${await sqlNameOf(site, table)}'::regclass AND NOT indisprimary`;
  return (await runSql(site.store.database, text)).map(({ indisvalid }) => indisvalid);
}
