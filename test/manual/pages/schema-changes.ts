import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { startApp } from '../../support/server.js';
import { expectAnswer } from '../answers.js';
import { STORE_SCHEMA, storeFiles } from '../store.js';
import { openTerminal } from '../terminal.js';

let refusal;

export async function start() {
  const terminal = openTerminal();
  terminal.write(storeFiles());
  const app = await startApp(join(terminal.folder, 'store'), { store: { data: join(terminal.folder, 'data') } });
  const store = await app.newWorkspace();
  await store.create('shop.Item', { Name: 'Tea', Stock: 5 });
  await app.close();
  terminal.write(storeFiles(STORE_SCHEMA.replaceAll('Stock', 'Quantity')));
  return { terminal, app, store };
}

export const steps = {
  async 'veranda check'(code, { terminal }) {
    refusal = await terminal.type(code).catch((error) => error);
    expect(refusal.code).toBe(1);
  },
  'would lose': (shown) => expectAnswer(refusal.stderr, shown),
  async 'veranda migrate'(code, { terminal, app, store }) {
    await terminal.run(code);
    await app.restart();
    onTestFinished(app.close);
    expect(await store.list('shop.Item')).toMatchObject([{ Name: 'Tea', Quantity: 5 }]);
  },
};
