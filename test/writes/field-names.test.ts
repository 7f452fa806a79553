import { afterAll, beforeAll, expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { refusalsIn } from './refusals.js';

// These names are also members of every JavaScript object.
const workspace = `
  TABLE Odd INHERITS sys.CDoc (
    constructor varchar, toString int32 CHECK (toString > 0), valueOf ref, then int32, toJSON varchar,
    hasOwnProperty TABLE OddPart (constructor int32),
    UNIQUE (constructor, then)
  );
  TABLE Strict INHERITS sys.CDoc (constructor varchar NOT NULL);
  TABLE Plain INHERITS sys.CDoc (Name varchar);
  TYPE Params (Id ref, constructor varchar, toString int32);
  TYPE Found (constructor varchar, toString int32, valueOf ref);
  VIEW Odds (then int32, constructor int64, toString int32, PRIMARY KEY ((then), constructor)) AS RESULT OF valueOf;
  EXTENSION ENGINE WASM (
    COMMAND toString(Params) RETURNS Found;
    SYNC PROJECTOR valueOf AFTER INSERT ON Odd INTENTS(sys.View(Odds));
  );
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT SELECT ON ALL VIEWS TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;`;

const extensions = `export default {
  commands: {
    async toString({ args, records, uniques }) {
      const record = await records.get('shop.Odd', args.Id);
      const valueOf = await uniques.find('shop.Odd', { constructor: record.constructor, then: record.then });
      return { constructor: args.constructor, toString: record.toString, valueOf };
    },
  },
  projectors: {
    valueOf({ event: { changes: [{ record }] }, views }) {
      views.put('shop.Odds', { then: record.then, constructor: record['sys.ID'], toString: record.toString });
    },
  },
};`;

let app, shop, refuses;
let counter = 0;

/** Fields that make a record unique. */
const fresh = () => Object.fromEntries([['then', ++counter]]);
const withSystemFields = (id, fields) => ({ 'sys.QName': 'shop.Odd', 'sys.ID': id, 'sys.IsActive': true, ...fields });
const entriesOf = (object) => Object.entries(object).sort();

beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  shop = await app.newWorkspace();
  refuses = refusalsIn(app, shop, { 'shop.Strict': '', 'shop.Plain': '' });
});
afterAll(() => app.close());

test('fields named like members of Object are set, changed and unset as any other', async () => {
  const base = fresh();
  const id = await shop.create('shop.Odd', base);
  const expectFields = async (fields) =>
    expect(entriesOf(await shop.read('shop.Odd', id))).toEqual(entriesOf(withSystemFields(id, fields)));
  await expectFields(base);
  await ok(shop.patch(`docs/shop.Odd/${id}`, { toJSON: 'j' }));
  await expectFields({ ...base, toJSON: 'j' });
  await ok(shop.patch(`docs/shop.Odd/${id}`, { constructor: 'c', toString: 1, valueOf: id }));
  await expectFields({ ...base, toJSON: 'j', constructor: 'c', toString: 1, valueOf: id });
  await ok(shop.patch(`docs/shop.Odd/${id}`, { constructor: null, toString: null, valueOf: null, toJSON: null }));
  await expectFields(base);
});

test('so is a container', async () => {
  const id = await shop.create('shop.Odd', { ...fresh(), hasOwnProperty: [{ constructor: 3 }, {}] });
  const { text } = await shop.get(`docs/shop.Odd/${id}`, {
    include: 'hasOwnProperty',
    keys: 'hasOwnProperty.constructor',
  });
  expect(text).toBe('{"hasOwnProperty":[{"constructor":3},{}]}');
});

test('their rules hold', async () => {
  const taken = fresh();
  await shop.create('shop.Odd', taken);
  await refuses(() => shop.post('docs/shop.Odd', taken), 409, /constructor, then/);
  await refuses(() => shop.post('docs/shop.Odd', { ...fresh(), toString: 0 }), 400, /toString > 0/);
  await refuses(() => shop.post('docs/shop.Odd', { ...fresh(), valueOf: 999999 }), 400, /valueOf/);
  await refuses(() => shop.post('docs/shop.Strict', {}), 400, /constructor is NOT NULL/);
});

test.each(['constructor', 'toString', '__proto__'])('%s is unknown to a table that does not declare it', (name) =>
  refuses(() => shop.post('docs/shop.Plain', `{"${name}":{"Name":"a"}}`), 400, name),
);

test('extensions see them as undefined while they are unset', async () => {
  const base = fresh();
  const Id = await shop.create('shop.Odd', base);
  const { result } = await shop.command('shop.toString', { Id });
  expect(entriesOf(result)).toEqual(entriesOf({ 'sys.QName': 'shop.Found', valueOf: Id }));
  const [row] = await shop.view('shop.Odds', { where: base });
  expect([row.constructor, row.toString]).toEqual([Id, 0]);
});
