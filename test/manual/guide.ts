/** The setting of a guide: the README's store with the guide's statements, as `veranda dev` serves it. */
import { join } from 'node:path';
import { expect } from 'vitest';
import { prepareAccount } from '../../src/cli/dev/account.js';
import { compileApp } from '../../src/host/apps.js';
import { verandaInProcess } from '../support/command-in-process.js';
import { startApp } from '../support/server.js';
import { blocksOf, codeWith } from './markdown.js';
import { withStatements } from './splicing.js';
import { STORE_SCHEMA, storeFiles } from './store.js';
import { inTerminal, openTerminal } from './terminal.js';

/** All the page's statements are in the schema from the start, which spares a restart for each. */
export async function startGuide(page) {
  const statements = blocksOf(page).flatMap(({ language, code }) => (language === 'sql' ? code : []));
  const terminal = openTerminal();
  terminal.write(storeFiles(withStatements(STORE_SCHEMA, statements.join(''))));
  const [folder, data] = ['store', 'data'].map((name) => join(terminal.folder, name));
  const app = await startApp(folder, { store: { data } });
  await prepareAccount(app.server, compileApp(folder).app, data);
  terminal.connect(app.url);
  return { app, terminal, close: app.close };
}

/** The same, for a reader who has followed "Signing in". */
export async function startSignedInGuide(page) {
  const guide = await startGuide(page);
  await guide.terminal.type(codeWith('docs/guides/own-rows.md', 'sign_in()'));
  return guide;
}

export const steps = {
  async '```sql'(_, { app }) {
    expect(await verandaInProcess(['check', app.folder])).toMatchObject({ code: 0, stderr: '' });
  },
  '```sh': inTerminal,
};
