import { expect } from 'vitest';
import { parseExact } from '../../../src/model/json.js';
import { ok, request } from '../../support/client.js';
import { writeApp } from '../../support/folders.js';

const workspace = `
  TABLE Buyer INHERITS sys.CDoc (Name varchar, Pin varchar, Friend ref(Buyer), Phones TABLE Phone (Number varchar));
  TABLE Deal INHERITS sys.CDoc (
    No int32, Label varchar, Paid bool, Weight float64, Big int64, Text varchar(65535), Buyer ref(Buyer), Other ref,
    Picture blob, Invoice blob,
    Lines TABLE Line (Qty int32, Cost varchar, Deal ref(Deal), Notes TABLE Note (Remark varchar))
  );
  TABLE Settings INHERITS sys.CSingleton (Motto varchar);
  TABLE Bill INHERITS sys.WDoc (Memo varchar);
  TABLE Sale INHERITS sys.ODoc (Till varchar, Card varchar, Items TABLE SaleItem (Article varchar));
  TYPE Door (Room varchar);
  TYPE Secret (Code varchar);
  VIEW Labels (Part int32, No int32, Title varchar, PRIMARY KEY ((Part), No)) AS RESULT OF Copy;
  EXTENSION ENGINE WASM (
    COMMAND Sell(Sale); COMMAND Unlock(Door, UNLOGGED Secret); COMMAND Loose(any); COMMAND Hook(sys.Raw);
    COMMAND Enrol(Secret);
    SYNC PROJECTOR Copy AFTER INSERT ON Deal INTENTS(sys.View(Labels));
  );
  GRANT SELECT, INSERT, UPDATE, DEACTIVATE ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT SELECT ON ALL VIEWS TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;`;

const extensions = `
  export default {
    commands: {
      Sell() {}, Unlock() {}, Loose() {}, Hook() {},
      Enrol({ args, records }) { records.create('shop.Buyer', { Pin: args.Code }); },
    },
    projectors: {
      Copy({ event, views }) {
        for (const { record: { No, Label } } of event.changes) {
          if (No) views.put('shop.Labels', { Part: 1, No, Title: Label && 'the ' + Label.toUpperCase() });
        }
      },
    },
  };`;

export const writeShop = (more = '') => writeApp({ workspace: workspace + more, extensions });

/** A v1 request to the workspace of a v2 client. `root` is `api` or `blob`. */
export const sendV1 = ({ url, wsid, token }, method, root, rest, options) =>
  request(method, `${new URL(url).origin}/${root}/acme/store/${wsid}${rest}`, { token, ...options });

export const call = (client, name, body) => sendV1(client, 'POST', 'api', `/${name}`, { body });

export const ask = (client, name, args, fields) => call(client, `q.sys.${name}`, { args, elements: [{ fields }] });

export async function rowsOf(pending) {
  const body = await ok(pending);
  expect(body['sys.Error']).toBeUndefined();
  return body.sections?.[0].elements ?? [];
}

const valuesOf = async (pending) => (await rowsOf(pending)).map(([[values]]) => values);

export const getCDoc = async (client, ID) =>
  parseExact((await valuesOf(ask(client, 'GetCDoc', { ID }, ['Result'])))[0][0]);

export async function stateOf(client, After = 0) {
  const [[text, offset]] = await valuesOf(ask(client, 'State', { After }, ['State', 'MaxRelevantOffset']));
  return { state: parseExact(text), offset };
}

export const WHOLE_LOG = { From: 1, Till: 2n ** 63n - 1n, RangeUnit: 'Offset', EventTypes: 'all' };

export async function journalOf(client, range = {}) {
  const rows = await valuesOf(ask(client, 'Journal', { ...WHOLE_LOG, ...range }, ['Offset', 'EventTime', 'Event']));
  return rows.map(([offset, time, text]) => ({ offset, time, event: parseExact(text) }));
}

export const askSql = (client, Query) => ask(client, 'SqlQuery', { Query }, ['Result']);

export const select = async (client, Query) => (await valuesOf(askSql(client, Query))).map(([row]) => parseExact(row));

export async function expectRefusal(pending, status, message) {
  const { body, ...answer } = await pending;
  expect(answer.status, answer.text).toBe(status);
  expect(body['sys.Error'].Message).toMatch(message);
}
