/** One saved version of an app, in a process of its own: no module, timer or socket of it outlives a reload. */
import { refuseObjections } from '../../engine/migration/install.js';
import { planInstall } from '../../engine/migration/plan.js';
import { compileApp, type LoadedApp, loadApp } from '../../host/apps.js';
import { type Server, startServer } from '../../http/server.js';
import { DEFAULT_DATA_FOLDER, withStore } from '../../storage/open.js';
import { writeExtensionTypes } from '../schema-commands.js';
import { logStrayErrors } from '../stray-errors.js';
import { describeError } from '../terminal.js';
import { prepareAccount } from './account.js';
import { readableLog } from './readable-log.js';
import type { Order, Reply } from './version.js';

let loaded: LoadedApp | undefined;
let server: Server | undefined;

async function obey({ step, folder, options }: Order): Promise<Reply> {
  if (!loaded) {
    // The types come first: they are most needed while the code does not fit the schema yet.
    await writeExtensionTypes(compileApp(folder).app);
    loaded = await loadApp(folder, options.allowUnimplemented === true);
  }
  const parts = loaded;
  if (step === 'check') {
    const plan = await withStore(options, 'read', (store) => store.snapshot((now) => planInstall(now, parts, {})));
    refuseObjections([[parts, plan]]);
  } else if (step === 'serve') {
    const log = readableLog(options.logLevel);
    const { info } = log;
    server = await startServer({ ...options, apps: [parts], log });
    // The requests that prepare the account are not the developer's.
    log.info = () => {};
    const lines = await prepareAccount(server, parts.app, options.data ?? DEFAULT_DATA_FOLDER).catch((error) => [
      `There is no development user: ${describeError(error)}`,
    ]);
    log.info = info;
    return { serving: { name: parts.app.name, url: server.url, lines } };
  } else await server?.close();
  return {};
}

process.on('message', async (order: Order) => {
  const reply = await obey(order).catch((error: unknown): Reply => ({ error: describeError(error) }));
  if (process.connected) process.send?.(reply);
});
logStrayErrors(readableLog());
process.on('disconnect', () => void Promise.resolve(server?.close()).finally(() => process.exit()));
// Ctrl+C reaches every process of the terminal, and `veranda dev` decides when this one ends.
process.on('SIGINT', () => {});
