/** `veranda dev`: serves an app, and replaces it with each saved version that works. */
import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { Command } from 'commander';
import { compileApp } from '../../host/apps.js';
import { badRequest } from '../../model/error.js';
import { subcommand } from '../options.js';
import { withServerOptions } from '../serve.js';
import { say } from './readable-log.js';
import { changedFiles, findSources } from './sources.js';
import { type DevOptions, type Reply, startVersion, type Version } from './version.js';

const POLL_MILLISECONDS = 150;

interface State {
  current?: Version | undefined;
  next?: Version;
  /** Kept from the first version that served, also if it was picked freely. */
  port: number | undefined;
  greeting?: string;
}

/** The current version gives way only to one that loads and fits the data, and comes back if that fails to start. */
async function replace(state: State, next: Version): Promise<Reply> {
  const loaded = await next.load();
  if (loaded.error) return loaded;
  const checked = state.current ? await next.check() : {};
  if (checked.error) return checked;
  await state.current?.rest();
  const started = await next.serve(state.port);
  if (started.error && (await state.current?.serve(state.port))?.error) {
    await state.current?.end();
    state.current = undefined;
  }
  return started;
}

async function reload(state: State, folder: string, options: DevOptions): Promise<void> {
  const next = startVersion(folder, options);
  state.next = next;
  const { error = '', serving } = await replace(state, next);
  if (!serving) {
    await next.end();
    // No save would mend these.
    if (!state.greeting && /^Cannot listen|^--[a-z]/.test(error)) throw badRequest(error);
    console.error(`\n${error}\n`);
    if (error.includes('veranda migrate')) console.error('Stop this command before you migrate, or delete the data.\n');
    return say(state.current ? 'The last good version is still serving. Waiting for a fix.' : 'Waiting for a fix.');
  }
  await state.current?.end();
  const greeting = `Serving ${serving.name} on ${serving.url}\n\n${serving.lines.map((line) => `  ${line}\n`).join('')}`;
  say(greeting === state.greeting ? 'Reloaded.' : `${state.greeting ? 'Reloaded. ' : ''}${greeting}`);
  Object.assign(state, { current: next, port: Number(new URL(serving.url).port || 80), greeting });
}

async function dev(folder: string, options: DevOptions): Promise<void> {
  // A mistyped folder is refused, in the compiler's words.
  if (!existsSync(join(folder, 'app.json'))) compileApp(folder);
  const state: State = { port: options.port };
  let isStopping = false;

  const watch = async (): Promise<void> => {
    let tried = findSources(folder);
    let seen = tried;
    await reload(state, folder, options);
    while (!isStopping) {
      const before = seen;
      seen = findSources(folder, before);
      if (state.current && !state.current.isAlive()) {
        state.current = undefined;
        say('The app has crashed. Save a file to start it again.');
      }
      const changed = changedFiles(tried, seen);
      // A save may take several steps, or span several files, so wait until a look finds nothing new.
      if (changed.length > 0 && changedFiles(before, seen).length === 0) {
        tried = seen;
        say(`Changed: ${changed.map((path) => relative('.', path)).join(', ')}`);
        await reload(state, folder, options);
      }
      await setTimeout(POLL_MILLISECONDS);
    }
  };
  await Promise.race([watch(), new Promise((resolve) => process.once('SIGTERM', resolve).once('SIGINT', resolve))]);
  isStopping = true;
  await Promise.all([state.current?.end(), state.next?.end()]);
}

export function addDevCommand(program: Command): void {
  const description = 'serve an app with a user and workspaces to try it, and reload it on every save';
  withServerOptions(subcommand(program, 'dev <app>', description, 'veranda dev ./store --port 8080')).action(dev);
}
