import { symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { format } from 'node:util';
import { expect } from 'vitest';
import { pointedAt } from '../addresses.js';
import { expectPrinted } from '../answers.js';
import { codeWith } from '../markdown.js';
import { startRestaurant } from '../restaurant.js';
import { inTerminal } from '../terminal.js';
import { typeErrors } from '../type-check.js';

const FIRST = codeWith('docs/clients.md', 'createApi');

export async function start() {
  const restaurant = await startRestaurant();
  for (const tool of ['node_modules/.bin/openapi-ts', 'node_modules/.bin/redocly']) {
    symlinkSync(resolve(tool), join(restaurant.terminal.folder, tool));
  }
  return restaurant;
}

/** What the page leaves to the reader, and a console that keeps its lines. */
const preamble = ({ password, wsid }) => `
  const password = '${password}', wsid = ${wsid}, bytes = new Uint8Array([1, 2, 3]);
  const shown = new AbortController(), signal = shown.signal, showSales = async (_: number) => shown.abort();
  export const lines: unknown[][] = [];
  const console = { log: (...values: unknown[]) => lines.push(values) };
`;

/** Runs a block as the continuation of the first. */
async function continuing(code, { app, account, terminal }) {
  const program = code === FIRST ? code : FIRST + code;
  const file = `example-${crypto.randomUUID()}.ts`;
  terminal.write({ [file]: preamble(account) + pointedAt(app.url, program) });
  const { lines } = await import(join(terminal.folder, file));
  expectPrinted(lines.map((values) => format(...values)).join('\n'), program);
}

export const steps = {
  '```sh': inTerminal,
  '```ts': continuing,
  '```js': (code, { terminal }) => terminal.runProgram(code),
  async '```yaml'(code, { app, terminal }) {
    Object.assign(terminal.env, { REDOCLY_TELEMETRY: 'off', REDOCLY_SUPPRESS_UPDATE_NOTICE: 'true' });
    const { text } = await app.api().get('schemas/restaurant.Restaurant/roles/restaurant.Partner');
    terminal.write({ 'redocly.yaml': code, 'partner.json': text });
    const { totals } = JSON.parse(await terminal.type('redocly lint partner.json --format json'));
    expect(totals).toMatchObject({ errors: 0, warnings: 0 });
  },
};

export const afterwards = {
  async 'the TypeScript blocks pass the type check'({ terminal }) {
    expect(await typeErrors(terminal, ['example-*.ts'])).toEqual([]);
  },
};
