import { expect, onTestFinished } from 'vitest';
import { withStore } from '../../src/storage/open.js';
import { workspaceClient } from '../support/client.js';
import { veranda } from '../support/command.js';
import { verandaInProcess } from '../support/command-in-process.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { storeFlags } from '../support/stores.js';

/** A version of the app is what `writeApp` takes, or only the text inside its workspace. */
export const folderOf = (version) => writeApp(typeof version === 'string' ? { workspace: version } : version);

export const doc = (name, items) => `TABLE ${name} INHERITS sys.CDoc (${items});`;
export const item = (items) => doc('Item', items);
export const singleton = (name, items) => `TABLE ${name} INHERITS sys.CSingleton (${items});`;

/** Everything in a store: each app's shape and schema, and all rows. */
export function dump(store) {
  return withStore(store, 'read', (opened) =>
    opened.snapshot(async (snapshot) => {
      const contents = { format: await snapshot.setting('format') };
      for (const [name, { relations, schema }] of snapshot.apps()) {
        contents[name] = { relations, schema, revision: await snapshot.setting(`revision:${name}`), rows: {} };
        for (const relation of relations) {
          const rows = [];
          for await (const batch of snapshot.scan(relation)) rows.push(...batch);
          contents[name].rows[relation.name] = rows;
        }
      }
      return contents;
    }),
  );
}

/**
 * Serves the first version of an app, with one workspace, until the test ends. `ws` is a client for that workspace
 * with a system token, and follows the server from one version to the next.
 */
export async function deploy(first, { data = undefined, ...options } = {}) {
  let app = await startApp(folderOf(first), options);
  let isRunning = true;
  const { store } = app;
  const { wsid, owner } = await app.newWorkspace('shop.StoreDescriptor', data);
  const token = app.systemToken();
  const at = (id) => workspaceClient(() => `${app.url}/api/v2/apps/acme/store`, id, token);

  const site = {
    store,
    ws: at(wsid),
    profile: at(owner.profileWSID),
    get app() {
      return app;
    },
    another: async (kind = undefined, fields = undefined) => at((await app.newWorkspace(kind, fields)).wsid),
    async stop() {
      if (isRunning) await app.close();
      isRunning = false;
    },
    async serve(version, more = {}) {
      await site.stop();
      app = await startApp(folderOf(version), { store, ...more });
      isRunning = true;
    },
    /** The message with which a server refuses to start. The store must be as it was. */
    async refusal(version, more = {}) {
      await site.stop();
      const before = await dump(store);
      const error = await site.serve(version, more).catch((thrown) => thrown);
      expect(error?.status, error?.stack ?? 'The server started').toBe(409);
      expect(await dump(store)).toEqual(before);
      return error.message;
    },
    /** Runs `check` or `migrate` on the store. */
    run: (command, version, ...flags) => veranda([command, folderOf(version), ...storeFlags(store), ...flags]),
    /** The same in this process. */
    runHere: (command, version, ...flags) =>
      verandaInProcess([command, folderOf(version), ...storeFlags(store), ...flags]),
    /** Stops the server, migrates, and serves the new version. Returns what the command printed. */
    async migrate(version, ...flags) {
      await site.stop();
      const { code, stdout, stderr } = await site.runHere('migrate', version, '--yes', ...flags);
      expect(code, stderr).toBe(0);
      await site.serve(version, { allowUnimplemented: flags.includes('--allow-unimplemented') });
      expect(app.logs.map(({ message }) => message)).not.toContain('The stored schema was changed');
      return stdout;
    },
    /** The error with which `migrate` fails. The store must be as it was. */
    async failedMigration(version, ...flags) {
      await site.stop();
      const before = await dump(store);
      const { code, stderr } = await site.runHere('migrate', version, ...flags);
      expect(code, stderr).toBe(1);
      expect(await dump(store)).toEqual(before);
      return stderr;
    },
  };
  onTestFinished(site.stop);
  return site;
}

export async function createAll(ws, rows, table = 'shop.Item') {
  const ids = [];
  for (const row of rows) ids.push(await ws.create(table, row));
  return ids;
}

/** The records of a table, without their system fields. */
export async function valuesOf(ws, table = 'shop.Item') {
  const own = (row) => Object.fromEntries(Object.entries(row).filter(([name]) => !name.startsWith('sys.')));
  return (await ws.list(table)).map(own);
}

/**
 * An app whose sync projector adds up one field of the new records of a table, in each of `views`. With
 * `code: false` the projector has no code; `guard` runs before each addition.
 */
export function totals({
  table = 'Item',
  field = 'Qty',
  views = ['Totals'],
  projector = 'Count',
  tables = doc(table, `${field} int32`),
  code = true,
  guard = '',
} = {}) {
  const view = (name) => `VIEW ${name} (P int32, C int32, Sum int32, PRIMARY KEY ((P), C)) AS RESULT OF ${projector};`;
  const body = `async ${projector}({ event, views }) {
    for (const { table, record } of event.changes) {
      if (table !== 'shop.${table}') continue;
      ${guard}
      for (const view of ${JSON.stringify(views.map((name) => `shop.${name}`))}) {
        const row = await views.get(view, { P: 1, C: 1 });
        views.put(view, { P: 1, C: 1, Sum: (row?.Sum ?? 0) + (record.${field} ?? 0) });
      }
    }
  }`;
  return {
    workspace: `${tables} ${views.map(view).join('\n')}
      EXTENSION ENGINE BUILTIN (SYNC PROJECTOR ${projector} AFTER INSERT ON ${table} INTENTS(sys.View(${views})););`,
    extensions: `export default { projectors: { ${code ? body : ''} } };`,
  };
}

export async function sumOf(ws, view = 'Totals') {
  return (await ws.view(`shop.${view}`, { where: { P: 1 } }))[0]?.Sum;
}
