import { chmodSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { temporaryFolder, writeApp, writeFiles } from '../support/folders.js';
import { startApp } from '../support/server.js';

const declaring = (query) => `TYPE Answer (Text varchar); EXTENSION ENGINE BUILTIN (QUERY ${query} RETURNS Answer);`;

async function start(folder) {
  const app = await startApp(folder);
  onTestFinished(app.close);
  const { wsid } = await app.newWorkspace();
  return { app, ask: async (name) => (await app.workspace(wsid, app.systemToken()).query(name))[0].Text };
}

test('a module that two packages import is loaded once, and anew at the next start', async () => {
  const counter = (word) => `await Promise.resolve(); let count = 0; export const next = () => '${word}' + ++count;`;
  const { app, ask } = await start(
    writeFiles({
      'app.json': '{"name": "acme/store"}',
      'lib/counter.ts': counter('old'),
      'shop/shop.vsql': `IMPORT SCHEMA 'stock'; APPLICATION store(USE stock);
        WORKSPACE Store INHERITS stock.Stock (${declaring('Next')});`,
      'shop/extensions.ts': `import { next } from '../lib/counter.js'; import '../stock/extensions.js';
        export default { queries: { Next: () => [{ Text: next() }] } };`,
      'stock/stock.vsql': `ABSTRACT WORKSPACE Stock (${declaring('Next')});`,
      'stock/extensions.ts': `import { next } from '../lib/counter'; next();
        export default { queries: { Next: async () => [{ Text: (await import('../lib/counter.ts')).next() }] } };`,
    }),
  );
  expect([await ask('shop.Next'), await ask('stock.Next'), await ask('shop.Next')]).toEqual(['old2', 'old3', 'old4']);
  writeFiles({ 'lib/counter.ts': counter('new') }, app.folder);
  await app.restart();
  expect(await ask('stock.Next')).toBe('new2');
});

describe.skipIf(process.platform === 'win32')('compiled extensions', () => {
  afterEach(() => vi.unstubAllEnvs());

  const filesIn = (folder) =>
    readdirSync(folder, { recursive: true })
      .map((name) => join(folder, name))
      .filter((path) => statSync(path).isFile());

  async function startWithCache() {
    const [home, shared] = [temporaryFolder(), temporaryFolder()];
    vi.stubEnv('XDG_CACHE_HOME', home);
    vi.stubEnv('TMPDIR', shared);
    const extensions = "export default { queries: { Greet: () => [{ Text: 'honest' }] } };";
    return { home, shared, ...(await start(writeApp({ workspace: declaring('Greet'), extensions }))) };
  }

  test("are kept in the user's own cache, and not in the temporary folder", async () => {
    const { home, shared } = await startWithCache();
    expect(filesIn(shared)).toEqual([]);
    expect(filesIn(home)).toHaveLength(1);
    expect(statSync(join(home, 'veranda')).mode & 0o777).toBe(0o700);
  });

  test.each(['veranda', '.'])('are not taken from a cache where others can write to %s', async (open) => {
    const { app, ask, home } = await startWithCache();
    const [file] = filesIn(home);
    writeFileSync(file, readFileSync(file, 'utf8').replace('honest', 'edited'));
    chmodSync(join(home, open), 0o777);
    await app.restart();
    expect(await ask('shop.Greet')).toBe('honest');
  });

  test('do not pile up', async () => {
    const { app, home } = await startWithCache();
    for (let n = 0; n < 1000; n++) writeFileSync(join(home, 'veranda', `${n}.mjs`), '');
    await app.restart();
    expect(filesIn(home).length).toBeLessThan(600);
  });
});
