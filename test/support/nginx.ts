import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { vi } from 'vitest';
import { writeFiles } from './folders.js';

function findNginx() {
  // Debian keeps it off an ordinary user's PATH.
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return (process.env.NGINX ? [process.env.NGINX] : folders.map((folder) => join(folder, 'nginx'))).find(existsSync);
}

/** Whether tests with a proxy can run. Without nginx it prints a notice, or throws if $VERANDA_TEST_STRICT is set. */
export function hasNginx() {
  if (findNginx()) return true;
  const problem = 'nginx was not found: put it on PATH, or its path in $NGINX.';
  if (process.env.VERANDA_TEST_STRICT) throw new Error(problem);
  process.stderr.write(`Skipping the tests with a proxy. ${problem}\n`);
  return false;
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/**
 * Starts nginx with its default buffers on a loopback port, as one process that writes only into a folder of its own.
 * `locations` go into its `server` block, and may name `files` by their relative paths.
 */
export async function startNginx(locations, files = {}) {
  const port = await freePort();
  const temporaryPaths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${kind};`,
  );
  const folder = writeFiles({
    ...files,
    'nginx.conf': `daemon off; master_process off; pid nginx.pid; error_log stderr;
      ${process.getuid?.() === 0 ? 'user root;' : ''}
      events {}
      http { access_log off; ${temporaryPaths.join(' ')} server { listen 127.0.0.1:${port}; ${locations} } }`,
  });
  const child = spawn(findNginx(), ['-p', folder, '-c', join(folder, 'nginx.conf')], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const ended = once(child, 'close');
  let log = '';
  child.stderr.on('data', (text) => {
    log += text;
  });
  const close = async () => {
    child.kill('SIGKILL');
    await ended;
  };
  // It writes this file once it listens.
  await vi
    .waitUntil(() => child.exitCode !== null || existsSync(join(folder, 'nginx.pid')), {
      timeout: 20_000,
      interval: 10,
    })
    .catch(close);
  if (child.exitCode !== null || child.killed) throw new Error(`nginx did not start: ${log}`);
  return { url: `http://127.0.0.1:${port}`, close };
}
