import { once } from 'node:events';
import { connect } from 'node:net';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { createChild, workspaceClient } from '../support/client.js';
import { manualClock } from '../support/clock.js';
import { serve } from '../support/command.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { storeFlags } from '../support/stores.js';

export const KIND = 'shop.StoreDescriptor';

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const fieldNames = (count) => times(count, (index) => `F${index}`);
export const filled = (count, length) =>
  Object.fromEntries(fieldNames(count).map((name) => [name, name.padEnd(length, '.')]));
const fields = (count, type) => fieldNames(count).map((name) => `${name} ${type}`);

export const LONG_NAME = 'N'.repeat(240);

const workspace = `
  TABLE Link INHERITS sys.CDoc (${LONG_NAME} ref(Link));
  ROLE Clerk;
  TABLE Item INHERITS sys.CDoc (Name varchar, Next ref(Item));
  TABLE Wide INHERITS sys.CDoc (${fields(400, 'varchar(20)')});
  TABLE Manual INHERITS sys.CDoc (${fields(10, 'varchar(65535)')}, Edition int32);
  TABLE Part INHERITS sys.CDoc (Manual ref(Manual));
  TABLE Page INHERITS sys.CDoc (Text varchar(65535), Edition int32);
  TABLE Article INHERITS sys.CDoc (Text varchar(65535), Prices TABLE Price (Amount int32, Note varchar(65535)));
  TABLE Order INHERITS sys.ODoc (Name varchar, Lines TABLE Line (Quantity int32));
  VIEW Pings (Part int32, Slot int32, offs int64, PRIMARY KEY ((Part), Slot)) AS RESULT OF CountPings;
  TABLE Limited INHERITS sys.CDoc (Name varchar);
  RATE Generous 100000 PER MINUTE PER SUBJECT;
  LIMIT Reads SELECT ON TABLE Limited WITH RATE Generous;
  TYPE Gate (Name varchar);
  TYPE Filling (Table varchar, Fields varchar(65535), Count int32);
  TYPE Text (Text varchar(65535));
  EXTENSION ENGINE WASM (
    COMMAND Fill(Filling);
    COMMAND Wait(Gate);
    COMMAND Ping(Gate);
    COMMAND Place(Order);
    COMMAND Anything(any);
    QUERY Texts RETURNS Text;
    PROJECTOR CountPings AFTER EXECUTE ON Ping INTENTS(sys.View(Pings));
  );
  GRANT ALL ON ALL TABLES TO Clerk;
  GRANT EXECUTE ON ALL COMMANDS TO Clerk;
  GRANT EXECUTE ON ALL QUERIES TO Clerk;
  GRANT SELECT ON ALL VIEWS TO Clerk;
  GRANT Clerk TO sys.WorkspaceOwner;`;

const extensions = `
export default {
  commands: {
    Fill({ args, records }) {
      for (let index = 0; index < args.Count; index++) records.create(args.Table, JSON.parse(args.Fields));
    },
    Wait: ({ args }) => (globalThis.neighbourGates ? globalThis.neighbourGates.get(args.Name)?.() : new Promise(() => {})),
    Ping() {},
    Place() {},
    Anything() {},
  },
  queries: {
    *Texts() {
      for (let index = 0; index < 2500; index++) yield { Text: Buffer.alloc(60_000, String(index)).toString() };
    },
  },
  projectors: {
    async CountPings({ event, views }) {
      await globalThis.neighbourGates?.get(event.args.Name)?.();
      views.put('shop.Pings', { Part: 1, Slot: 1, offs: event.offset });
    },
  },
};`;

const writeShop = () => writeApp({ workspace, extensions });

/** One server for the tests of a file. */
export function useShop(options = {}) {
  const shop = { app: undefined };
  beforeAll(async () => {
    globalThis.neighbourGates = new Map();
    shop.app = await startApp(writeShop(), options);
  });
  afterAll(async () => {
    await shop.app.close();
    delete globalThis.neighbourGates;
  });
  return shop;
}

/** A server in a process of its own, with two tenants. Its command `Wait` never ends. */
export async function serveShop(options = {}) {
  const app = await startApp(writeShop(), { clock: manualClock(Date.now()) });
  const owners = [await app.newWorkspace(), await app.newWorkspace()];
  await app.close();
  const server = await serve([app.folder, ...storeFlags(app.store)], options);
  const appUrl = () => `${server.url}/api/v2/apps/${app.name}`;
  const [rude, polite] = owners.map(({ wsid, token, owner }) =>
    Object.assign(workspaceClient(appUrl, wsid, token), { profile: workspaceClient(appUrl, owner.profileWSID, token) }),
  );
  return { server, store: app.store, rude, polite };
}

/** Code that is given the gate's `Name` waits until it is opened. `reached` counts the calls that have come to it. */
export function closedGate() {
  const gate = { Name: crypto.randomUUID(), reached: 0, open: undefined };
  const opened = new Promise((resolve) => {
    gate.open = resolve;
  });
  globalThis.neighbourGates.set(gate.Name, () => {
    gate.reached++;
    return opened;
  });
  onTestFinished(() => gate.open());
  return gate;
}

export const waitAt = (client, { Name }) => client.post('commands/shop.Wait', { args: { Name } });

export const fill = (client, Table, values, Count) =>
  client.command('shop.Fill', { Table, Fields: JSON.stringify(values), Count });

export const moreWorkspaces = (client, count) =>
  Promise.all(times(count, () => createChild(client.owner.profile, KIND)));

/** Sends requests on one connection of their own, and reads nothing. Each is a method, a path and perhaps a body. */
export async function sendUnread(client, ...requests) {
  const { hostname, port, pathname } = new URL(client.url);
  const socket = connect(Number(port), hostname).on('error', () => {});
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  for (const [method, path, body = ''] of requests) {
    const headers = `Host: ${hostname}\r\nAuthorization: Bearer ${client.token}\r\nContent-Length: ${body.length}`;
    socket.write(`${method} ${pathname}/${path} HTTP/1.1\r\n${headers}\r\n\r\n${body}`);
  }
  return socket;
}
