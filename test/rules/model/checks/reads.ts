/** Random reads give what the model gives. */
import { expect } from 'vitest';
import { constraintsOf, queries } from '../generate/queries.js';
import { grantedFields } from '../plain/grants.js';
import { isGranted } from '../plain/naming.js';
import { found, pathText, totalsOf, withIncluded } from '../plain/reads.js';
import { hasHiddenParent, isHidden, shownFields } from '../plain/rules.js';
import { sightOf } from '../plain/sight.js';
import { fold } from '../plain/values.js';
import { asJson, described, expectRefusal, isRanked, listOf, unranked } from './answers.js';

/** Sends a read. Gives nothing if it is rightly refused. */
async function read({ world, note }, query, path, more = {}) {
  const { caller } = world;
  const constraints = { ...constraintsOf(query), ...more };
  const label = described(caller, path, constraints);
  const answer = await caller.client[path.startsWith('lists/') ? 'post' : 'get'](path, constraints);
  if (isGranted(world, query)) return { ...answer, label: `${label}${answer.text.slice(0, 300)}\n` };
  expectRefusal(answer, caller, 403, label);
  note('refused read');
  return undefined;
}

async function checkRecord(context, query) {
  const { sight, displayNames, note } = context;
  const answer = await read(context, query, `docs/shop.${query.table.name}/${query.id}`);
  if (!answer) return;
  const record = sight[query.table.name].find((other) => other['sys.ID'] === query.id);
  note(record ? 'record' : 'hidden record');
  if (!record) expect(answer.body.code, answer.label).toBe('record_not_found');
  else expect(answer.body, answer.label).toEqual(asJson(withIncluded(sight, record, query.include, displayNames)));
}

async function checkList(context, query) {
  const { random, sight, displayNames, note } = context;
  const { name, parent, isWDoc } = query.table;
  const route = random.pick(parent || isWDoc ? ['docs', 'lists'] : ['docs', 'lists', 'cdocs']);
  const [skip, limit] = isRanked(query) ? [0, 0] : [random.pick([0, 0, 0, 1]), random.pick([0, 0, 3])];
  const answer = await read(context, query, `${route}/shop.${name}`, { skip, limit, count: 1 });
  if (!answer) return;
  const all = listOf(sight, query, displayNames);
  expect(unranked(query, answer.body.results ?? []), answer.label).toEqual(
    all.slice(skip, limit ? skip + limit : undefined),
  );
  expect(answer.body.count, answer.label).toBe(all.length);
  if (all.length > 0 && all.length < sight[name].length) note(query.search ? 'selective search' : 'selective filter');
}

async function checkPages(context, query) {
  const limit = context.random.between(1, 3);
  const records = [];
  let label;
  for (let cursor = 'first'; cursor && records.length < 50; ) {
    const answer = await read(context, query, `docs/shop.${query.table.name}`, { limit, cursor });
    if (!answer) return;
    expect(answer.status, answer.label).toBe(200);
    records.push(...answer.body.results);
    cursor = answer.body.nextCursor;
    label ??= answer.label;
  }
  expect(unranked(query, records), label).toEqual(listOf(context.sight, query, context.displayNames));
  if (records.length > limit) context.note('several pages');
}

async function checkTotals(context, query) {
  const answer = await read(context, query, `totals/shop.${query.table.name}`);
  if (!answer) return;
  const folded = query.by.filter(({ path }) => path.at(-1).type === 'nocase').map(({ path }) => pathText(path));
  const evened = ({ by, avg = {}, ...rest }) => ({
    ...rest,
    by: Object.entries(by).map(([name, value]) => [name, value && folded.includes(name) ? fold(value) : value]),
    avg: Object.entries(avg).map(([name, value]) => [name, value && Number(value).toPrecision(12)]),
  });
  const expected = asJson(totalsOf(context.sight, query));
  expect(answer.body.results?.map(evened), answer.label).toEqual(expected.map(evened));
  if (expected.length > 1) context.note('several groups');
}

async function checkView(context, query) {
  const answer = await read(context, query, `views/shop.${query.table.name}`);
  if (!answer) return;
  const numbers = (rows) => rows?.map(({ No }) => No);
  expect(numbers(answer.body.results), answer.label).toEqual(numbers(found(context.sight, query)));
}

function noteRows(world, note) {
  for (const row of world.rows.values()) {
    const { size } = shownFields(world, row);
    if (size > 0) note(size < grantedFields(world, 'SELECT', row.table).size ? 'partly shown row' : 'shown row');
    if (!isHidden(world, row)) continue;
    note(hasHiddenParent(world, row) ? 'hidden parent' : 'hidden row');
  }
}

export async function checkReads({ schema, callers, displayNames, worldOf }, random, note) {
  for (const caller of callers) {
    const world = worldOf(caller);
    const context = { world, sight: sightOf(world), random, displayNames, note };
    const make = queries(random, world);
    noteRows(world, note);
    for (const table of schema.tables) await checkList(context, { table });
    for (let round = 0; round < 10; round++) await checkList(context, make.list(make.table()));
    for (let round = 0; round < 3; round++) {
      await checkRecord(context, make.record(make.table()));
      await checkTotals(context, make.totals(make.table()));
    }
    const searched = schema.tables.filter(({ search }) => search.length > 0);
    for (const table of random.subset(searched, 0.7)) await checkList(context, make.search(table));
    await checkPages(context, make.list(make.table()));
    await checkView(context, make.list(schema.view));
  }
}
