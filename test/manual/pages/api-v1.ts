import { expect } from 'vitest';
import { inTerminal } from '../terminal.js';
import { openWebPage } from '../web-page.js';

export { startSignedIn as start } from '../restaurant.js';

export const steps = {
  '```sh': inTerminal,
  async EventSource(code, { app, account }, context) {
    const page = await openWebPage(app, context);
    const [logged] = await Promise.all([
      page.waitForEvent('console', (message) => message.type() === 'log'),
      page.evaluate(`{ const wsid = ${account.wsid}; ${code} }`),
    ]);
    expect(logged.text()).toMatch(/^The view has reached \d+$/);
  },
};
