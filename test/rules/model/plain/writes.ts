/**
 * What a write does. A change has `op`, `table`, `id` and `fields`; the `id` of a creation is its raw ID.
 * The order in which several faults are found is not specified, so the model gives all that apply.
 */
import { isDeepStrictEqual } from 'node:util';
import { grantsOf, namesIn } from './grants.js';
import { isHidden, meets, shownFields } from './rules.js';
import { dayOf, NOW, unlessEmpty } from './values.js';

export const STATUSES = {
  required: 400,
  invalid_reference: 400,
  not_granted: 403,
  rule_not_met: 403,
  record_not_found: 404,
};

const OPERATIONS = { create: 'INSERT', update: 'UPDATE', activate: 'ACTIVATE', deactivate: 'DEACTIVATE' };

const withRow = (world, row) => ({ ...world, rows: new Map(world.rows).set(row['sys.ID'], row) });

function newRow({ caller }, table, id) {
  const byServer = { user: caller.user, date: dayOf(NOW), timestamp: NOW };
  const defaults = table.fields.map((field) => [field.name, field.isServerSet ? byServer[field.type] : field.default]);
  return { ...Object.fromEntries(defaults), table, 'sys.ID': id, 'sys.IsActive': true };
}

const storedValue = (value) => (value === null || value === '' ? undefined : value);

function changed(row, { op, fields }) {
  const given = Object.entries(fields).map(([name, value]) => [name, storedValue(value)]);
  const activity = op.endsWith('activate') && { 'sys.IsActive': op === 'activate' };
  return { ...row, ...Object.fromEntries(given), ...activity };
}

/** A field that the caller may read, and that has the stored value, counts as not sent. */
function writtenFields(world, before, { table, fields }) {
  const shown = before ? shownFields(world, before) : new Set();
  const isKept = (name) => shown.has(name) && isDeepStrictEqual(before[name], storedValue(fields[name]));
  return table.fields.filter(({ name }) => name in fields && !isKept(name));
}

/** Whether the grant admits a change, which turns `before` into `after`. A new or moved row does not admit itself. */
function admits({ where, check }, { op, table, id }, world, before, after) {
  if (op === 'create') return meets(world, after, where) && meets(world, after, check);
  if (!meets(world, before, where)) return false;
  if (op !== 'update') return true;
  const isMoved = table.fields.some(
    ({ name, targets, type }) => (targets || type === 'blob') && before[name] !== after[name],
  );
  const later = { ...world, rows: new Map(world.rows).set(id, after) };
  return [later, ...(isMoved ? [world] : [])].every((state) => meets(state, after, check ?? where));
}

function tryChange(world, change, created) {
  const { op, table, id } = change;
  const grants = grantsOf(world, OPERATIONS[op], table);
  const stored = op === 'create' ? undefined : world.rows.get(id);
  const before = stored && !isHidden(world, stored) ? stored : undefined;
  const written = writtenFields(world, before, change);
  const covers = (names) => names.size > 0 && written.every(({ name }) => names.has(name));
  const granted = namesIn(grants);
  const faults = covers(granted) ? [] : ['not_granted'];
  if (op !== 'create' && !before) return { faults: [...faults, 'record_not_found'] };

  const after = changed(before ?? newRow(world, table, id), change);
  const isTarget = (target) =>
    created.has(target) || (world.rows.has(target) && !isHidden(world, world.rows.get(target)));
  if (written.some(({ name, targets }) => targets && after[name] && !isTarget(after[name])))
    faults.push('invalid_reference');
  for (const { name, type, isRequired } of table.fields) {
    if (!isRequired || unlessEmpty(type, after[name]) !== undefined) continue;
    faults.push('required', ...(granted.has(name) ? [] : ['not_granted']));
  }
  if (table.parent && !world.rows.has(after['sys.ParentID'])) return { faults };
  if (!covers(namesIn(grants.filter((grant) => admits(grant, change, world, before, after)))))
    faults.push('rule_not_met');
  return { faults, after };
}

function withStoredIds(change, newIDs) {
  const isRef = (name) => change.table.fields.some((field) => field.name === name && field.targets);
  const fields = Object.entries(change.fields).map(([name, value]) => [name, (isRef(name) && newIDs[value]) || value]);
  return { ...change, id: newIDs[change.id] ?? change.id, fields: Object.fromEntries(fields) };
}

/** The `faults` of these changes, each tested against what the earlier ones left, and the `rows` after them. */
export function tryChanges(start, changes, newIDs = {}) {
  let world = start;
  const faults = [];
  const created = new Set();
  for (const change of changes.map((raw) => withStoredIds(raw, newIDs))) {
    const outcome = tryChange(world, change, created);
    faults.push(...outcome.faults);
    if (outcome.after) world = withRow(world, outcome.after);
    if (change.op === 'create') created.add(change.id);
  }
  return { faults, rows: world.rows };
}
