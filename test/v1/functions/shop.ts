import { expect } from 'vitest';
import { clientAt, ok } from '../../support/client.js';
import { writeApp } from '../../support/folders.js';
import { startApp } from '../../support/server.js';

const VALUES = `Qty int32, Big int64, Weight float64, Light float32, Name varchar, Flag bool, Data bytes, Kind qname,
  At timestamp, Sum currency, Buyer ref(Buyer)`;

const workspace = `
  TABLE Buyer INHERITS sys.CDoc (Name varchar, Age int32, UNIQUE (Name));
  TABLE Item INHERITS sys.CDoc (${VALUES}, Picture blob);
  TABLE Order INHERITS sys.CDoc (
    No int32 NOT NULL, Buyer ref(Buyer), Any ref,
    Lines TABLE Line (Qty int32, Item ref(Item), Notes TABLE Note (Text varchar))
  );
  TABLE Settings INHERITS sys.CSingleton (Motto varchar);
  TABLE Sale INHERITS sys.ODoc (Buyer ref(Buyer), Rows TABLE SaleRow (Qty int32 NOT NULL));
  TYPE Values (${VALUES});
  TYPE Range (Count int32, FailAt int32);
  TYPE Part (Name varchar, Buyer ref(Buyer));
  TYPE Row (No int32, Parts Part);
  TYPE Text (Text varchar);
  TYPE Secret (Pin varchar NOT NULL);
  EXTENSION ENGINE BUILTIN (
    QUERY Repeat(any) RETURNS Values;
    QUERY Count(Range) RETURNS Row;
    QUERY Hello RETURNS Text;
    QUERY Crash(Range) RETURNS Row;
    QUERY Loose RETURNS any;
    QUERY Nothing RETURNS void;
    QUERY Shout(sys.Raw) RETURNS sys.Raw;
    QUERY Page(Text) RETURNS sys.Raw;
    QUERY State RETURNS Text;
    QUERY History RETURNS any;
    COMMAND Ping;
    COMMAND Refuse;
    COMMAND Break;
    COMMAND Mirror(Values) RETURNS Values;
    COMMAND Unlock(Text, UNLOGGED Secret) RETURNS Text;
    COMMAND Sell(Sale);
    COMMAND Hook(sys.Raw) RETURNS sys.Raw;
  );
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT DEACTIVATE ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL QUERIES TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;`;

const extensions = `
  import { VerandaError } from 'veranda';
  const refusal = () => new VerandaError(422, 'Out of stock', { qname: 'shop.NoStock', data: 'none left' });
  export default {
    queries: {
      Repeat: ({ args }) => args.Rows,
      *Count({ args }) {
        for (let No = 1; No <= args.Count; No++) {
          if (No === args.FailAt) throw refusal();
          yield { No, Parts: No === 1 ? [{ Name: 'a' }] : undefined };
        }
      },
      Hello: () => [{ Text: 'hello, world' }],
      *Crash({ args }) { if (args.Count) yield { No: 1 }; throw new Error('a private detail'); },
      Loose: () => [{ A: 2, B: [{ C: 1 }] }, { A: 1 }],
      Nothing() {},
      Shout: ({ args }) => [{ Body: args.Body?.toUpperCase() }],
      Page: ({ args }) => [{ Body: args.Text }],
      State: () => [{ Text: 'ours' }],
      History: ({ events }) => events.read(),
    },
    commands: {
      Ping() {},
      Refuse({ records }) { records.create('shop.Buyer', { Name: 'Refused' }); throw refusal(); },
      Break() { throw new Error('a private detail'); },
      Mirror: ({ args }) => args,
      Unlock: ({ args, unloggedArgs }) => ({ Text: args.Text + unloggedArgs.Pin.length }),
      Sell({ records }) { records.create('shop.Item', { Name: 'Sold' }); },
      Hook: ({ args }) => ({ Body: args.Body }),
    },
  };`;

export const FAR = 9007199254740993n;

export const startShop = () => startApp(writeApp({ workspace, extensions }));

/** A v1 client for one workspace. `rows`, `values` and `cud` expect success; `post` returns any response. */
export function v1(app, { wsid, token }, name = app.name) {
  const client = clientAt(() => `${app.url}/api/${name}/${wsid}`, token);
  const rows = async (query, body) => {
    const answer = await ok(client.post(`q.${query}`, body));
    expect(answer['sys.Error']).toBeUndefined();
    return answer.sections?.[0].elements ?? [];
  };
  return Object.assign(client, {
    rows,
    /** For each row, the values of these fields. */
    values: async (query, args, fields, more = {}) =>
      (await rows(query, { args, elements: [{ fields }], ...more })).map((row) => row[0][0]),
    cud: (...cuds) => ok(client.post('c.sys.CUD', { cuds })),
  });
}

export const insert = (id, table, fields) => ({ fields: { 'sys.ID': id, 'sys.QName': `shop.${table}`, ...fields } });
export const under = (parent, container) => ({ 'sys.ParentID': parent, 'sys.Container': container });
export const filter = (expr, field, value, options = undefined) => ({ expr, args: { field, value, options } });

/** Checks the status and the headers that every answer of a function has, and returns the response. */
export async function expectAnswer(pending, status) {
  const response = await pending;
  expect(response.status, response.text).toBe(status);
  expect(Object.fromEntries(response.headers)).toMatchObject({
    'content-type': 'application/json',
    'access-control-allow-origin': '*',
    'access-control-allow-headers': 'Accept, Content-Type, Content-Length, Accept-Encoding, Authorization',
  });
  return response;
}

export async function expectError(pending, HTTPStatus, message = /./) {
  const response = await expectAnswer(pending, HTTPStatus);
  const { Field } = response.body['sys.Error'];
  expect(response.body).toEqual({
    'sys.Error': {
      HTTPStatus,
      QName: 'sys.Error',
      Message: expect.stringMatching(message),
      Code: expect.any(String),
      Field,
    },
  });
  return response;
}
