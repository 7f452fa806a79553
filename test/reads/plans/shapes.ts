/** Every shape of read, with the answer that it must give in a large workspace. */
import { ok } from '../../support/client.js';
import { askSql, call, rowsOf } from '../../v1/reports/shop.js';
import { MODEL } from './orders.js';

/** The most rows that a read may look at, if its form alone decides its index, and if indexes have to be tried. */
const DIRECT = 130;
const TRIED = 1400;

const TESTS = {
  $eq: (value, given) => value === (given ?? undefined),
  $ne: (value, given) => value !== given,
  $in: (value, given) => given.includes(value ?? null),
  $gt: (value, given) => value > given,
  $gte: (value, given) => value >= given,
  $lt: (value, given) => value < given,
  $exists: (value, given) => (value !== undefined) === given,
};

function matches(row, where) {
  return Object.entries(where).every(([name, test]) => {
    if (name === '$or') return test.some((part) => matches(row, part));
    const tests = Object.entries(test?.constructor === Object ? test : { $eq: test });
    return tests.every(([operator, given]) => TESTS[operator](row[name], given));
  });
}

function expectedOf(rows, { where = {}, order = '', skip = 0, limit = undefined }) {
  const sorts = order.split(',').map((sort) => [sort.replace('-', '').replace('id', 'No'), sort[0] === '-' ? -1 : 1]);
  const sign = (left = -1, right = -1) => Number(left > right) - Number(left < right);
  const compare = (left, right) => sorts.reduce((by, [name, way]) => by || way * sign(left[name], right[name]), 0);
  const found = rows.filter((row) => matches(row, where)).sort(compare);
  return { numbers: found.slice(skip, limit && skip + limit).map(({ No }) => No), count: found.length };
}

/** `query` may be a function of the workspace. The model knows a region by its name. */
function list(most, query, { path = 'cdocs/shop.Order', rows = MODEL, model = query } = {}) {
  const { numbers, count } = expectedOf(rows, model);
  const queryFor = (store) => ({ keys: 'No', ...(typeof query === 'function' ? query(store) : query) });
  return {
    most,
    expected: { numbers, count: model.count && count },
    async send(store) {
      const body = await ok(store.get(path, queryFor(store)));
      return { numbers: body.results.map(({ No }) => No), count: body.count };
    },
  };
}

/** The first three pages. */
function pages(most, query, { path = 'cdocs/shop.Order', rows = MODEL } = {}) {
  return {
    most: 3 * most,
    expected: expectedOf(rows, { ...query, limit: 3 * query.limit }).numbers,
    async send(store) {
      const numbers = [];
      for (let [page, cursor] = [0, 'first']; page < 3 && cursor; page++) {
        const { results, nextCursor } = await ok(store.get(path, { ...query, keys: 'No', cursor }));
        numbers.push(...results.map(({ No }) => No));
        cursor = nextCursor;
      }
      return numbers;
    },
  };
}

function inRegion(most, regions, where, more) {
  const query = (store) => ({ where: { Region: { $in: regions.map((at) => store.regions[at]) }, ...where }, ...more });
  const model = { where: { 'Region.Name': { $in: regions.map((at) => `region ${at}`) }, ...where }, ...more };
  return list(most, query, { model });
}

const ZEROED = MODEL.map((row) => ({ ...row, Points: row.Points ?? 0 }));

function collection(most, model, body) {
  return {
    most,
    expected: expectedOf(ZEROED, model).numbers,
    async send(store) {
      const elements = [{ fields: ['No', 'Points', 'Day'], refs: [['Customer', 'Name']] }];
      const rows = await rowsOf(call(store, 'q.sys.Collection', { args: { Schema: 'shop.Order' }, elements, ...body }));
      return rows.map(([[[No]]]) => No);
    },
  };
}

const filter = (expr, field, value) => ({ filters: [{ expr, args: { field, value } }] });
const view = (parts) => ({
  path: 'views/shop.Orders',
  rows: parts.flatMap((Part) => MODEL.filter((row) => row.Part === Part)),
});
const range = (from, count) => Array.from({ length: count }, (_, index) => from + index);

export const SHAPES = {
  'the first page': list(DIRECT, { limit: 20 }),
  'the last page': list(DIRECT, { order: '-id', limit: 20 }),
  'an equality': list(DIRECT, { where: { Day: 590 } }),
  'an equality, with a limit': list(DIRECT, { where: { Day: 590 }, limit: 5 }),
  'an equality, counted': list(DIRECT, { where: { Day: 590 }, count: 1 }),
  'an equality, in another order': list(TRIED, { where: { Day: 590 }, order: '-Price', limit: 5 }),
  'an equality, and a field without an index': list(DIRECT, { where: { Day: 590, Note: 'note 1' } }),
  'an equality that many rows meet': list(DIRECT, { where: { Status: 'open' }, skip: 20, limit: 20 }),
  'an equality that many rows meet, newest first': list(DIRECT, { where: { Status: 'done' }, order: '-id', limit: 20 }),
  'an equality that many rows meet, by pages': pages(DIRECT, { where: { Status: 'open' }, limit: 20 }),
  'an equality that no row meets': list(DIRECT, { where: { Status: 'lost' }, limit: 20 }),
  'a wide equality and a narrow one': list(TRIED, { where: { Status: 'open', Day: 590 }, limit: 20 }),
  'a narrow equality and a wide one': list(TRIED, { where: { Status: 'stuck', Late: false }, limit: 20 }),
  'a truth value': list(DIRECT, { where: { Late: true } }),
  'a unique field': list(DIRECT, { where: { Code: 'code 5900' } }),
  'an unset field': list(DIRECT, { where: { Points: null }, limit: 20 }),
  '$exists: false': list(DIRECT, { where: { Points: { $exists: false } } }),
  'an unset ref': list(DIRECT, { where: { Customer: null } }, { rows: [] }),
  $ne: list(TRIED, { where: { Late: { $ne: false } }, limit: 20 }),
  $in: list(DIRECT, { where: { Day: { $in: [590, 3, 400, 3] } } }),
  '$in with null': list(DIRECT, { where: { Points: { $in: [null, 5900] } } }),
  '$in, counted': list(DIRECT, { where: { Day: { $in: [590, 3] } }, limit: 5, count: 1 }),
  '$in that many rows meet': list(DIRECT, { where: { Status: { $in: ['sent', 'open'] } }, limit: 20 }),
  '$in, by pages': pages(DIRECT, { where: { Status: { $in: ['sent', 'open'] } }, limit: 20 }),
  '$in, by pages in its own order': pages(DIRECT, {
    where: { Status: { $in: ['done', 'open', 'stuck'] } },
    order: '-Status',
    limit: 20,
  }),
  'a long $in, in its own order': list(DIRECT, { where: { Day: { $in: range(100, 400) } }, order: 'Day', limit: 20 }),
  '$or of one field': list(DIRECT, { where: { $or: [{ Day: 590 }, { Day: 3 }] } }),
  '$or of several fields': list(DIRECT, {
    where: { $or: [{ Day: 599 }, { Status: 'stuck' }, { Price: 7 }] },
    count: 1,
  }),
  '$or that many rows meet': list(DIRECT, { where: { $or: [{ Day: 590 }, { Status: 'open' }] }, limit: 20 }),
  '$or of ranges': list(TRIED, { where: { $or: [{ Day: { $gt: 597 } }, { Price: { $lt: 5 } }] }, limit: 50 }),
  '$or through a ref': list(TRIED, { where: { $or: [{ Day: 590 }, { 'Customer.Name': 'name 2900' }] } }),
  'a range': list(TRIED, { where: { Day: { $gte: 580, $lt: 583 } } }),
  'a range, with a limit': list(TRIED, { where: { Day: { $gte: 580, $lt: 583 } }, limit: 5 }),
  'a range, counted': list(TRIED, { where: { Price: { $gte: 100, $lt: 130 } }, limit: 5, count: 1 }),
  'a range, in its own order': list(DIRECT, { where: { Price: { $gte: 100 } }, order: 'Price', limit: 20 }),
  'a range, descending': list(DIRECT, { where: { Day: { $lt: 300 } }, order: '-Day', limit: 20 }),
  'a range, by pages': pages(DIRECT, { where: { Day: { $gte: 300 } }, order: 'Day', limit: 15 }),
  'an open range that few rows meet': list(TRIED, { where: { Day: { $gt: 596 } }, limit: 20 }),
  'an open range that most rows meet': list(TRIED, { where: { Price: { $gt: 100 } }, limit: 20 }),
  'an open range that most rows meet, by pages': pages(TRIED, { where: { Price: { $gt: 100 } }, limit: 20 }),
  'a wide range and a narrow one': list(TRIED, { where: { Day: { $gt: 3 }, Price: { $lt: 9 } }, limit: 20 }),
  'an order': list(DIRECT, { order: 'Price', limit: 20 }),
  'a descending order, by pages': pages(DIRECT, { order: '-Day', limit: 15 }),
  'an order that starts with unset values, by pages': pages(DIRECT, { order: 'Points', limit: 3 }),
  'a ref': inRegion(DIRECT, [2], {}, { limit: 20 }),
  'both fields of an index': inRegion(TRIED, [2], { Day: 590 }, {}),
  'one field of an index, and a range of the next': inRegion(
    DIRECT,
    [2],
    { Day: { $gt: 500 } },
    { order: 'Day', limit: 20 },
  ),
  'one field of an index, in the order of the next': inRegion(DIRECT, [0], {}, { order: '-Day', limit: 20 }),
  'a list for one field of an index, in the order of the next': inRegion(
    DIRECT,
    [0, 1],
    {},
    { order: '-Day', limit: 20 },
  ),
  'an equality through a ref': list(DIRECT, { where: { 'Customer.Name': 'name 2900' } }),
  'an equality through a ref, counted': list(DIRECT, { where: { 'Customer.Name': 'name 2900' }, limit: 1, count: 1 }),
  '$in through a ref': list(DIRECT, { where: { 'Customer.Name': { $in: ['name 2900', 'name 7'] } }, limit: 20 }),
  'a range through a ref': list(TRIED, { where: { 'Customer.Age': { $gte: 1500, $lt: 1510 } } }),
  'an open range through a ref that most rows meet': list(TRIED, { where: { 'Customer.Age': { $gt: 2 } }, limit: 20 }),
  'a ref that many rows share': list(TRIED, { where: { 'Region.Name': 'region 2' }, limit: 20 }),
  'a ref that many rows share, by pages': pages(TRIED, { where: { 'Region.Name': 'region 2' }, limit: 20 }),
  'a ref with several targets': list(DIRECT, { where: { 'Payer.Name': 'name 2499' } }),
  'two refs in a row': list(TRIED, { where: { 'Customer.Region.Name': 'region 2', 'Customer.Age': 2900 } }),
  'a partition of a view': list(DIRECT, { where: { Part: 2 }, limit: 20 }, view([2])),
  'a range of a view': list(DIRECT, { where: { Part: 2, No: { $gt: 5900 } }, count: 1 }, view([2])),
  'a view, descending': list(DIRECT, { where: { Part: 1 }, order: '-No', limit: 20 }, view([1])),
  'partitions of a view, by pages': pages(DIRECT, { where: { Part: { $in: [2, 0] } }, limit: 20 }, view([2, 0])),
  'an equality of v1': collection(DIRECT, { where: { Day: 590 } }, filter('eq', 'Day', 590)),
  'zero in v1': collection(DIRECT, { where: { Points: 0 } }, filter('eq', 'Points', 0)),
  'a range of v1': collection(TRIED, { where: { Points: { $gt: 5980 } } }, filter('gt', 'Points', 5980)),
  'a range of v1 around zero': collection(TRIED, { where: { Points: { $lt: 9 } } }, filter('lt', 'Points', 9)),
  'an order of v1': collection(DIRECT, { order: 'Points', limit: 20 }, { orderBy: [{ field: 'Points' }], count: 20 }),
  'a ref in v1': collection(DIRECT, { where: { 'Customer.Age': 2900 } }, filter('eq', 'Customer/Name', 'name 2900')),
  'sys.SqlQuery': {
    most: DIRECT,
    expected: 10,
    send: async (store) => (await rowsOf(askSql(store, 'SELECT No FROM shop.Order WHERE Day = 590'))).length,
  },
  'records by their IDs, with a container and refs': {
    most: DIRECT,
    expected: range(5900, 10).map((No) => [No, `name ${Math.floor(No / 2)}`, `name ${Math.floor(No / 2)}`, No]),
    async send(store) {
      const ids = (await store.list('shop.Order', { where: { Day: 590 }, keys: 'id' })).map(({ id }) => id);
      const orders = await store.list('shop.Order', { where: { id: { $in: ids } }, include: 'Lines,Customer,Payer' });
      const one = ids[0] && (await store.read('shop.Order', ids[0], { include: 'Lines' }));
      return orders.map(({ No, Customer, Payer, Lines }, at) => [
        No,
        Customer.Name,
        Payer.Name,
        (at ? Lines : one.Lines)[0].Qty,
      ]);
    },
  },
  'many included refs and containers': {
    most: TRIED,
    expected: 300,
    send: async (store) =>
      (await store.list('shop.Order', { order: '-id', limit: 300, include: 'Lines,Customer' })).length,
  },
  'a list that is streamed': list(2 * TRIED, { where: { Status: 'open' } }),
};
