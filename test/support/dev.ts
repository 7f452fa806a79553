import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, vi } from 'vitest';
import { BIN } from './command.js';

/** Starts a command that keeps running, in a process group of its own. */
export function startWatched(command, args, options) {
  const child = spawn(command, args, { ...options, detached: true });
  const closed = once(child, 'close');
  let unread = '';
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => (unread += text));
  return {
    closed,
    /** Waits for output that matches, and takes all that has come so far. */
    async printed(pattern) {
      await vi.waitFor(() => expect(unread).toMatch(pattern), { timeout: 30_000, interval: 20 });
      const text = unread;
      unread = '';
      return text;
    },
    /** As Ctrl+C does. Resolves to the exit code. */
    async stop() {
      if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGINT');
      return (await closed)[0];
    },
  };
}

/** Stands in for `npm install` in a new app, without a network: links this checkout and its tools. */
export function linkDependencies(folder) {
  const modules = join(folder, 'node_modules');
  mkdirSync(join(modules, '.bin'), { recursive: true });
  symlinkSync(resolve('.'), join(modules, 'veranda'));
  for (const path of ['@types', '.bin/tsc', '.bin/jiti'])
    symlinkSync(resolve('node_modules', path), join(modules, path));
  // A link, because the scratch folder may lie on a file system that runs no programs.
  symlinkSync(BIN, join(modules, '.bin/veranda'));
}
