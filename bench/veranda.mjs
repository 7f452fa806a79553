// Veranda with its default settings, loaded through its API and used by an ordinary member.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { CATEGORIES, categoryName, inParallel, PAGE, productAt, RANGE, times } from './data.mjs';
import { newDatabase, newFolder, runSql, send, startServer } from './processes.mjs';

export const BIN = join(import.meta.dirname, '../dist/src/cli/main.js');
export const APP = '/api/v2/apps/bench/shop';
export const DATABASES = ['SQLite', 'PostgreSQL'];

const PASSWORD = 'benchmark';
const ROWS_PER_COMMAND = 1000;

const bearer = (token) => ({ Authorization: `Bearer ${token}`, 'Content-Type': 'application/json' });

export async function startVeranda(database, { folder = join(import.meta.dirname, 'app'), bin = BIN } = {}) {
  const store = database === 'SQLite' ? ['--data', newFolder()] : ['--database', await newDatabase()];
  const start = () => startServer((port) => [bin, 'serve', folder, '--port', port, ...store], '/api/check');
  const tokenFor = (app) =>
    String(execFileSync(process.execPath, [bin, 'token', app, '--ttl', '7200', ...store])).trim();
  let server = await start();
  const [system, registry] = [folder, 'sys/registry'].map(tokenFor).map(bearer);
  const post = (headers, path, body) => send(server.url, headers, { method: 'POST', path, body });

  const veranda = {
    name: `Veranda on ${database}`,
    get server() {
      return server;
    },
    get url() {
      return server.url;
    },
    workspaces: [],
    async restart() {
      await server.stop();
      server = await start();
    },
    /** What autovacuum would do within a minute. */
    analyze: () => database === 'PostgreSQL' && runSql(store[1], 'VACUUM ANALYZE'),

    async addUser(login) {
      const args = { Login: login, AppName: 'bench/shop', SubjectKind: 1 };
      const path = '/api/v2/apps/sys/registry/workspaces/1/commands/registry.CreateLogin';
      await post(registry, path, { args, unloggedArgs: { Password: PASSWORD } });
      const { principalToken, profileWSID } = await post(bearer(''), `${APP}/auth/login`, {
        login,
        password: PASSWORD,
      });
      return { login, profileWSID, headers: bearer(principalToken) };
    },
    addMember: (path, { login }, Roles = 'shop.Clerk') =>
      post(system, `${path}/docs/sys.Subject`, { Login: login, SubjectKind: 1, Roles }),

    /** With the clerk as its member. */
    async addEmptyWorkspace(WSName) {
      const profile = `${APP}/workspaces/${owner.profileWSID}`;
      const args = { WSName, WSKind: 'shop.StoreDescriptor' };
      await post(owner.headers, `${profile}/commands/sys.InitChildWorkspace`, { args });
      const query = `${profile}/queries/sys.QueryChildWorkspaceByName?args=${JSON.stringify({ WSName })}`;
      const wsid = (await send(server.url, owner.headers, { path: query })).results[0].WSID;
      const path = `${APP}/workspaces/${wsid}`;
      await veranda.addMember(path, clerk);
      return { wsid, path };
    },

    /** Adds workspaces that each have the categories and this many products. */
    async addWorkspaces(count, rows) {
      const first = veranda.workspaces.length;
      const added = await inParallel(count, async (index) => {
        const { wsid, path } = await veranda.addEmptyWorkspace(`store ${first + index}`);
        const changes = times(CATEGORIES, (category) => ({
          op: 'create',
          table: 'shop.Category',
          fields: { Name: categoryName(category) },
        }));
        const FirstCategory = (await post(clerk.headers, `${path}/batch`, { changes })).newIDs[1];
        for (let From = 0; From < rows; From += ROWS_PER_COMMAND) {
          const fill = { From, Count: Math.min(ROWS_PER_COMMAND, rows - From), FirstCategory };
          await post(clerk.headers, `${path}/commands/shop.Fill`, { args: fill });
        }
        return { wsid, path, firstCategory: FirstCategory, firstProduct: FirstCategory + CATEGORIES };
      });
      veranda.workspaces.push(...added);
    },

    read(index, workspace = 0) {
      const { path, firstProduct } = veranda.workspaces[workspace];
      return { path: `${path}/docs/shop.Product/${firstProduct + index}` };
    },
    list(from, workspace = 0, range = RANGE) {
      const where = JSON.stringify({ Price: { $gte: from, $lt: from + range } });
      const query = new URLSearchParams({ where, order: 'Price', limit: PAGE, include: 'Category' });
      return { path: `${veranda.workspaces[workspace].path}/cdocs/shop.Product?${query}` };
    },
    create(index, workspace = 0) {
      const { path, firstCategory } = veranda.workspaces[workspace];
      const { category, ...fields } = productAt(index);
      return {
        method: 'POST',
        path: `${path}/docs/shop.Offer`,
        body: { ...fields, Category: firstCategory + category },
      };
    },
    readCreated: ({ path }, answer) => ({ path: `${path}/${answer.newIDs[1]}` }),
  };
  const owner = await veranda.addUser('owner@example.com');
  const clerk = await veranda.addUser('clerk@example.com');
  return Object.assign(veranda, { headers: clerk.headers });
}
