import { afterAll, beforeAll, expect, test } from 'vitest';
import { createChild, ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { refusalsIn } from '../writes/refusals.js';

const triggers = {
  Executed: 'AFTER EXECUTE ON Ping',
  Typed: 'AFTER EXECUTE WITH PARAM ON Note',
  AnyODoc: 'AFTER EXECUTE WITH PARAM ON sys.ODoc',
  Inserted: 'AFTER INSERT ON (Item, Sale)',
  Updated: 'AFTER UPDATE ON Item',
  Activated: 'AFTER ACTIVATE ON Item',
  Deactivated: 'AFTER DEACTIVATE ON Item',
  Nested: 'AFTER INSERT ON Part',
  AnyWorking: 'AFTER INSERT OR UPDATE ON sys.WRecord',
  Either: 'AFTER EXECUTE ON (Ping, Loose) OR AFTER INSERT ON Tab',
  Opened: 'AFTER INSERT ON StoreDescriptor',
};

const workspace = `
  TABLE Item INHERITS sys.CDoc (Name varchar, Stock int64, Parts TABLE Part (Qty int32));
  TABLE Tab INHERITS sys.WDoc (Total int32);
  TABLE Sale INHERITS sys.ODoc (Total int32);
  TABLE Trap INHERITS sys.CDoc (Kind varchar);
  TYPE Note (Text varchar);
  TYPE Secret (Pin varchar);
  VIEW Runs (Offset int64, Name varchar, Event varchar(4000), Count int32, PRIMARY KEY ((Offset), Name))
    AS RESULT OF Executed;
  EXTENSION ENGINE WASM (
    COMMAND Ping; COMMAND Write(Note, UNLOGGED Secret); COMMAND Sell(Sale); COMMAND Loose(any);
    SYNC PROJECTOR Springing AFTER INSERT ON Trap INTENTS(sys.View(Runs));
    ${Object.entries(triggers)
      .map(([name, trigger]) => `SYNC PROJECTOR ${name} ${trigger} INTENTS(sys.View(Runs));`)
      .join('\n')}
  );
  GRANT SELECT, INSERT, UPDATE, ACTIVATE, DEACTIVATE ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT SELECT ON ALL VIEWS TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;`;

const extensions = `
import { VerandaError } from 'veranda';

const recording = (Name) => async ({ event, views }) => {
  const key = { Offset: event.offset, Name };
  const Event = JSON.stringify(event, (_, value) => (typeof value === 'bigint' ? value + 'n' : value));
  views.put('shop.Runs', { ...key, Event, Count: ((await views.get('shop.Runs', key))?.Count ?? 0) + 1 });
};
const key = { Offset: 0, Name: 'trap' };
const traps = {
  crash() { throw new Error('inner detail'); },
  refusal() { throw new VerandaError(409, 'Not today'); },
  'bad value': ({ views }) => views.put('shop.Runs', { ...key, Count: 'many' }),
  'unknown field': ({ views }) => views.put('shop.Runs', { ...key, Nope: 1 }),
  'unknown view': ({ views }) => views.put('shop.Nope', key),
  'partial key': ({ views }) => views.put('shop.Runs', { Offset: 0 }),
  async harmless({ views, records }, id) {
    const { Count } = await views.get('shop.Runs', key);
    views.put('shop.Runs', { ...key, Count: Count + 1, Event: (await records.get('shop.Trap', id)).Kind });
  },
};

export default {
  commands: {
    Ping() {}, Sell() {}, Loose() {},
    Write({ args, records }) {
      if (args.Text === 'two') for (const Name of ['a', 'b']) records.create('shop.Item', { Name });
      args.Text = 'changed by the command';
    },
  },
  projectors: {
    ...Object.fromEntries(${JSON.stringify(Object.keys(triggers))}.map((name) => [name, recording(name)])),
    Springing(context) {
      const { record } = context.event.changes[0];
      context.views.put('shop.Runs', { ...key, Count: 1 });
      return traps[record.Kind](context, record['sys.ID']);
    },
  },
};`;

let app, shop;

beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  shop = await app.newWorkspace();
});
afterAll(() => app.close());

const runsAt = (Offset, client = shop) => client.view('shop.Runs', { where: { Offset } });
const runsOf = async (pending) => runsAt((await ok(pending)).currentWLogOffset);
const command = (name, args, unloggedArgs) => shop.post(`commands/shop.${name}`, { args, unloggedArgs });

async function patchItem(...changes) {
  const path = `docs/shop.Item/${await shop.create('shop.Item', { Name: 'Tea', Stock: 1 })}`;
  for (const change of changes.slice(0, -1)) await ok(shop.patch(path, change));
  return shop.patch(path, changes.at(-1));
}
const [ON, OFF] = [{ 'sys.IsActive': true }, { 'sys.IsActive': false }];

test.each([
  ['a command', () => command('Ping'), ['Either', 'Executed']],
  ['a typed argument', () => command('Write', { Text: 'a' }), ['Typed']],
  ['a command that creates two records', () => command('Write', { Text: 'two' }), ['Inserted', 'Typed']],
  ['an ODoc argument', () => command('Sell', { 'sys.ID': 1 }), ['AnyODoc', 'Inserted']],
  ['an `any` argument that claims a type', () => command('Loose', { 'sys.QName': 'shop.Note', Text: {} }), ['Either']],
  ['a create', () => shop.post('docs/shop.Item', {}), ['Inserted']],
  ['a nested create', () => shop.post('docs/shop.Item', { Parts: [{}, {}] }), ['Inserted', 'Nested']],
  ['a create of a WDoc', () => shop.post('docs/shop.Tab', {}), ['AnyWorking', 'Either']],
  ['an update', () => patchItem({ Name: 'b' }), ['Updated']],
  ['a deactivation', () => patchItem(OFF), ['Deactivated', 'Updated']],
  ['a repeated deactivation', () => patchItem(OFF, OFF), ['Updated']],
  ['an activation', () => patchItem(OFF, ON), ['Activated', 'Updated']],
])('%s runs exactly the projectors that it triggers, once each', async (_, send, names) => {
  expect((await runsOf(send())).map(({ Name, Count }) => [Name, Count])).toEqual(names.map((name) => [name, 1]));
});

test("a workspace's creation is its first event", async () => {
  expect(await runsAt(1)).toMatchObject([{ Name: 'Opened' }]);
});

test('the event has the record as it is and as it was', async () => {
  const [{ Offset, Event }] = await runsOf(patchItem({ Stock: 9007199254740993n, Name: null }));
  const system = { 'sys.QName': 'shop.Item', 'sys.ID': expect.any(Number), 'sys.IsActive': true };
  const [record, before] = [
    { ...system, Stock: '9007199254740993n' },
    { ...system, Name: 'Tea', Stock: '1n' },
  ];
  expect(JSON.parse(Event)).toEqual({
    offset: Offset,
    time: app.clock.now(),
    command: 'sys.CUD',
    args: {},
    changes: [{ table: 'shop.Item', isNew: false, record, before }],
  });
});

test('the event has the argument as it was sent, and nothing unlogged', async () => {
  const [{ Event }] = await runsOf(command('Write', { Text: 'hello' }, { Pin: 'hush' }));
  expect(JSON.parse(Event)).toMatchObject({ command: 'shop.Write', args: { Text: 'hello' }, changes: [] });
  expect(Event).not.toContain('hush');
});

test("a projector reads its own writes and the event's records", async () => {
  const fresh = await createChild(shop.owner.profile, 'shop.StoreDescriptor');
  await fresh.create('shop.Trap', { Kind: 'harmless' });
  expect(await runsAt(0, fresh)).toMatchObject([{ Count: 2, Event: 'harmless' }]);
});

test.each([
  ['crash', 500, /^shop.Springing failed; see the server's log$/],
  ['refusal', 409, /Not today/],
  ['bad value', 400, /shop.Runs.Count/],
  ['unknown field', 500, /Nope/],
  ['unknown view', 500, /shop.Nope/],
  ['partial key', 500, /Name.*key/],
])("a projector's %s undoes the command and its own writes", async (Kind, status, message) => {
  await refusalsIn(app, shop, { 'shop.Trap': '' })(() => shop.post('docs/shop.Trap', { Kind }), status, message);
  expect(await runsAt(0)).toEqual([]);
});
