import { join } from 'node:path';
import { expect } from 'vitest';
import { request } from '../../support/client.js';
import { serve } from '../../support/command.js';
import { storeFiles } from '../store.js';
import { inTerminal, openTerminal } from '../terminal.js';

export async function start() {
  const terminal = openTerminal();
  terminal.write(storeFiles());
  const server = await serve([join(terminal.folder, 'store'), '--data', join(terminal.folder, 'data')]);
  return { terminal, server, close: () => server.stop() };
}

export const steps = {
  async '"msg": "request"'(code, { server }) {
    const shown = JSON.parse(code);
    await request(shown.method, server.url + shown.path, { headers: { 'X-Request-Id': shown.requestId } });
    await expect
      .poll(() => server.logs.find(({ msg }) => msg === shown.msg), { timeout: 15_000 })
      .toEqual({ ...shown, time: expect.any(Number), ms: expect.any(Number) });
  },
  'veranda backup': inTerminal,
};
