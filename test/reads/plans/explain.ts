/** Reads the plans of the statements that the server in this process runs. */

import { join } from 'node:path';
import pg from 'pg';
import pgUtils from 'pg/lib/utils.js';
import { vi } from 'vitest';
import { Connections } from '../../../src/storage/postgres/connections.js';
import { SqliteConnection } from '../../../src/storage/sqlite/connection.js';
import { SqliteDriver } from '../../../src/storage/sqlite/driver.js';
import { DIALECT, runSql } from '../../support/stores.js';

const isRead = (text) => /\bFROM t\d+_/.test(text) && /^(SELECT|DECLARE)/.test(text);

/** Calls `note` with the arguments of each call of a method, while `work` runs. */
async function watching(prototype, methods, note, work) {
  const spies = methods.map((name) => {
    const original = prototype[name];
    return vi.spyOn(prototype, name).mockImplementation(function (...args) {
      note(this, ...args);
      return original.apply(this, args);
    });
  });
  try {
    await work();
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

/** The plans come from a connection like a reader thread's. The rows are counted as the driver counts them. */
async function sqlitePlans(store, work) {
  const statements = new Set();
  const note = (_, read) => statements.add(read.statement ?? read);
  await watching(SqliteDriver.prototype, ['query', 'firstBatch', 'cursor'], note, work);
  const connection = new SqliteConnection(join(store.data, 'veranda.db'), { readonly: true });
  try {
    return [...statements]
      .filter(({ text }) => isRead(text))
      .map(({ text, parameters }) => {
        let rows = 0;
        connection.onVisit = () => rows++;
        connection.query({ text, parameters });
        const steps = connection.query({ text: `EXPLAIN QUERY PLAN ${text}`, parameters }).map((step) => step[3]);
        const reads = steps.filter((step) => /^(SEARCH|SCAN) t\d USING/.test(step));
        const columns = (step) => step.match(/(?<=\bc\d+_)\w+(?=[=<>])/g)?.join() ?? '';
        return { text, rows, seeks: reads.map(columns), plan: steps.join('\n') };
      });
  } finally {
    connection.database.close();
  }
}

const nodesOf = (node) => [node, ...(node.Plans ?? []).flatMap(nodesOf)];

/** The columns that a scan starts from. A condition after a gap in the index only filters what has been read. */
function seekOf(node, indexes) {
  const tested = new Set(node['Index Cond']?.match(/(?<![.\w])c\d+_\w+/g));
  const columns = indexes.get(node['Index Name']) ?? [];
  const gap = columns.findIndex((column) => !tested.has(column));
  const leading = columns.slice(0, gap < 0 ? undefined : gap);
  return leading.length < tested.size ? 'a gap' : leading.map((column) => column.replace(/^c\d+_/, '')).join();
}

function rowsReadBy(node) {
  return Math.round((node['Actual Rows'] + (node['Rows Removed by Filter'] ?? 0)) * node['Actual Loops']);
}

/** A statement is explained on the connection that ran it, and so with its settings and its cached plan. */
async function explainOn(client, { text, name, values = [] }, mode) {
  const literals = values
    .map((value) => pgUtils.prepareValue(value))
    .map((value) => pg.escapeLiteral(Buffer.isBuffer(value) ? `\\x${value.toString('hex')}` : value));
  const explain = 'EXPLAIN (ANALYZE, TIMING OFF, FORMAT JSON)';
  const setting = mode ? `SET LOCAL plan_cache_mode = ${mode}; ` : '';
  const result = name
    ? await client.query(`${setting}${explain} EXECUTE ${name}${literals.length > 0 ? `(${literals.join()})` : ''}`)
    : await client.query(`${explain} ${text.replace(/^DECLARE .*? FOR /, '')}`, values);
  return [result].flat().at(-1).rows[0]['QUERY PLAN'][0].Plan;
}

const knownIndexes = new WeakMap();

async function indexesOf(store) {
  if (!knownIndexes.has(store)) {
    const rows = await runSql(store.database, 'SELECT * FROM pg_indexes WHERE schemaname = current_schema()');
    knownIndexes.set(store, new Map(rows.map((row) => [row.indexname, row.indexdef.match(/\bc\d+_\w+/g)])));
  }
  return knownIndexes.get(store);
}

async function postgresPlans(store, work, mode) {
  const calls = [];
  const note = (client, config) => isRead(config.text ?? '') && calls.push([client, config]);
  await watching(pg.Client.prototype, ['query'], note, work);
  const indexes = await indexesOf(store);
  const plans = [];
  for (const [client, config] of calls) {
    const plan = await explainOn(client, config, mode);
    const scans = nodesOf(plan).filter((node) => node['Relation Name']);
    const rows = scans.reduce((sum, node) => sum + rowsReadBy(node), 0);
    const indexScans = nodesOf(plan).filter((node) => node['Index Name'] || node['Node Type'] === 'Seq Scan');
    const outline = nodesOf(plan).map((node) => [node['Node Type'], node['Index Name'], node['Index Cond']].join(' '));
    plans.push({
      text: config.text,
      rows,
      seeks: indexScans.map((node) => seekOf(node, indexes)),
      plan: outline.join('\n'),
    });
  }
  return plans;
}

/**
 * For each read that `work` causes: how many `rows` it looks at, and its `seeks`, each as the columns by which it enters
 * an index, in lower case and separated by commas. `mode` is a `plan_cache_mode` of PostgreSQL.
 */
export const plansOf = DIALECT === 'sqlite' ? sqlitePlans : postgresPlans;

/** Gathers the database's own statistics, as autovacuum or an operator would. */
export async function analyze(store) {
  if (DIALECT === 'postgres') {
    const tables = await runSql(store.database, 'SELECT tablename FROM pg_tables WHERE schemaname = current_schema()');
    return runSql(store.database, `ANALYZE ${tables.map(({ tablename }) => tablename).join()}`);
  }
  const { database } = new SqliteConnection(join(store.data, 'veranda.db'));
  database.exec('ANALYZE').close();
}

/** From its sixth run on, PostgreSQL may use one plan of a statement for all values. */
export const MODES = DIALECT === 'postgres' ? [undefined, 'force_generic_plan'] : [undefined];

export const rowsIn = (plans) => plans.reduce((sum, { rows }) => sum + rows, 0);
export const report = (plans) => plans.map(({ text, rows, plan }) => `${text}\n${plan}\n${rows} rows\n`).join('\n');

/** Goes without the short time limit of quick statements, which in a stall would stop an EXPLAIN or have a read run twice. */
export function withoutQuickLimit() {
  const { pool } = Connections.prototype;
  const spy = vi.spyOn(Connections.prototype, 'pool').mockImplementation(function (max, use) {
    return pool.call(this, max, use);
  });
  return () => spy.mockRestore();
}
