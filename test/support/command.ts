import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';

/** The command as it is shipped. */
export const SHIPPED_BIN = resolve('dist/src/cli/main.js');

/** The same code in a few files, which starts sooner. It lies in the package, and so finds what dist/ finds. */
export const BIN = resolve('.cache/command/main.js');

/** These processes end before optimised code would pay for its compilation. */
const START = ['--no-opt', BIN];

/** Runs the built command to its end. */
export async function veranda(args, { input = '', env = {}, cwd = undefined } = {}) {
  const child = spawn(process.execPath, [...START, ...args], { cwd, env: { ...process.env, ...env } });
  child.stdin.on('error', () => {}).end(input);
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return { code, stdout, stderr };
}

/** Starts `veranda serve` in a process of its own, on a free port, and waits until it listens. */
export async function serve(args, { env = {}, asShipped = false } = {}) {
  const child = spawn(process.execPath, [...(asShipped ? [SHIPPED_BIN] : START), 'serve', '--port', '0', ...args], {
    env: { ...process.env, ...env },
  });
  const exited = once(child, 'close');
  const stderr = text(child.stderr);
  const logs = [];
  const url = await new Promise((found, reject) => {
    createInterface({ input: child.stdout }).on('line', (line) => {
      logs.push(JSON.parse(line));
      if (logs.at(-1).url) found(logs.at(-1).url);
    });
    exited.then(async ([code]) => reject(new Error(`The server ended with ${code}: ${await stderr}`)));
  });
  return {
    url,
    logs,
    child,
    /** Resolves to the exit code. */
    async stop(signal = 'SIGTERM') {
      child.kill(signal);
      return (await exited)[0];
    },
  };
}
