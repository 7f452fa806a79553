// One tenant abuses a server with a heap of 256 MB, while another reads and writes.

import { execFileSync, fork, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { number, printTable, verdict } from './load.mjs';
import { ABUSES } from './neighbours/abuses.mjs';
import { writeApp } from './neighbours/app.mjs';
import { prepareNeighbour } from './neighbours/neighbour.mjs';
import { addUser, call, fill } from './neighbours/tenant.mjs';
import { newDatabase, newFolder, startServer } from './processes.mjs';
import { BIN, DATABASES } from './veranda.mjs';

const COMMAND = ['--max-old-space-size=256', BIN];
const SECONDS = 10;
const TARGET = { times: 5, milliseconds: 100 };

async function start(database) {
  const [app, data] = [writeApp(newFolder()), newFolder()];
  const outbox = join(data, 'outbox');
  mkdirSync(outbox);
  const store = ['--data', data, ...(database === 'SQLite' ? [] : ['--database', await newDatabase()])];
  const server = await startServer((port) => [...COMMAND, 'serve', app, '--port', port, ...store], '/api/check');
  const registry = String(execFileSync(process.execPath, [BIN, 'token', 'sys/registry', '--ttl', '7200', ...store]));
  const newUser = () => addUser(server.url, registry.trim(), `${crypto.randomUUID()}@example.com`);
  return { app, store, outbox, server, newUser };
}

/** Runs `measure` during an abuse by a new user, and adds the answers that they got. */
async function during({ name, prepare }, user, measure) {
  const task = { name, user, prepared: await prepare?.(user) };
  // The data that an abuse needs are on the disk before it starts.
  execFileSync('sync');
  const attacker = fork(new URL('neighbours/attacker.mjs', import.meta.url), [JSON.stringify(task)]);
  await once(attacker, 'message');
  const measured = await measure(SECONDS);
  attacker.send('stop');
  const [statuses] = await once(attacker, 'message');
  attacker.kill();
  // What the tenant has left in its workspace must not count towards the next abuse.
  while (!(await call(user, 'commands/shop.Sleep', { args: {} }).catch(() => false))) await sleep(200);
  return { ...measured, statuses };
}

async function abuse(database, only) {
  const { server, outbox, newUser } = await start(database);
  const measure = await prepareNeighbour(await newUser(), outbox);
  await measure(SECONDS / 2);
  const quiet = await measure(SECONDS);
  const figures = ({ reads, writes, view, code, failures }) =>
    [reads, writes, view, code, failures.length].map((value) => number(value));
  const rows = [['None', ...figures(quiet), '', '']];
  for (const each of ABUSES.filter(({ name }) => only.test(name))) {
    const result = await during(each, await newUser(), measure);
    const isQuick = (kind) => result[kind] <= Math.max(TARGET.times * quiet[kind], TARGET.milliseconds);
    const answers = Object.entries(result.statuses).map(([status, count]) => `${number(count)} × ${status}`);
    const holds = result.failures.length === 0 && isQuick('reads') && isQuick('writes');
    rows.push([each.name, ...figures(result), answers.join(', ') || 'none yet', verdict(holds)]);
    if (result.failures.length > 0) console.error(`${each.name}: ${result.failures[0]}`);
  }
  const head = ['Abuse', 'Reads', 'Writes', 'View', 'Code', 'Failed', 'The abuser got', 'Target'];
  printTable(`The other tenant on ${database}: p99 of reads and writes, and longest waits, in ms`, head, rows);
  console.log(`The process lived, with at most ${number(server.memory('VmHWM'))} MB resident`);
  await server.stop();
}

async function rename(database) {
  const { app, store, server, newUser } = await start(database);
  await fill(await newUser(), 'shop.Note', { Text: 'x'.repeat(200) }, 200_000);
  await server.stop();
  const started = performance.now();
  const args = [...COMMAND, 'migrate', writeApp(app, 'Words'), '--rename', 'shop.Note.Text=Words', '--yes', ...store];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  const seconds = number((performance.now() - started) / 1000);
  console.log(`migrate --rename with 200,000 rows in 200 events took ${seconds} s: ${verdict(status === 0)}`);
  if (status !== 0) console.error(stderr.slice(-1000));
}

export default async function neighbours(settings) {
  const only = new RegExp(settings.only ?? '');
  for (const database of DATABASES) {
    await abuse(database, only);
    if (only.test('migrate')) await rename(database);
  }
}
