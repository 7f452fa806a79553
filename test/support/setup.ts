import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { scratchParent } from '../../scripts/scratch-folder.mjs';
import { bundleCommand } from './bundle.js';

async function dropSchemas(url, prefix) {
  const client = new pg.Client(url);
  await client.connect();
  const { rows } = await client.query('SELECT nspname FROM pg_namespace WHERE starts_with(nspname, $1)', [prefix]);
  for (const { nspname } of rows) await client.query(`DROP SCHEMA ${nspname} CASCADE`);
  await client.end();
}

/** Builds dist/, from which the command and the SQLite reader threads run, and clears up after the run. */
export default async function setup(project) {
  const database = process.env.VERANDA_TEST_DATABASE;
  if (!database) {
    const notice = 'VERANDA_TEST_DATABASE names no PostgreSQL database, so the tests would run on SQLite alone.';
    if (process.env.VERANDA_TEST_STRICT) throw new Error(notice);
    console.warn(notice.replace('would ', ''));
  }
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'], {
    stdio: 'inherit',
  });
  await bundleCommand();
  const scratch = mkdtempSync(join(scratchParent(), 'veranda-'));
  const schemaPrefix = `veranda_test_${crypto.randomUUID().slice(0, 8)}_`;
  project.provide('scratch', scratch);
  project.provide('schemaPrefix', schemaPrefix);
  return async () => {
    rmSync(scratch, { recursive: true, force: true });
    if (database && !process.env.VERANDA_TEST_THROW_AWAY) await dropSchemas(database, schemaPrefix);
  };
}
