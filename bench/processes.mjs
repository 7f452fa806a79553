// Starts the servers on loopback, and ends whatever it has started.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { freePort, startCluster } from '../scripts/postgres-cluster.mjs';

const START_MILLISECONDS = 60_000;

export const scratch = mkdtempSync(join(tmpdir(), 'veranda-bench-'));
export const newFolder = () => mkdtempSync(join(scratch, 'part-'));

const running = new Set();
let cluster;
let databases = 0;

export async function runSql(url, text) {
  const client = new pg.Client(url);
  await client.connect();
  await client.query(text).finally(() => client.end());
}

/** A new database in one throw-away cluster with PostgreSQL's default settings. */
export async function newDatabase() {
  cluster ??= startCluster();
  const { url } = await cluster;
  const name = `bench_${++databases}`;
  await runSql(url, `CREATE DATABASE ${name}`);
  return url.replace(/postgres$/, name);
}

/** Runs a Node.js program with the arguments that `argsFor` gives for a free port, and waits for `readyPath`. */
export async function startServer(argsFor, readyPath, env = {}) {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const logFile = join(newFolder(), 'log');
  const log = openSync(logFile, 'a');
  const started = performance.now();
  const child = spawn(process.execPath, argsFor(port), {
    stdio: ['ignore', log, log],
    env: { ...process.env, ...env },
  });
  const exited = once(child, 'exit');
  const server = {
    url,
    /** Resident memory in MB: `VmRSS` now, or `VmHWM` at its highest. */
    memory: (field = 'VmRSS') =>
      (Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) * 1024) /
      1e6,
    pid: child.pid,
    async stop() {
      running.delete(server);
      child.kill();
      await exited;
      rmSync(logFile);
    },
  };
  running.add(server);
  child.on('exit', (code, signal) => {
    if (!running.has(server)) return;
    const lastLines = execFileSync('tail', ['-n', '20', logFile]);
    console.error(`A server ended by itself (${signal ?? code}). Its log ends:\n${lastLines}`);
  });
  while (!(await fetch(url + readyPath).catch(() => undefined))?.ok) {
    if (child.exitCode !== null || performance.now() - started > START_MILLISECONDS) {
      throw new Error(`A server did not start:\n${readFileSync(logFile, 'utf8')}`);
    }
    await sleep(10);
  }
  return Object.assign(server, { startMilliseconds: performance.now() - started });
}

export async function cleanUp() {
  await Promise.all([...running].map((server) => server.stop()));
  await (await cluster)?.remove();
  rmSync(scratch, { recursive: true, force: true });
}

/** Sends one request, given as the load generator takes it, and returns its JSON. Anything but a success is thrown. */
export async function send(url, headers, { method = 'GET', path, body }) {
  const response = await fetch(url + path, { method, headers, body: body && JSON.stringify(body) });
  const text = await response.text();
  if (!response.ok) throw new Error(`${method} ${path} answered ${response.status}: ${text}`);
  return JSON.parse(text);
}
