// Installs Veranda as a user would, from its tarball and from a git URL (the last commit), and tries what was installed.
// `node scripts/check-package.mjs tarball` or `… git` does one of the two.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath, pathToFileURL } from 'node:url';
import ts from 'typescript';

const root = fileURLToPath(new URL('..', import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), 'veranda-package-'));
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

const CONSUMER = `
import { createServer } from 'veranda';
import * as client from 'veranda/client';
import { startApp } from 'veranda/testing';
if (![createServer, client.login, client.createClient, startApp].every((value) => typeof value === 'function')) throw new Error('No export');
`;

function run(cwd, command, ...args) {
  try {
    return execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe', timeout: 30 * 60_000 });
  } catch (error) {
    throw new Error(`${command} ${args.join(' ')} failed:\n${error.stdout}${error.stderr}`);
  }
}

function filesIn(folder) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name).slice(join(folder, '/').length))
    .filter((path) => !path.startsWith('node_modules/'));
}

/** Returns the modules, once the package is known to hold the build of `sources` and the files that it reads. */
function checkContents(installed, sources) {
  const expected = sources.flatMap((path) => {
    if (/^(src|generated)\/.*\.ts$/.test(path)) return ['js', 'd.ts'].map((end) => `dist/${path.slice(0, -2)}${end}`);
    return /^(openapi\/|templates\/|src\/sys\/.*\.vsql$|(LICENSE|README\.md|package\.json)$)/.test(path) ? [path] : [];
  });
  const found = filesIn(installed);
  const missing = expected.filter((path) => !found.includes(path));
  const extra = found.filter((path) => !expected.includes(path));
  assert.deepEqual({ missing, extra }, { missing: [], extra: [] });
  return found.filter((path) => /^dist\/.*\.js$/.test(path));
}

function checkImports(installed, modules) {
  for (const path of modules) {
    for (const { fileName } of ts.preProcessFile(readFileSync(join(installed, path), 'utf8')).importedFiles) {
      const [name] = /^(@[^/]+\/)?[^/]+/.exec(fileName);
      const isKnown = /^[.#]/.test(name) || isBuiltin(fileName) || name === 'veranda' || name in manifest.dependencies;
      assert.ok(isKnown, `${path} imports ${fileName}, which is not a dependency`);
    }
  }
}

async function checkServing(project, bin) {
  const child = spawn(bin, ['serve', '.', '--port', '0'], { cwd: project, stdio: ['ignore', 'pipe', 'inherit'] });
  const closed = once(child, 'close');
  try {
    const lines = createInterface({ input: child.stdout });
    const { url } = await Promise.race([
      new Promise((resolve) => lines.on('line', (line) => JSON.parse(line).url && resolve(JSON.parse(line)))),
      closed.then(() => ({})),
    ]);
    assert.ok(url, 'The server did not start');
    const get = async (address, Accept = '*/*') => {
      const response = await fetch(address, { headers: { Accept } });
      assert.equal(response.status, 200, `GET ${address}`);
      return response.text();
    };
    const role = `${url}/api/v2/apps/acme/my-shop/schemas/shop.Store/roles/shop.Clerk`;
    assert.match(await get(role, 'application/json'), /"listItems"/);
    const page = await get(role, 'text/html');
    const assets = [...page.matchAll(/(?:src|href)="([^"]+\.(?:js|css))"/g)].map(([, path]) => new URL(path, role));
    assert.match((await Promise.all(assets.map((asset) => get(asset)))).join(), /SwaggerUIBundle/);
    assert.ok(assets.some(({ pathname }) => pathname.endsWith('swagger-ui.css')));
  } finally {
    child.kill();
    await closed;
  }
}

async function check(way, source, sources) {
  const project = join(scratch, way, 'my shop');
  mkdirSync(project, { recursive: true });
  run(project, 'npm', 'install', '--prefix', '.', '--no-audit', '--no-fund', source);
  const installed = join(project, 'node_modules/veranda');
  const modules = checkContents(installed, sources);
  checkImports(installed, modules);

  const bin = (name) => join(project, 'node_modules/.bin', name);
  run(project, bin('veranda'), 'init', '.');
  await checkServing(project, bin('veranda'));
  assert.match(run(project, process.execPath, '--test', '--test-reporter=tap'), /^# pass 1$/m);
  run(project, bin('veranda'), 'client', '.', 'shop.Store', 'shop.Clerk', '--out', 'api');
  run(project, bin('tsc'));

  writeFileSync(join(project, 'consumer.mts'), CONSUMER);
  run(project, bin('tsc'), '--strict', '--module', 'nodenext', '--target', 'es2023', 'consumer.mts');
  run(project, process.execPath, 'consumer.mjs');
  const spec = run(project, process.execPath, '-p', "require.resolve('veranda/openapi/v2.yaml')");
  assert.match(readFileSync(spec.trim(), 'utf8'), /^openapi:/m);
  console.log(`Installed from ${way}: ${modules.length} modules; init, serve, test, client, types and exports work.`);
}

/** Offers the installs this checkout's SQLite as a prebuilt one. Where none can be downloaded, each would compile it. */
function offerSqlite() {
  const folder = join(root, 'node_modules/better-sqlite3');
  const { version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`;
  run(folder, 'tar', '-czf', join(scratch, name), 'build/Release/better_sqlite3.node');
  process.env.npm_config_better_sqlite3_local_prebuilds = scratch;
}

const gitFiles = (...args) =>
  run(root, 'git', ...args)
    .split('\n')
    .filter(Boolean);
const ways = {
  tarball() {
    run(root, 'npm', 'pack', '--pack-destination', scratch);
    const files = gitFiles('ls-files', '--cached', '--others', '--exclude-standard');
    const sources = files.filter((path) => existsSync(join(root, path)));
    return check('tarball', join(scratch, `veranda-${manifest.version}.tgz`), sources);
  },
  git() {
    const [commit] = gitFiles('rev-parse', 'HEAD');
    return check('git', `git+${pathToFileURL(root)}#${commit}`, gitFiles('ls-tree', '-r', '--name-only', commit));
  },
};

try {
  offerSqlite();
  for (const way of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(ways)) {
    assert.ok(Object.hasOwn(ways, way), `Name tarball or git, not ${way}`);
    await ways[way]();
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
