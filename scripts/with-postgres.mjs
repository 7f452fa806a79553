// Runs a command with VERANDA_TEST_DATABASE naming a throw-away cluster: node scripts/with-postgres.mjs npm test
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { startCluster } from './postgres-cluster.mjs';

const [command, ...args] = process.argv.slice(2);
const cluster = await startCluster();
try {
  const child = spawn(command, args, { stdio: 'inherit', env: { ...process.env, VERANDA_TEST_DATABASE: cluster.url } });
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => child.kill(signal));
  process.exitCode = (await once(child, 'close'))[0] ?? 1;
} finally {
  await cluster.remove();
}
