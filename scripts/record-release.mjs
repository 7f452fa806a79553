// Freezes a release in test/released/<commit>/: node scripts/record-release.mjs <built checkout of the release>
// That folder must hold an app/ already. Start from a copy of the last release's, and add what is new.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { recordAnswers } from '../test/released/recording/answers.mjs';
import { fillStore } from '../test/released/recording/contents.mjs';
import { describeInterfaces } from '../test/released/recording/interfaces.mjs';
import { loadRelease } from '../test/released/recording/release.mjs';
import { postgresPrograms, startCluster } from './postgres-cluster.mjs';

function fail(message) {
  console.error(message);
  process.exit(1);
}

/** Without its settings and the name of its schema, a dump loads into any schema, and needs no psql. */
function dump(url) {
  const flags = ['--no-owner', '--no-privileges', '--column-inserts', '--rows-per-insert=1000'];
  return execFileSync(join(postgresPrograms(), 'pg_dump'), [...flags, url], { encoding: 'utf8', maxBuffer: 2 ** 26 })
    .replaceAll(/^(--.*|SET .*;|SELECT pg_catalog\.set_config.*|\\(un)?restrict .*)\n+/gm, '')
    .replaceAll(/^((?:CREATE|ALTER|INSERT) [^(\n]* )public\./gm, '$1');
}

if (process.argv.length !== 3) fail('Usage: node scripts/record-release.mjs <built checkout of the release>');
const checkout = resolve(process.argv[2]);
const git = (...args) => execFileSync('git', ['--no-optional-locks', ...args], { cwd: checkout, encoding: 'utf8' });
if (git('status', '--porcelain', '--untracked-files=no')) fail(`${checkout} has changes that are not committed`);
const folder = fileURLToPath(new URL(`../test/released/${git('rev-parse', 'HEAD').slice(0, 7)}`, import.meta.url));
const app = join(folder, 'app');
if (!existsSync(app)) fail(`${app} is missing. Copy the app of the last release there`);
if (existsSync(join(folder, 'interfaces.json'))) fail(`${folder} is recorded already, and must stay as it is`);

const release = await loadRelease(checkout, app);
const write = (name, content) => writeFileSync(join(folder, name), content);
const writeCompressed = (name, content) => write(name, gzipSync(content, { level: 9 }));

/** The answers come after the copy, so that they are those of a server that opens it. */
async function record(dialect, store, copy) {
  const known = await fillStore(release, store);
  copy();
  writeCompressed(`${dialect}-answers.json.gz`, release.stringifyExact(await recordAnswers(release, store, known)));
}

release.veranda('types', app);
release.veranda('client', app, 'shop.Store', 'shop.Clerk', '--out', join(folder, 'client'));
const cluster = await startCluster();
const data = mkdtempSync(join(tmpdir(), 'veranda-release-'));
try {
  await record('sqlite', { data }, () => {
    writeCompressed('sqlite.db.gz', readFileSync(join(data, 'veranda.db')));
    release.veranda('backup', join(folder, 'sqlite.backup'), '--data', data);
  });
  await record('postgres', { data, database: cluster.url }, () =>
    writeCompressed('postgres.sql.gz', dump(cluster.url)),
  );
} finally {
  rmSync(data, { recursive: true, force: true });
  await cluster.remove();
}
write('interfaces.json', `${JSON.stringify(await describeInterfaces(release), null, 2)}\n`);
console.log(`Recorded ${folder}`);
