import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, closeSync, mkdirSync, openSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ok, request } from '../support/client.js';
import { BIN, veranda } from '../support/command.js';
import { withQuotas } from '../support/folders.js';
import { DIALECT, newStore, runSql, storeFlags } from '../support/stores.js';
import { audit, fileReceipt, foundBank, serveBank, transfer, writeBank } from './bank.js';
import { ownCluster, skipFor, smallDisk } from './machine.js';

const memo = () => Buffer.from(crypto.getRandomValues(new Uint8Array(30_000))).toString('hex');

/** Writes until the disk refuses, then makes room. */
async function expectRefusalAndRecovery(server, bank, makeRoom) {
  const refused = [];
  for (let round = 0; round < 100 && refused.length < 6; round++) {
    const responses = await Promise.all(bank.branches.map((branch) => fileReceipt(server, branch, memo())));
    refused.push(...responses.filter(({ status }) => status >= 300));
  }
  expect(refused.length).toBeGreaterThanOrEqual(6);
  for (const { body } of refused)
    expect(body).toEqual({ status: 507, code: 'disk_full', message: expect.stringMatching(/disk.*full/) });
  const stored = await audit(server, bank);
  expect(refused.filter(({ Tag }) => stored.has(Tag))).toEqual([]);

  makeRoom();
  for (const branch of bank.branches)
    await Promise.all([ok(fileReceipt(server, branch, memo())), ok(transfer(server, branch))]);
  await server.stop('SIGKILL');
  expect((await audit(await serveBank(bank), bank)).size).toBe(stored.size + 2 * bank.branches.length);
}

/** Leaves about a megabyte free, and returns the function that gives the rest back. */
function crowd(disk) {
  const [spare, ballast] = [join(disk, 'spare'), join(disk, 'ballast')];
  writeFileSync(spare, Buffer.alloc(2 ** 20));
  expect(() => writeFileSync(ballast, Buffer.alloc(2 ** 25))).toThrow('ENOSPC');
  rmSync(spare);
  return () => rmSync(ballast);
}

async function storeOn(disk, context) {
  const data = join(disk, 'data');
  if (DIALECT === 'sqlite') return { data };
  // Only the tables go there. With its own log on a full disk, PostgreSQL stops, which is an outage like any other.
  const { url, owner } = await ownCluster(context);
  mkdirSync(data);
  if (owner.uid) chownSync(data, owner.uid, owner.gid);
  await runSql(url, `CREATE TABLESPACE small LOCATION '${data}'`);
  await runSql(url, 'ALTER DATABASE postgres SET default_tablespace = small');
  return { database: url };
}

/** Not even a strict run can insist on this: most containers forbid it. */
function diskOrSkip(context, megabytes) {
  const disk = smallDisk(megabytes);
  if (disk) return disk;
  console.warn(`Skipped "${context.task.name}": this user may not mount a tmpfs`);
  return context.skip();
}

test('a full disk refuses writes with 507, keeps the store intact, and takes writes once there is room', async (context) => {
  const disk = diskOrSkip(context, 16);
  const bank = await foundBank(await storeOn(disk, context));
  const server = await serveBank(bank);
  await expectRefusalAndRecovery(server, bank, crowd(disk));
});

if (DIALECT === 'sqlite') {
  test('a limit on the size of files does the same', async (context) => {
    if (spawnSync('prlimit', ['--version']).status !== 0) skipFor(context, 'prlimit is not installed');
    const bank = await foundBank(await newStore());
    const server = await serveBank(bank);
    const limitTo = (bytes) => execFileSync('prlimit', [`--pid=${server.child.pid}`, `--fsize=${bytes}:`]);
    limitTo(2 ** 20);
    await expectRefusalAndRecovery(server, bank, () => limitTo('unlimited'));
  });

  test('a log on a full disk keeps the server neither from answering nor from stopping', async (context) => {
    const disk = diskOrSkip(context, 1);
    const log = join(disk, 'log');
    const output = openSync(log, 'w');
    const args = [BIN, 'serve', withQuotas(writeBank()), '--port', '0', ...storeFlags(await newStore())];
    const child = spawn(process.execPath, args, { stdio: ['ignore', output, 'inherit'] });
    closeSync(output);
    onTestFinished(() => void child.kill('SIGKILL'));
    await expect.poll(() => readFileSync(log, 'utf8'), { timeout: 30_000 }).toContain('\n');
    const { url } = JSON.parse(readFileSync(log, 'utf8'));
    expect(() => writeFileSync(join(disk, 'ballast'), Buffer.alloc(2 ** 21))).toThrow('ENOSPC');

    // Far more log than the last page of the file has room for.
    for (let count = 0; count < 100; count++)
      expect((await request('GET', `${url}/${'x'.repeat(1000)}`)).status).toBe(404);
    child.kill('SIGTERM');
    expect(await once(child, 'exit')).toEqual([0, null]);
  });

  test('a backup that does not fit leaves the earlier one in place', async (context) => {
    const disk = diskOrSkip(context, 1);
    const bank = await foundBank(await newStore(), { branches: 1 });
    const file = join(disk, 'backup');
    expect((await veranda(['backup', file, ...storeFlags(bank.store)])).code).toBe(0);
    const server = await serveBank(bank);
    for (let count = 0; count < 30; count++) await ok(fileReceipt(server, bank.branches[0], memo()));

    const failed = await veranda(['backup', file, ...storeFlags(bank.store)]);
    expect(failed).toMatchObject({ code: 1, stderr: expect.stringMatching(/cannot be written.*no space/) });
    expect(readdirSync(disk)).toEqual(['backup']);
    expect((await veranda(['restore', file, ...storeFlags(await newStore())])).code).toBe(0);
  });
}
