import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { inspect } from 'node:util';
import type { Log } from '../engine/runtime/runtime.js';
import { badRequest, isVerandaError } from '../model/error.js';

/** For commands that print their own results: only errors are logged, as plain text. */
export const quietLog: Log = { info() {}, warn() {}, error: (_fields, message) => console.error(message) };

/** A refusal is its message. Anything else is a fault of ours, and gets its stack. */
export function describeError(error: unknown): string {
  if (!isVerandaError(error)) return inspect(error);
  if (!(error.cause instanceof Error)) return error.message;
  return `${error.message} (${error.cause.message || (error.cause as { code?: string }).code})`;
}

async function askHidden(question: string): Promise<string> {
  process.stderr.write(question);
  const silent = new Writable({ write: (_chunk, _encoding, done) => done() });
  const reader = createInterface({ input: process.stdin, output: silent, terminal: true });
  reader.on('SIGINT', () => process.exit(130));
  const answer = await reader.question('');
  reader.close();
  process.stderr.write('\n');
  return answer;
}

/** Without a terminal to ask at, the answer is no. */
export async function confirm(question: string): Promise<boolean> {
  if (!process.stdin.isTTY) return false;
  const reader = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await reader.question(`${question} [y/N] `).catch(() => '');
  reader.close();
  return /^y(es)?$/i.test(answer.trim());
}

/** Asks at a terminal; otherwise takes the first line of standard input. */
export async function readPassword(): Promise<string> {
  if (!process.stdin.isTTY) return (await text(process.stdin)).split(/\r?\n/, 1)[0] ?? '';
  const password = await askHidden('Password: ');
  if (password !== (await askHidden('Once more: '))) throw badRequest('The two passwords differ');
  return password;
}
