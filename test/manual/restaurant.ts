import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { demoAccount } from '../../examples/restaurant/demo/account.js';
import { watchOutbox } from '../../examples/restaurant/demo/outbox.js';
import { manualClock } from '../support/clock.js';
import { temporaryFolder } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { codeWith } from './markdown.js';
import { openTerminal } from './terminal.js';

let sampleData;

async function serveDemo(data) {
  const app = await startApp('examples/restaurant', { store: { data }, clock: manualClock(Date.now()) });
  return { app, account: await demoAccount(app.server, app.api().url, data) };
}

/** The data folder after a first `npm start`. Each page gets a copy. */
async function makeSampleData() {
  const data = temporaryFolder();
  await (await serveDemo(data)).app.close();
  return data;
}

/** What `npm start` serves, and a terminal in which `PASSWORD` and `WSID` are set to what it prints. */
export async function startRestaurant() {
  const terminal = openTerminal();
  const data = join(terminal.folder, 'data');
  sampleData ??= await makeSampleData();
  cpSync(sampleData, data, { recursive: true });
  const { app, account } = await serveDemo(data);
  terminal.connect(app.url);
  Object.assign(terminal.env, { PASSWORD: account.password, WSID: account.wsid });
  return { app, account, terminal, inbox: watchOutbox(data), close: app.close };
}

/** The same, for a reader who has followed "Signing in". */
export async function startSignedIn() {
  const restaurant = await startRestaurant();
  for (const text of ['auth/login', 'id_of()']) await restaurant.terminal.type(codeWith('docs/api.md', text));
  return restaurant;
}
