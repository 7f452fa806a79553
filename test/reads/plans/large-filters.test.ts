// A path repeats conditions for each of its seeks. At the limits of a request that must still be a statement that runs.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ok } from '../../support/client.js';
import { writeApp } from '../../support/folders.js';
import { startApp } from '../../support/server.js';

const workspace = `
  TABLE Node INHERITS sys.CDoc (A int32, B int32, C int32, Up ref(Node), Any ref(Node, Leaf), INDEX (A, B), INDEX (B));
  TABLE Leaf INHERITS sys.CDoc (A int32, INDEX (A));
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;`;

const range = (count, from = 0) => Array.from({ length: count }, (_, index) => from + index);
const up = (steps, last) => `${'Up.'.repeat(steps)}${last}`;

let app;
let store;
beforeAll(async () => {
  app = await startApp(writeApp({ workspace }));
  store = await app.newWorkspace();
  let Up;
  for (const A of range(10)) Up = await store.create('shop.Node', { A, B: A, C: A, Up, Any: Up });
});
afterAll(() => app.close());

test.each([
  ['alternatives beside a long list', { $or: range(99, 7).map((A) => ({ A })), C: { $in: range(900) } }, [7, 8, 9]],
  ['alternatives alone', { $or: range(100, 8).map((B) => ({ B })) }, [8, 9]],
  ['exclusions', { $and: range(100, 2).map((A) => ({ A: { $ne: A } })) }, [0, 1]],
  ['many groups of alternatives', { $and: range(33).map((B) => ({ $or: [{ A: 4 }, { B }, { 'Up.A': 5 }] })) }, [4, 6]],
  ['two long lists on one index', { A: { $in: range(500, 7) }, B: { $in: range(500, -491) } }, [7, 8]],
  ['a long list at the end of the longest path', { [up(7, 'A')]: { $in: range(1000, 1) } }, [8, 9]],
  ['alternatives through the longest path', { $or: range(40, 1).map((A) => ({ [up(7, 'A')]: A })) }, [8, 9]],
  ['a long list through refs with several targets', { 'Any.Any.A': { $in: range(1000, 6) } }, [8, 9]],
  ['conditions that exclude each other', { $and: [{ A: 1 }, { A: { $gt: 1 } }], 'Up.A': 0 }, []],
  ['conditions that exclude each other through a ref', { $and: [{ 'Up.A': 1 }, { 'Up.A': 2 }] }, []],
])('a filter of %s is answered', async (_, where, expected) => {
  const { results, count } = await ok(store.get('cdocs/shop.Node', { where, keys: 'A', limit: 5, count: 1 }));
  expect([results.map(({ A }) => A), count]).toEqual([expected, expected.length]);
});
