import { execFile } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { linkDependencies, startWatched } from '../support/dev.js';
import { writeFiles } from '../support/folders.js';
import { pointedAt } from './addresses.js';
import { expectAnswer, expectPrinted } from './answers.js';

/** A command with its indented lines, and the comment lines below it that show its answer. */
const EXCHANGE = /^([^#\s].*\n(?: .*\n)*)((?:#.*\n)*)/gm;

/** Port 0 takes no connection, so a terminal without a server reaches none. */
const NO_SERVER = 'http://127.0.0.1:0';

/** Bash in a new folder that has Veranda and the examples, as a clone does. Variables and functions last from block to block. */
export function openTerminal() {
  const folder = writeFiles({ 'package.json': '{"type":"module"}' });
  linkDependencies(folder);
  symlinkSync(resolve('examples'), join(folder, 'examples'));
  let url;

  const terminal = {
    folder,
    env: {
      PATH: [join(folder, 'node_modules/.bin'), dirname(process.execPath), process.env.PATH].join(delimiter),
      HOME: folder,
      VERANDA_PORT: '0',
      npm_config_offline: 'true',
      npm_config_update_notifier: 'false',
    },
    write: (files) => writeFiles(files, folder),

    /** From now on curl connects to this server, whatever host it is given. A refusal makes it fail. */
    connect(server) {
      url = server;
      terminal.write({ '.curlrc': `silent\nshow-error\nfail-with-body\nconnect-to = "::${new URL(url).host}"\n` });
    },

    /** Runs commands to their end, and returns what they printed. It rejects, with `stderr`, at the first that fails. */
    async type(commands) {
      const script = `set -aeu -o pipefail\n${pointedAt(url, commands)}\nenv -0 > .variables`;
      const { stdout } = await promisify(execFile)('bash', ['--norc', '-c', script], {
        cwd: folder,
        env: terminal.env,
      }).catch((error) => Promise.reject(Object.assign(error, { message: error.message + error.stdout })));
      const variables = readFileSync(join(folder, '.variables'), 'utf8').matchAll(/([^=]+)=([^\0]*)\0/g);
      for (const [, name, value] of variables) terminal.env[name] = value;
      return stdout;
    },

    /** Runs a shell block, and compares each answer that it shows. */
    async run(code) {
      const exchanges = [...code.matchAll(EXCHANGE)];
      expect(exchanges, `the commands of ${code}`).not.toHaveLength(0);
      for (const [, command, shown] of exchanges) {
        const answer = await terminal.type(command);
        if (shown) expectAnswer(answer, shown.replaceAll(/^#/gm, ''));
        // A list that fails halfway has the status 200.
        else expect(answer).not.toMatch(/"(sys\.Error|error)":\{"(HTTPStatus|status)":\d/);
      }
    },

    /** Runs a JavaScript block with Node.js. */
    async runProgram(code) {
      terminal.write({ 'program.mjs': pointedAt(url, code) });
      expectPrinted(await terminal.type('node program.mjs'), code);
    },

    /** Starts commands that keep running. */
    start: (commands) =>
      startWatched('bash', ['--norc', '-ec', pointedAt(url, commands)], { cwd: folder, env: terminal.env }),
  };
  terminal.connect(NO_SERVER);
  return terminal;
}

/** The step for a shell block. */
export const inTerminal = (code, { terminal }) => terminal.run(code);
