/** Random changes. Most are of a kind that the caller may make, so that the rules decide. */
import { isDeepStrictEqual } from 'node:util';
import { grantsOf } from '../plain/grants.js';
import { isHidden, meets, rowsOf, shownFields } from '../plain/rules.js';
import { tryChanges } from '../plain/writes.js';
import { TYPES } from './types.js';

export const MISSING_ID = 999_999;

export const writableFields = (table) =>
  table.fields.filter(({ isSystem, computed, type }) => !isSystem && !computed && type !== 'blob');

function someId(random, world, tables) {
  if (!world.isUnbound && random.chance(0.03)) return MISSING_ID;
  const rows = tables.flatMap((table) => rowsOf(world, table));
  const visible = rows.filter((row) => !isHidden(world, row));
  return ((random.chance(0.8) && random.pick(visible)) || random.pick(rows))?.['sys.ID'];
}

export function randomValue(random, world, { type, targets, isRequired, isSystem }) {
  const mayBeEmpty = !isSystem && (!isRequired || !world.isUnbound) && random.chance(0.06);
  if (targets) return mayBeEmpty ? 0 : (someId(random, world, targets) ?? 0);
  if (type === 'user') return random.pick([...world.users, world.caller.user ?? world.users[0]]);
  return mayBeEmpty && (type === 'text' || type === 'nocase') ? '' : random.pick(TYPES[type].values);
}

function likelyFields(random, world, operation, table, row = undefined) {
  const grants = grantsOf(world, operation, table).filter(({ where }) => !row || meets(world, row, where));
  const names = random.chance(0.9) ? random.subset(grants, 0.8).flatMap((grant) => grant.names) : [];
  const likely = writableFields(table).filter(({ name }) => names.includes(name));
  return likely.length > 0 ? likely : writableFields(table);
}

export function randomCreation(random, world, table, id) {
  const likely = likelyFields(random, world, 'INSERT', table);
  const sent = likely.filter(({ isRequired }) => random.chance(isRequired ? 0.98 : 0.75));
  const parent = table.fields.filter(({ name }) => name === 'sys.ParentID');
  const entries = [...(sent.length > 0 ? sent : likely), ...parent].map((field) => [
    field.name,
    randomValue(random, world, field),
  ]);
  return { op: 'create', table, id, fields: Object.fromEntries(entries) };
}

/** Changes at least one of the `candidates`. */
export function randomUpdate(random, world, table, id, candidates) {
  const row = world.rows.get(id) ?? {};
  const entry = (field) => [field.name, random.chance(0.15) ? null : randomValue(random, world, field)];
  const differs = ([name, value]) => !isDeepStrictEqual(row[name] || null, value || null);
  const entries = random.oneOf([
    1,
    () => [random.times(1, 3, () => entry(random.pick(candidates)))].find((all) => [...new Map(all)].some(differs)),
  ]);
  return { op: 'update', table, id, fields: Object.fromEntries(entries) };
}

export function activationOf(world, table, id) {
  return { op: world.rows.get(id)?.['sys.IsActive'] === false ? 'activate' : 'deactivate', table, id, fields: {} };
}

function randomChange(random, world, rawId) {
  const table = random.pick(world.schema.tables);
  if (random.chance(0.35)) return randomCreation(random, world, table, rawId);
  const id = someId(random, world, [table]);
  if (random.chance(0.25)) return activationOf(world, table, id);
  return randomUpdate(random, world, table, id, likelyFields(random, world, 'UPDATE', table, world.rows.get(id)));
}

/** Whether the earlier changes of a batch have left the caller's sight of the records that this one names. */
function isSeenAlike(start, world, { id, fields }) {
  const seen = (state, row) => [isHidden(state, row), shownFields(state, row)];
  return [id, ...Object.values(fields)]
    .filter((named) => start.rows.has(named))
    .every((named) => isDeepStrictEqual(seen(start, start.rows.get(named)), seen(world, world.rows.get(named))));
}

/** Changes of different records. All but the last pass, so that each may be the one that decides. */
export function randomChanges(random, start, count) {
  const changes = [];
  let world = start;
  for (let attempt = 0; attempt < 40 && changes.length < count; attempt++) {
    const change = randomChange(random, world, changes.length + 1);
    if (changes.some(({ id }) => id === change.id) || !isSeenAlike(start, world, change)) continue;
    const { faults, rows } = tryChanges(start, [...changes, change]);
    const mayFail = !start.isUnbound && changes.length === count - 1 && random.chance(0.6);
    if (faults.length > 0 && !mayFail) continue;
    changes.push(change);
    world = { ...world, rows };
  }
  return changes;
}

/** Fills each table. */
export function firstChanges(random, start) {
  const changes = [];
  let world = start;
  function add(make) {
    const passing = () => [make()].find((change) => tryChanges(world, [change]).faults.length === 0);
    changes.push(random.oneOf([1, passing]));
    world = { ...world, rows: tryChanges(world, changes.slice(-1)).rows };
  }
  for (const table of start.schema.tables) {
    random.times(6, 10, () => add(() => randomCreation(random, world, table, changes.length + 1)));
  }
  return changes;
}

/** Fills the refs that had no targets at first, and deactivates some records. */
export function secondChanges(random, world) {
  return [...world.rows.values()].flatMap((row) => {
    const { table, 'sys.ID': id } = row;
    if (random.chance(0.15)) return activationOf(world, table, id);
    const empty = table.fields.filter(({ name, targets }) => targets && row[name] === 0);
    return empty.length > 0 ? randomUpdate(random, world, table, id, empty) : [];
  });
}
