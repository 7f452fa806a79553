// A throw-away PostgreSQL cluster on loopback, for tests and benchmarks.
import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';

const DEBIAN = '/usr/lib/postgresql';

/** The folder of PostgreSQL's server programs, or `undefined` if they are not installed. */
export function postgresPrograms() {
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => b - a) : [];
  const folders = [...versions.map((version) => join(DEBIAN, version, 'bin')), ...process.env.PATH.split(delimiter)];
  return folders.find((folder) => existsSync(join(folder, 'initdb')));
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** PostgreSQL refuses to run as root. */
function account() {
  if (process.getuid?.() !== 0) return {};
  const id = (flag) => Number(execFileSync('id', [flag, 'postgres'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}

/** Creates and starts a cluster. Its default collation is a linguistic one, as on most real servers. */
export async function startCluster(parent = tmpdir(), moreSettings = []) {
  const programs = postgresPrograms();
  if (!programs) throw new Error('PostgreSQL is not installed: initdb was not found');
  const owner = account();
  const folder = mkdtempSync(join(parent, 'veranda-postgres-'));
  if (owner.uid) chownSync(folder, owner.uid, owner.gid);
  const data = join(folder, 'data');
  const run = (program, ...args) => promisify(execFile)(join(programs, program), args, { ...owner, cwd: folder });
  const hasIcu = (await run('initdb', '--help')).stdout.includes('--icu-locale');
  const collation = hasIcu ? ['--locale-provider=icu', '--icu-locale=en'] : [];
  const flags = ['-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--locale=C', '--no-sync', ...collation];
  await run('initdb', '-D', data, ...flags);
  const port = await freePort();
  const usual = ['listen_addresses=127.0.0.1', 'unix_socket_directories=', 'max_connections=300'];
  const settings = [`-p ${port}`, ...usual, ...moreSettings].join(' -c ');
  const cluster = {
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    owner,
    start: () => run('pg_ctl', 'start', '-w', '-D', data, '-l', join(folder, 'log'), '-o', settings),
    stop: (mode = 'fast') => run('pg_ctl', 'stop', '-w', '-D', data, '-m', mode),
    async remove() {
      if (existsSync(join(data, 'postmaster.pid'))) await cluster.stop('immediate');
      rmSync(folder, { recursive: true, force: true });
    },
  };
  await cluster.start();
  return cluster;
}
