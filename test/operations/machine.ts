/** What some of these tests need of the machine. Where it is missing they are skipped, with a notice. */
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { postgresPrograms, startCluster } from '../../scripts/postgres-cluster.mjs';

export function skipFor(context, reason) {
  if (process.env.VERANDA_TEST_STRICT) throw new Error(reason);
  console.warn(`Skipped "${context.task.name}": ${reason}`);
  context.skip(reason);
}

/** A PostgreSQL cluster that this test alone uses, and may stop. */
export async function ownCluster(context) {
  if (!postgresPrograms()) skipFor(context, "PostgreSQL's server programs are not installed");
  const cluster = await startCluster();
  onTestFinished(() => cluster.remove());
  return cluster;
}

/** The folder of a file system of this size, or `undefined` if this user may not mount one. */
export function smallDisk(megabytes) {
  const folder = mkdtempSync(join(tmpdir(), 'veranda-disk-'));
  const isMounted = spawnSync('mount', ['-t', 'tmpfs', '-o', `size=${megabytes}m`, 'tmpfs', folder]).status === 0;
  onTestFinished(() => {
    if (isMounted) execFileSync('umount', ['--lazy', folder]);
    rmdirSync(folder);
  });
  return isMounted ? folder : undefined;
}
