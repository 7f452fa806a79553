import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, test, vi } from 'vitest';
import { SqliteConnection } from '../../src/storage/sqlite/connection.js';
import { workspaceClient } from '../support/client.js';
import { BIN } from '../support/command.js';
import { temporaryFolder } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { skipFor } from './machine.js';
import { writeInEachWay, writeNotesApp } from './notes.js';

/** Serves an app as a child of strace. The function that it gives stops the server, and returns the calls it made. */
async function serveTraced(folder, data) {
  const file = join(temporaryFolder(), 'calls');
  const trace = ['-f', '--seccomp-bpf', '-y', '-o', file, '-e', 'trace=execve,pwrite64,fsync,fdatasync,write,writev'];
  const child = spawn('strace', [...trace, process.execPath, BIN, 'serve', folder, '--port', '0', '--data', data]);
  const exited = once(child, 'close');
  const calls = () => readFileSync(file, 'utf8').split('\n');
  const stop = async () => {
    if (child.exitCode === null) process.kill(Number.parseInt(calls()[0], 10));
    await exited;
    return calls();
  };
  onTestFinished(stop);
  for await (const line of createInterface({ input: child.stdout })) {
    const { url } = JSON.parse(line);
    if (!url) continue;
    child.stdout.resume();
    return { url, stop };
  }
  throw new Error('The server did not start under strace');
}

test('a write is answered only after its log has been flushed', async (context) => {
  if (spawnSync('strace', ['-o', '/dev/null', 'true']).status !== 0) skipFor(context, 'strace does not run here');
  const app = await startApp(writeNotesApp());
  const { wsid } = await app.newWorkspace();
  const token = await app.systemToken();
  await app.close();
  const { url, stop } = await serveTraced(app.folder, app.store.data);
  await writeInEachWay(workspaceClient(() => `${url}/api/v2/apps/${app.name}`, wsid, token));

  const steps = (await stop()).flatMap((call) => {
    if (/pwrite64\(.*veranda\.db-wal>/.test(call)) return 'write';
    if (/f(data)?sync\(.*veranda\.db-wal>/.test(call)) return 'flush';
    return /"HTTP\/1\.1 2/.test(call) ? 'answer' : [];
  });
  const beforeAnswers = steps.flatMap((step, at) => (step === 'answer' ? [steps.slice(at - 2, at)] : []));
  expect(beforeAnswers).toEqual(Array(3).fill(['write', 'flush']));
});

test("every connection that writes asks macOS to empty the drive's cache", async () => {
  const settings = new Set();
  const { write } = SqliteConnection.prototype;
  const spy = vi.spyOn(SqliteConnection.prototype, 'write').mockImplementation(function (tables) {
    const names = ['synchronous', 'fullfsync', 'checkpoint_fullfsync'];
    settings.add(names.map((name) => `${name} ${this.database.pragma(name, { simple: true })}`).join(', '));
    write.call(this, tables);
  });
  onTestFinished(() => spy.mockRestore());
  const app = await startApp(writeNotesApp());
  onTestFinished(app.close);
  await writeInEachWay(await app.newWorkspace());
  expect([...settings]).toEqual(['synchronous 2, fullfsync 1, checkpoint_fullfsync 1']);
});
