// Runs a command with VERANDA_TEST_DATABASE naming a throw-away cluster: node scripts/with-postgres.mjs npm test
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { startCluster } from './postgres-cluster.mjs';
import { scratchParent } from './scratch-folder.mjs';

/** This cluster need not outlast a crash, nor the run. Tests that crash PostgreSQL start their own. */
const SETTINGS = ['fsync=off', 'full_page_writes=off', 'wal_level=minimal', 'max_wal_senders=0', 'autovacuum=off'];

const [command, ...args] = process.argv.slice(2);
const cluster = await startCluster(scratchParent(), SETTINGS);
try {
  const env = { ...process.env, VERANDA_TEST_DATABASE: cluster.url, VERANDA_TEST_THROW_AWAY: '1' };
  const child = spawn(command, args, { stdio: 'inherit', env });
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => child.kill(signal));
  process.exitCode = (await once(child, 'close'))[0] ?? 1;
} finally {
  await cluster.remove();
}
