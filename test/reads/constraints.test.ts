import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { request } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';

const workspace = `
  ROLE Clerk;
  TABLE Buyer INHERITS sys.CDoc (Name varchar, Secret varchar, Friend ref(Buyer));
  TABLE Item INHERITS sys.CDoc (Name varchar, id varchar);
  TABLE Shift INHERITS sys.WDoc (No int32);
  TABLE Order INHERITS sys.CDoc (
    No int32, Paid bool, Buyer ref(Buyer), Either ref(Buyer, Item), Anything ref,
    Lines TABLE Line (Qty int32, Item ref(Item)), Returns Line
  );
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT DEACTIVATE ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT SELECT(No, Buyer, Either, Anything) ON TABLE Order TO Clerk;
  GRANT SELECT(Name) ON TABLE Buyer TO Clerk;`;

let app;
let store;
let clerk;
const ids = {};
beforeAll(async () => {
  app = await startApp(writeApp({ workspace }));
  store = await app.newWorkspace();
  clerk = await app.member(store, 'shop.Clerk');
  ids.ada = await store.create('shop.Buyer', { Name: 'Ada', Secret: 'hidden' });
  ids.tea = await store.create('shop.Item', { Name: 'Tea', id: 'T-1' });
  const lines = { Lines: [{ Qty: 2, Item: ids.tea }, { Qty: 1 }], Returns: [{ Qty: 9 }] };
  ids.first = await store.create('shop.Order', {
    No: 1,
    Paid: false,
    Buyer: ids.ada,
    Either: ids.ada,
    Anything: ids.ada,
    ...lines,
  });
  ids.second = await store.create('shop.Order', { No: 0, Buyer: 0, Either: ids.tea, Anything: ids.tea });
});
afterAll(() => app.close());

const numbers = async (query) => (await store.list('shop.Order', query)).map((order) => order.No);

describe('include and keys', () => {
  test('a list has whole records in ID order, without containers or unset fields', async () => {
    const system = { 'sys.QName': 'shop.Order', 'sys.IsActive': true };
    expect(await store.list('shop.Order')).toEqual([
      { ...system, 'sys.ID': ids.first, No: 1, Paid: false, Buyer: ids.ada, Either: ids.ada, Anything: ids.ada },
      { ...system, 'sys.ID': ids.second, No: 0, Buyer: 0, Either: ids.tea, Anything: ids.tea },
    ]);
  });

  test('include expands each step, keeps a 0 ref and leaves out an empty container', async () => {
    const [first, second] = await store.list('shop.Order', { include: 'Buyer,Lines.Item' });
    expect(first.Buyer).toEqual(await store.read('shop.Buyer', ids.ada));
    expect(first.Lines).toEqual([
      { ...(await store.read('shop.Line', ids.first + 1)), Item: await store.read('shop.Item', ids.tea) },
      await store.read('shop.Line', ids.first + 2),
    ]);
    expect(first.Returns).toBeUndefined();
    expect(second.Buyer).toBe(0);
    expect(second).not.toHaveProperty('Lines');
  });

  test.each([
    [{ include: 'Buyer', keys: 'Buyer.Name' }, () => ({ Buyer: { Name: 'Ada' } })],
    [{ keys: 'sys.ID,"sys.QName",Buyer' }, () => ({ 'sys.ID': ids.first, 'sys.QName': 'shop.Order', Buyer: ids.ada })],
    [
      { include: 'Buyer', keys: 'Buyer."sys.ID",Buyer.sys.IsActive' },
      () => ({ Buyer: { 'sys.ID': ids.ada, 'sys.IsActive': true } }),
    ],
    [{ include: 'Returns', keys: 'No' }, () => ({ No: 1, Returns: [{ 'sys.ID': ids.first + 3, Qty: 9 }] })],
    [{ include: 'Returns', keys: 'id' }, () => ({ id: ids.first, Returns: [{ id: ids.first + 3, Qty: 9 }] })],
    [{ include: 'Lines.Item', keys: 'Lines.Item.id' }, () => ({ Lines: [{ Item: { id: 'T-1' } }, {}] })],
    [
      { include: 'Returns.sys.ParentID', keys: 'Returns.sys.ParentID.No' },
      () => ({ Returns: [{ 'sys.ParentID': { No: 1 } }] }),
    ],
    [
      { include: 'Buyer', keys: 'Buyer' },
      () => ({
        Buyer: { 'sys.QName': 'shop.Buyer', 'sys.ID': ids.ada, 'sys.IsActive': true, Name: 'Ada', Secret: 'hidden' },
      }),
    ],
  ])('%o selects the same from a record and from a list', async (query, wanted) => {
    expect(await store.read('shop.Order', ids.first, query)).toEqual(wanted());
    expect((await store.list('shop.Order', query))[0]).toEqual(wanted());
  });

  test.each(['Either', 'Anything'])('a ref with several targets, %s, is followed into each', async (ref) => {
    const found = await store.list('shop.Order', { include: ref, keys: `${ref}.Name`, order: `-${ref}.Name` });
    expect(found).toEqual([{ [ref]: { Name: 'Tea' } }, { [ref]: { Name: 'Ada' } }]);
    expect(await numbers({ where: { [`${ref}.sys.QName`]: 'shop.Item' } })).toEqual([0]);
  });
});

describe('where', () => {
  test.each([
    [{ No: 0 }, [0]],
    [{ Paid: false }, [1]],
    [{ Paid: { $ne: false } }, [0]],
    [{ Paid: null }, [0]],
    [{ No: { $in: [] } }, []],
    [{ Paid: { $nin: [] } }, [1, 0]],
    [{ Paid: { $in: [true, null] } }, [0]],
    [{ 'Buyer.Name': 'Ada' }, [1]],
    [{ 'Buyer.Name': "x' OR '1'='1" }, []],
    [{ 'sys.QName': 'shop.Order' }, [1, 0]],
  ])('%j', async (where, wanted) => expect(await numbers({ where })).toEqual(wanted));

  test('id stands for sys.ID unless the table has a field of that name', async () => {
    expect(await numbers({ where: { id: ids.second } })).toEqual([0]);
    expect(await numbers({ order: '-id' })).toEqual([0, 1]);
    expect(await store.list('shop.Item', { where: { id: 'T-1' }, keys: 'id' })).toEqual([{ id: 'T-1' }]);
  });

  test('inactive records are listed until the filter hides them', async () => {
    const id = await store.create('shop.Item', { Name: 'Gone' });
    await store.delete(`docs/shop.Item/${id}`);
    expect(await store.list('shop.Item', { keys: 'Name' })).toEqual([{ Name: 'Tea' }, { Name: 'Gone' }]);
    expect(await store.list('shop.Item', { keys: 'Name', where: { 'sys.IsActive': true } })).toEqual([{ Name: 'Tea' }]);
  });

  test('+, %2B and ? in a value are a space, a plus and a question mark', async () => {
    const { body } = await request('GET', `${store.url}/queries/sys.Echo?args={"Text":"a+b%2Bc?d"}`);
    expect(body.results[0].Res).toBe('a b+c?d');
  });
});

describe('grants', () => {
  test('a role limited to some fields gets those, also of included records', async () => {
    const system = (name, id) => ({ 'sys.QName': name, 'sys.ID': id, 'sys.IsActive': true });
    expect(await clerk.read('shop.Order', ids.first, { include: 'Buyer' })).toEqual({
      ...system('shop.Order', ids.first),
      No: 1,
      Buyer: { ...system('shop.Buyer', ids.ada), Name: 'Ada' },
      Either: ids.ada,
      Anything: ids.ada,
    });
  });

  test.each([
    [{ keys: 'Paid' }, 'Paid'],
    [{ where: { Paid: true } }, 'Paid'],
    [{ where: { $or: [{ No: 1 }, { 'Buyer.Secret': { $exists: true } }] } }, 'Secret'],
    [{ where: { 'Anything.Secret': 'hidden' } }, 'Secret'],
    [{ where: { 'Either.Name': 'Tea' } }, 'shop.Item'],
    [{ order: 'Paid' }, 'Paid'],
    [{ order: 'Buyer.Secret' }, 'Secret'],
    [{ include: 'Lines' }, 'shop.Line'],
    [{ include: 'Buyer.Friend' }, 'Friend'],
    [{ include: 'Buyer', keys: 'Buyer.Secret' }, 'Secret'],
    [{ include: 'Either' }, 'shop.Item'],
    [{ include: 'Anything' }, 'shop.Item'],
  ])('%j is refused, naming %s', async (query, name) => {
    const { status, body } = await clerk.get('cdocs/shop.Order', query);
    expect([status, body.message]).toEqual([403, expect.stringContaining(name)]);
  });

  test('a ref to any table tells nothing about records that the caller may not read', async () => {
    expect(await clerk.list('shop.Order', { where: { 'Anything.Name': 'Tea' } })).toEqual([]);
  });
});

describe('refusals', () => {
  const nested = (depth) => (depth === 0 ? { No: 1 } : { $or: [nested(depth - 1)] });

  test.each([
    [{ order: 'Nope' }, 'Nope'],
    [{ order: 'no' }, 'did you mean No'],
    [{ order: 'No,' }, 'malformed'],
    [{ order: 'Lines.Qty' }, 'container'],
    [{ keys: 'Nope' }, 'Nope'],
    [{ keys: 'constructor' }, 'constructor'],
    [{ keys: 'Buyer.Name' }, 'include'],
    [{ keys: 'Buyer..Name' }, 'malformed'],
    [{ include: 'Nope' }, 'Nope'],
    [{ include: 'No' }, 'neither a ref nor a container'],
    [{ include: 'Buyer.Nope' }, 'Nope'],
    [{ include: `Buyer${'.Friend'.repeat(8)}` }, 'deeper than 8'],
    [{ where: { Nope: 1 } }, 'Nope'],
    [{ where: { 'No.Name': 1 } }, 'not a ref'],
    [{ where: { No: '1' } }, 'integer'],
    [{ where: { No: 1.5 } }, 'integer'],
    [{ where: { No: { $like: 1 } } }, '$like'],
    [{ where: { $not: [] } }, '$not'],
    [{ where: { No: { $in: 1 } } }, 'array'],
    [{ where: { No: { $gt: null } } }, 'null'],
    [{ where: { No: { $in: Array(1001).fill(1) } } }, '1000'],
    [{ where: { 'Buyer.Name': 'a\0' } }, 'NUL'],
    [{ where: nested(9) }, 'deeper than 8'],
    [{ where: '['.repeat(20_000) }, 'deeper than 32'],
    [{ where: '{"No":' }, 'not valid JSON'],
    [{ where: '{"__proto__":1}' }, '__proto__'],
    [{ where: [] }, 'object'],
    [{ limit: -1 }, 'limit'],
    [{ limit: '1e3' }, 'limit'],
    [{ skip: '99999999999999999999' }, 'skip'],
    [{ sort: 'No' }, 'sort'],
  ])('a bad constraint is a 400 even without rows: case %#', async (query, words) => {
    const { status, body } = await store.get('cdocs/shop.Order', { skip: 50, ...query });
    expect([status, body.message]).toEqual([400, expect.stringContaining(words)]);
  });

  test('nesting right up to the limits is accepted', async () => {
    expect(await numbers({ where: nested(8), include: `Buyer${'.Friend'.repeat(7)}` })).toEqual([1]);
  });

  test('a repeated parameter is refused, not half applied', async () => {
    const { status, body } = await request('GET', `${store.url}/cdocs/shop.Order?order=No&order=Paid`, {
      token: store.token,
    });
    expect([status, body.message]).toEqual([400, expect.stringContaining('more than once')]);
  });

  test.each([
    ['cdocs/shop.Shift', 400],
    ['cdocs/shop.Line', 400],
    ['cdocs/shop.Nope', 404],
    ['cdocs/sys.CDoc', 404],
    ['views/shop.Order', 404],
    ['docs/shop.Order/abc', 400],
    ['docs/shop.Order/9223372036854775807', 404],
    ['docs/shop.Order/9223372036854775808', 400],
  ])('GET %s is %i', async (path, status) => expect((await store.get(path)).status).toBe(status));

  test("the ID of another table's record finds nothing", async () => {
    expect((await store.get(`docs/shop.Order/${ids.ada}`)).status).toBe(404);
  });
});
