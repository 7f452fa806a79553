import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { writeFiles } from '../../support/folders.js';
import { startApp } from '../../support/server.js';
import { storeFiles } from '../store.js';
import { openTerminal } from '../terminal.js';

export const steps = {
  async 'veranda dev'(code) {
    const dev = openTerminal().start(code);
    onTestFinished(dev.stop);
    await dev.printed(/Swagger UI/);
  },
  '```json': (code) => expect(JSON.parse(code)).toEqual({ name: 'acme/store' }),
  async 'WORKSPACE Store'(code) {
    const app = await startApp(join(writeFiles(storeFiles(code)), 'store'));
    onTestFinished(app.close);
    const store = await app.newWorkspace();
    await store.create('shop.Item', { Name: 'Tea' });
    const clerk = await app.member(store, 'shop.Clerk');
    expect(await clerk.list('shop.Item')).toMatchObject([{ Name: 'Tea', Stock: 0 }]);
  },
};
