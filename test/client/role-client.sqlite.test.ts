import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { compileApp } from '../../src/host/apps.js';
import { findRole, findWorkspace } from '../../src/model/names.js';
import { writeClient } from '../../src/publish/client/write-client.js';
import { writeBistro } from '../publish/bistro.js';
import { launchBrowser } from '../publish/browser.js';
import { writeDesk } from '../publish/desk.js';
import { veranda } from '../support/command.js';
import { writeFiles } from '../support/folders.js';
import { PASSWORD, startApp } from '../support/server.js';
import { DESK_MISTAKES, DESK_PROGRAM } from './desk-program.js';
import { MISTAKES, PROGRAM } from './program.js';
import { writeShop } from './shop.js';

const ALL_MISTAKES = [...MISTAKES, ...DESK_MISTAKES];
const deskFolder = writeDesk();

let app, project, errors, program, api, wsid, clerk;

/** The errors of one run of the compiler. */
function compile(folder, compilerOptions) {
  const options = { strict: true, target: 'es2022', lib: ['es2022'], types: [], skipDefaultLibCheck: true };
  writeFiles({ 'tsconfig.json': JSON.stringify({ compilerOptions: { ...options, ...compilerOptions } }) }, folder);
  return new Promise((done) => {
    execFile(process.execPath, [resolve('node_modules/typescript/bin/tsc')], { cwd: folder }, (failure, output) =>
      done((output || (failure?.message ?? '')).split(/\n(?=\S)/).filter(Boolean)),
    );
  });
}

function writeClientOf(source, workspaceName, role, folder) {
  const compiled = compileApp(source).app;
  const workspace = findWorkspace(compiled, workspaceName);
  return writeClient(compiled, workspace, findRole(workspace, role), folder);
}

const clientArgs = () => ['client', app.folder, 'shop.Store', 'shop.Clerk'];

beforeAll(async () => {
  app = await startApp(writeShop());
  const preamble = [
    "import type { Api } from './api/index.js'; import type { Api as Desk } from './desk/index.js';",
    'declare const api: Api, desk: Desk; const path = { wsid: 1 };',
  ].join(' ');
  project = writeFiles({
    'package.json': '{"type":"module"}',
    'api/notes.txt': 'mine',
    'program.ts': PROGRAM,
    'desk-program.ts': DESK_PROGRAM,
    'mistakes.ts': [preamble, ...ALL_MISTAKES.map(([line]) => `${line};`)].join('\n'),
  });
  expect(await veranda([...clientArgs(), '--out', 'api'], { cwd: project })).toMatchObject({ code: 0, stderr: '' });
  await writeClientOf(deskFolder, 'shop.Store', 'shop.Agent', join(project, 'desk'));
  errors = await compile(project, { module: 'nodenext', outDir: 'out' });
  program = await import(pathToFileURL(join(project, 'out/program.js')).href);
  clerk = await app.member(await app.newWorkspace(), 'shop.Clerk');
  wsid = clerk.wsid;
  api = await program.signIn(app.url, clerk.user.login, PASSWORD);
}, 120_000);
afterAll(() => app.close());

test('a program that uses the client compiles under strict TypeScript', () => {
  expect(errors.filter((error) => !error.startsWith('mistakes.ts'))).toEqual([]);
});

test.each(ALL_MISTAKES.map(([line, word], index) => [line, word, index + 2]))(
  '%s does not compile',
  (_line, word, at) => {
    expect(errors.find((error) => error.startsWith(`mistakes.ts(${at},`))).toContain(word);
  },
);

test('it creates, filters, sorts, picks fields and pages', async () => {
  const { Maker, ...found } = await program.filter(api, wsid);
  expect(found).toEqual({
    top: ['Tea 3', 'Tea 2'],
    rows: [{ id: expect.any(Number), Maker: { Name: 'A & B + C?' } }],
    count: 1,
    refs: [Maker, Maker],
    paged: ['Tea 3', 'Tea 2', 'Tea 1'],
  });
});

test('an int64 keeps every digit and is always a bigint, while other numbers never are', async () => {
  expect(await program.integers(api, wsid, app.url)).toEqual({
    bigints: [9007199254740993n, 5n, 7n, 1n],
    numbers: [1e18, 1000, 0],
    found: [{ Name: '"9007199254740993"' }],
    plain: { results: [{ Serial: 9007199254740993n }] },
    next: 9007199254740994n,
    twice: 18014398509481986n,
    view: expect.any(BigInt),
    raw: { text: 'a,"b"' },
  });
});

test('a file comes back with its bytes, name and type', async () => {
  const [json, image] = await program.files(api, wsid);
  expect([json.name, json.type, await json.text()]).toEqual(['thé 100%.json', 'application/json', '{ "a": 1 }']);
  expect([image.name, image.type, ...new Uint8Array(await image.arrayBuffer())]).toEqual([
    'a.png',
    'image/png',
    0,
    255,
  ]);
});

test('a retry has no second effect, and a stale edit is refused', async () => {
  const { ids, status, price } = await program.conflicts(api, wsid);
  expect([ids[1], status, price]).toEqual([ids[0], 412, 1n]);
});

test('a batch takes an int64 too', async () => {
  expect(await program.batch(api, wsid)).toBe(9007199254740993n);
});

describe('with every type of field', () => {
  let deskApp, desk, agent, deskApi;

  beforeAll(async () => {
    deskApp = await startApp(deskFolder);
    desk = await import(pathToFileURL(join(project, 'out/desk-program.js')).href);
    agent = await deskApp.member(await deskApp.newWorkspace(), 'shop.Agent');
    deskApi = desk.createApi({ baseUrl: deskApp.url, token: agent.token });
  });
  afterAll(() => deskApp.close());

  test('a write answers with its record, whose integers are exact in lists and JSON too', async () => {
    expect(await desk.fields(deskApi, agent.wsid)).toEqual({
      typed: ['open', [1n, 2n ** 60n], [1e18], 1000, 5n],
      author: agent.user.profileWSID,
      custom: [{ id: 123456789012345678901234567890n, list: [1, null] }, 2n ** 60n],
      amounts: [7n],
    });
  });

  test('it upserts, finds, searches and adds up', async () => {
    expect(await desk.lists(deskApi, agent.wsid, deskApp.url)).toEqual({
      budget: 9n,
      found: [
        {
          ...{ Subject: 'Printer jam', Labels: ['a'], Notes: [{ Text: 'Soon' }] },
          Author: expect.objectContaining({ id: agent.user.profileWSID }),
        },
      ],
      paged: ['Printer ink', 'Printer jam'],
      notes: [{ Text: 'Soon' }],
      groups: [
        {
          ...{ by: { 'Team.Budget': 9n, Opened: '2030' }, count: 2 },
          ...{ sum: { Cost: 7n, Hours: 3 }, avg: { Cost: 3.5 }, max: { Cost: 4n } },
        },
      ],
      plain: { results: [{ Cost: 4n }] },
    });
  });
});

test('in a browser, a page of another origin signs in, reads an int64, uploads, uses ETags and watches', async () => {
  const pages = createServer(({ url }, response) => {
    const isScript = url.endsWith('.js');
    response.setHeader('Content-Type', isScript ? 'text/javascript' : 'text/html');
    response.end(isScript ? readFileSync(join(project, 'out', url)) : '<title>Shop</title>');
  }).listen(0, '127.0.0.1');
  const browser = await launchBrowser();
  onTestFinished(async () => {
    await browser.close();
    pages.close();
  });
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${pages.address().port}`);
  const { wsid, user } = await app.member(await app.newWorkspace(), 'shop.Clerk');
  const found = await page.evaluate(`(async ([url, login, password, wsid]) => {
    const program = await import('/program.js');
    const api = await program.signIn(url, login, password);
    const { next } = await program.integers(api, wsid, url);
    const [file] = await program.files(api, wsid);
    const { status } = await program.conflicts(api, wsid);
    for await (const { item } of program.watch(api, wsid)) return [String(next), file.name, status, item];
  })(${JSON.stringify([app.url, user.login, PASSWORD, wsid])})`);
  expect(found).toEqual(['9007199254740994', 'thé 100%.json', 412, 'shop.Activity']);
});

test('a refusal, and a list that fails halfway, throw an error with a status and a message', async () => {
  const refusal = { name: 'ApiError', status: 400, message: expect.stringContaining('Name') };
  await expect(api.createItem({ path: { wsid }, body: {} })).rejects.toMatchObject(refusal);
  const { status, body } = await clerk.get('queries/shop.Failing');
  expect(status).toBe(200);
  await expect(api.failing({ path: { wsid } })).rejects.toMatchObject(body.error);
});

const increment = async () => (await clerk.command('shop.Increment', { Value: 1 })).currentWLogOffset;

test('a watcher catches up after a restart with the current token, hears nothing twice, and stops on a signal', async () => {
  const channels = [];
  let gate = Promise.resolve();
  const baseUrl = app.url;
  // A restart moves the server to another port.
  const following = async (request) => {
    await gate;
    const response = await fetch(new Request(request.url.replace(baseUrl, app.url), request));
    channels.push(request.headers.get('Authorization'));
    return response;
  };
  const watcher = program.createApi({ baseUrl, token: api.token, fetch: following });
  const stop = new AbortController();
  const first = await increment();
  const updates = program.watch(watcher, wsid, stop.signal);
  expect((await updates.next()).value).toMatchObject({ item: 'shop.Activity', wsid, offset: first });

  let next = updates.next();
  await app.restart();
  await expect.poll(() => channels.length, { timeout: 20_000 }).toBe(2);
  const second = await increment();
  expect((await next).value.offset).toBe(second);

  next = updates.next();
  watcher.token = app.systemToken();
  const missed = app.restart().then(increment);
  gate = missed;
  expect((await next).value.offset).toBe(await missed);
  expect(channels.at(-1)).toBe(`Bearer ${watcher.token}`);

  next = updates.next();
  stop.abort();
  expect(await next).toEqual({ done: true, value: undefined });
});

test('a watcher tries again after a passing failure, and ends with the error of a lasting refusal', async () => {
  let failures = 2;
  let retries = 0;
  const flaky = async (request) => (failures-- > 0 ? new Response('Bad gateway', { status: 502 }) : fetch(request));
  const watcher = program.createApi({ baseUrl: app.url, token: 'expired', fetch: flaky });
  await expect(program.watch(watcher, wsid, undefined, () => retries++).next()).rejects.toMatchObject({ status: 401 });
  expect(retries).toBe(2);
});

test("writing a client again keeps the user's files, and never replaces one", async () => {
  expect((await veranda(clientArgs(), { env: { VERANDA_OUT: join(project, 'api') } })).code).toBe(0);
  expect(readFileSync(join(project, 'api/notes.txt'), 'utf8')).toBe('mine');

  const taken = writeFiles({ 'index.ts': 'mine' });
  const { code, stderr } = await veranda([...clientArgs(), '--out', taken]);
  expect([code, stderr]).toEqual([1, expect.stringContaining('index.ts was not written by veranda client')]);
  expect([readdirSync(taken), readFileSync(join(taken, 'index.ts'), 'utf8')]).toEqual([['index.ts'], 'mine']);
});

test("the restaurant's clients, and those of an app with every kind of resource, compile for a bundler", async () => {
  const folder = writeFiles({
    'use.ts': `import { createApi } from './restaurant.Manager/index.js';
      const { results } = await createApi({ baseUrl: '' }).listArticles({
        path: { wsid: 1 },
        query: { where: { 'Department.Name': 'Mains' }, include: ['Prices', 'Department.Group'], keys: ['Prices.Amount'] },
      });
      export const amount: bigint | undefined = results[0]?.Prices?.[0]?.Amount;`,
  });
  const restaurantRoles = ['Waiter', 'Manager', 'Partner', 'Accountant'].map((role) => `restaurant.${role}`);
  for (const [source, workspaceName, roles] of [
    ['examples/restaurant', 'restaurant.Restaurant', restaurantRoles],
    [writeBistro(), 'shop.Store', ['shop.Manager', 'shop.Clerk', 'shop.Marked', 'sys.Anonymous']],
    [deskFolder, 'shop.Store', ['shop.Customer']],
  ]) {
    for (const role of roles) await writeClientOf(source, workspaceName, role, join(folder, role));
  }
  const options = { module: 'esnext', moduleResolution: 'bundler', noEmit: true, verbatimModuleSyntax: true };
  const checks = { noUncheckedIndexedAccess: true, noUnusedLocals: true, erasableSyntaxOnly: true };
  expect(await compile(folder, { ...options, ...checks })).toEqual([]);
}, 180_000);
