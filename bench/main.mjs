// npm run bench -- [throughput] [scale] [indexes] [rules] [neighbours] [channels] [start-up]
//   [--rounds 5] [--seconds 4]
// With neighbours, --only <pattern> runs the abuses whose names match.
// npm run bench -- against --checkout <folder> compares this build with another; --only picks the work.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { postgresPrograms } from '../scripts/postgres-cluster.mjs';
import { cleanUp } from './processes.mjs';

const PARTS = ['throughput', 'scale', 'indexes', 'rules', 'neighbours', 'channels', 'start-up'];

const options = {
  rounds: { type: 'string', default: '5' },
  seconds: { type: 'string', default: '4' },
  only: { type: 'string' },
  checkout: { type: 'string' },
};
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const parts = positionals.length > 0 ? positionals : PARTS;
const settings = { rounds: Number(values.rounds), seconds: Number(values.seconds) };

function prepare() {
  const unknown = parts.find((part) => ![...PARTS, 'against'].includes(part));
  if (unknown) throw new Error(`There is no part "${unknown}"; the parts are ${PARTS.join(', ')}`);
  if (!Object.values(settings).every((value) => Number.isInteger(value) && value >= 1 && value <= 60)) {
    throw new Error('--rounds and --seconds take whole numbers from 1 to 60');
  }
  if (process.platform !== 'linux' || spawnSync('wrk', ['--version']).error || !postgresPrograms()) {
    throw new Error('The benchmark needs Linux, wrk and PostgreSQL. On Debian: apt-get install wrk postgresql');
  }
  if (!parts.includes('throughput') || existsSync(join(import.meta.dirname, 'node_modules/parse-server'))) return;
  const install = spawnSync('npm', ['ci', '--ignore-scripts'], { cwd: import.meta.dirname, stdio: 'inherit' });
  if (install.status !== 0) throw new Error('Parse Server could not be installed');
}

for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => cleanUp().finally(() => process.exit(1)));
try {
  prepare();
  console.log(
    `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node.js ${process.version}`,
  );
  console.log(`Medians of ${settings.rounds} rounds of ${settings.seconds} seconds`);
  for (const part of parts) await (await import(`./${part}.mjs`)).default({ ...values, ...settings });
} finally {
  await cleanUp();
}
