// The process that runs one abuse, so that its work does not delay the clock of the other tenant. It counts the answers.

import { execFileSync } from 'node:child_process';
import { once, setMaxListeners } from 'node:events';
import { finished } from 'node:stream/promises';
import { times } from '../data.mjs';
import { ABUSES } from './abuses.mjs';
import { open } from './tenant.mjs';

// A real one would have a machine of its own. This process gets the processor that the others leave.
execFileSync('chrt', ['--all-tasks', '--idle', '--pid', '0', String(process.pid)]);

process.on('disconnect', () => process.exit());

const controller = new AbortController();
const { signal } = controller;
setMaxListeners(0, signal);
const statuses = {};

async function send(user, path, { stalls, ...options } = {}) {
  let outcome;
  try {
    const response = await open(user, typeof path === 'function' ? path() : path, { ...options, signal });
    outcome = response.statusCode;
    await finished(stalls && outcome === 200 ? response : response.resume());
  } catch (error) {
    if (!signal.aborted) outcome = error.code;
  }
  if (outcome) statuses[outcome] = (statuses[outcome] ?? 0) + 1;
}

/** Keeps this many requests open: each is sent again as soon as it has been answered or refused. */
function keep(count, ...request) {
  const repeat = async () => {
    while (!signal.aborted) await send(...request);
  };
  return Promise.all(times(count, repeat));
}

const { name, ...context } = JSON.parse(process.argv[2]);
const attack = ABUSES.find((abuse) => abuse.name === name).attack({ ...context, send, keep });
process.send('started');
await once(process, 'message');
controller.abort();
await attack;
process.send(statuses);
