import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { startSignedIn } from '../restaurant.js';
import { withStatements } from '../splicing.js';
import { inTerminal } from '../terminal.js';
import { openWebPage } from '../web-page.js';

export async function start() {
  const restaurant = await startSignedIn();
  restaurant.terminal.write({ 'lemonade.png': readFileSync('docs/images/restaurant.png') });
  return restaurant;
}

export const steps = {
  '```sh': inTerminal,
  async 'ROLE Photographer'(code, { terminal }) {
    const file = 'copy/restaurant/schema.vsql';
    cpSync('examples/restaurant', join(terminal.folder, 'copy'), { recursive: true });
    terminal.write({ [file]: withStatements(readFileSync(join(terminal.folder, file), 'utf8'), code) });
    const document = await terminal.type('veranda openapi copy restaurant.Restaurant restaurant.Photographer');
    expect(document).toContain('docs/restaurant.Article/blobs/Picture');
  },
  async 'document.cookie'(code, { app, account }, context) {
    const owner = app.workspace(account.wsid, account.token);
    const [{ id }] = await owner.list('restaurant.Article', { keys: 'id' });
    const page = await openWebPage(app, context);
    await page.evaluate(`{ const token = '${account.token}'; ${code} }`);
    const show = (src) => Object.assign(new Image(), { src }).decode();
    await page.evaluate(show, `${owner.url}/docs/restaurant.Article/${id}/blobs/Picture`);
  },
};
