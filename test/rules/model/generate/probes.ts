/** Random reads on every route. A probe has its `route`, its `request` for a message, and a way to `send` it. */
import { call, sendV1, WHOLE_LOG } from '../../../v1/reports/shop.js';
import { mayFollow } from '../plain/naming.js';
import { rowsOf } from '../plain/rules.js';
import { constraintsOf, queries } from './queries.js';
import { COMPARABLE, ofType } from './types.js';

const isCDoc = ({ parent, isWDoc }) => !parent && !isWDoc;

function v2Probes(random, world, comingIds) {
  const { client } = world.caller;
  const { tables, view } = world.schema;
  const make = queries(random, world);
  const probe = (route, path, query, method = 'get') => ({
    route,
    request: [path, query],
    send: () => client[method](path, query),
  });
  const list = (route, query, more = {}, prefix = route) =>
    probe(
      route,
      `${prefix}/shop.${query.table.name}`,
      { ...constraintsOf(query), ...more },
      route === 'lists' ? 'post' : 'get',
    );
  const record = (query) => probe('record', `docs/shop.${query.table.name}/${query.id}`, constraintsOf(query));
  const searched = tables.filter(({ search }) => search.length > 0);
  return [
    ...random.times(2, 2, () => record(make.record(make.table()))),
    record({ table: make.table(), id: random.pick(comingIds) }),
    ...random.times(3, 3, () => list('docs', make.list(make.table()), { count: 1 })),
    ...random.times(2, 2, () => list('lists', make.list(make.table()))),
    list('cdocs', make.list(make.table(tables.filter(isCDoc))), { limit: 2, cursor: 'first' }),
    ...random.times(3, 3, () => list('totals', make.totals(make.table()))),
    ...random.subset(searched, 0.7).map((table) => list('search', make.search(table), {}, 'docs')),
    list('views', make.list(view), { count: 1 }),
  ];
}

function fileProbes(random, world) {
  const { client } = world.caller;
  const byId = (id) => ({ route: 'v1 file', request: id, send: () => sendV1(client, 'GET', 'blob', `/${id}`) });
  const holders = [...world.rows.values()].filter(({ File }) => File);
  const probes = holders.flatMap(({ table, File, 'sys.ID': id }) => {
    const path = `docs/shop.${table.name}/${id}/blobs/File`;
    return [{ route: 'file', request: path, send: () => client.get(path) }, byId(File)];
  });
  return random.subset(probes, 0.5);
}

function v1Probes(random, world, comingIds, asksOffset) {
  const { tables } = world.schema;
  const make = queries(random, world);
  const probe = (name, args, fields, more = {}) => {
    const body = { args, elements: [{ fields }], ...more };
    return { route: `sys.${name}`, request: body, send: () => call(world.caller.client, `q.sys.${name}`, body) };
  };
  const readable = (table, types) =>
    ofType(table.fields, types)
      .filter((field) => mayFollow(world, table, [field]))
      .map(({ name }) => name);
  const sorter = (table) => random.pick(readable(table, COMPARABLE)) ?? 'sys.ID';

  const [document, table] = [make.table(tables.filter(isCDoc)), make.table()];
  const fields = readable(document, [...COMPARABLE, 'id', 'ref', 'list']);
  const refs = document.fields
    .filter((ref) => ref.targets?.length === 1 && mayFollow(world, document, [ref, ref.targets[0].fields[0]]))
    .map(({ name, targets }) => [name, sorter(targets[0])]);
  const parts = document.links
    .filter((link) => link.isContainer && mayFollow(world, document, [link]))
    .map((link) => ({ path: link.name, fields: readable(link.table, COMPARABLE) }));
  const collection = { elements: [{ fields, refs }, ...parts], orderBy: [{ field: sorter(document) }] };
  const Query = `SELECT * FROM shop.${table.name} WHERE ${sorter(table)} IS ${random.pick(['', 'NOT '])}NULL ORDER BY ${sorter(table)}`;
  const ids = [...random.times(2, 2, () => random.pick(rowsOf(world, document))['sys.ID']), random.pick(comingIds)];
  return [
    probe('Collection', { Schema: `shop.${document.name}` }, fields, collection),
    ...ids.map((ID) => probe('GetCDoc', { ID }, ['Result'])),
    probe('SqlQuery', { Query }, ['Result']),
    probe('State', { After: 0 }, asksOffset ? ['State', 'MaxRelevantOffset'] : ['State']),
    probe('Journal', WHOLE_LOG, ['Offset', 'EventTime', 'Event']),
  ];
}

/** `comingIds` are those that new records will get. With `asksOffset`, a probe asks for that of the last change. */
export const randomProbes = (random, world, comingIds, asksOffset) => [
  ...v2Probes(random, world, comingIds),
  ...fileProbes(random, world),
  ...v1Probes(random, world, comingIds, asksOffset),
];
