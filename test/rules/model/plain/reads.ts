/** The answers to reads, worked out from a caller's sight. A path is a list of refs that ends in a field or link. */
import { compare, fold, sumOf, unlessEmpty, wordsOf } from './values.js';

export const pathText = (path) => path.map(({ name }) => name).join('.');

const targetOf = (sight, record, { name, targets }) =>
  targets.flatMap((table) => sight[table.name]).find((other) => other['sys.ID'] === record?.[name]);

const holderOf = (sight, record, path) => path.slice(0, -1).reduce((from, ref) => targetOf(sight, from, ref), record);

const shownAt = (sight, record, path) => holderOf(sight, record, path)?.[path.at(-1).name];
const valueAt = (sight, record, path) => unlessEmpty(path.at(-1).type, shownAt(sight, record, path));

const linked = (sight, record, { table, back }) =>
  record ? sight[table.name].filter((other) => other[back.name] === record['sys.ID']) : [];

const isActive = (record) => record['sys.IsActive'];

function passes(type, value, operator, operand) {
  const equals = (other) =>
    Array.isArray(other) ? value?.length === 0 : compare(type, value, unlessEmpty(type, other)) === 0;
  if (operator === '$exists') return (value !== undefined) === operand;
  if (operator === '$eq') return equals(operand);
  if (operator === '$ne') return !equals(operand);
  if (operator === '$in') return operand.some(equals);
  if (operator === '$nin') return !operand.some(equals);
  if (value === undefined) return false;
  if (operator === '$has') return value.includes(operand);
  if (operator === '$startsWith') return fold(value).startsWith(fold(operand));
  if (operator === '$contains') return fold(value).includes(fold(operand));
  const order = compare(type, value, operand);
  return { $gt: order > 0, $gte: order >= 0, $lt: order < 0, $lte: order <= 0 }[operator];
}

function matches(sight, record, filter) {
  if (!filter) return true;
  const { operator, path, operand, parts } = filter;
  if (operator === '$and') return parts.every((part) => matches(sight, record, part));
  if (operator === '$or') return parts.some((part) => matches(sight, record, part));
  if (!parts) return passes(path.at(-1).type, valueAt(sight, record, path), operator, operand);
  const others = linked(sight, holderOf(sight, record, path), path.at(-1)).filter(isActive);
  return others.some((other) => matches(sight, other, parts[0])) === (operator === '$some');
}

function hasWords(table, record, search) {
  if (!search) return true;
  const held = table.search.flatMap(({ name }) => record[name] ?? []).flatMap(wordsOf);
  const wanted = wordsOf(search);
  return wanted.every((word, index) =>
    held.some((own) => (index < wanted.length - 1 ? own === word : own.startsWith(word))),
  );
}

export function found(sight, { table, where, search, order = [] }) {
  const sign = (left, right, { path, direction }) =>
    direction * compare(path.at(-1).type, shownAt(sight, left, path), shownAt(sight, right, path));
  return sight[table.name]
    .filter((record) => matches(sight, record, where) && hasWords(table, record, search))
    .sort((left, right) => order.reduce((result, key) => result || sign(left, right, key), 0));
}

/** `displayNames` are by user. */
export function withIncluded(sight, record, paths, displayNames) {
  const result = { ...record };
  for (const step of new Set(paths.flatMap((path) => path.slice(0, 1)))) {
    const rest = paths.filter(([first]) => first === step).map((path) => path.slice(1));
    const expand = (other) => withIncluded(sight, other, rest, displayNames);
    const id = record[step.name];
    if (step.back) {
      const others = linked(sight, record, step).filter((other) => step.isContainer || isActive(other));
      if (others.length > 0 || !step.isContainer) result[step.name] = others.map(expand);
    } else if (step.type === 'user') {
      if (id) result[step.name] = { id, displayName: displayNames[id] };
    } else if (targetOf(sight, record, step)) result[step.name] = expand(targetOf(sight, record, step));
  }
  return result;
}

const MEASURES = {
  sum: sumOf,
  avg: (type, values) => (values.length > 0 ? Number(sumOf(type, values)) / values.length : null),
  min: (type, values) => values.toSorted((left, right) => compare(type, left, right))[0] ?? null,
  max: (type, values) => values.toSorted((left, right) => compare(type, left, right)).at(-1) ?? null,
};

/** A group of a NOCASE field has its folded text. */
export function totalsOf(sight, { by, measures, ...query }) {
  function groupValue(record, { path, unit }) {
    const value = valueAt(sight, record, path);
    if (value === undefined) return null;
    if (unit) return new Date(value).toISOString().slice(0, { year: 4, month: 7, day: 10 }[unit]);
    return path.at(-1).type === 'nocase' ? fold(value) : value;
  }
  const groups = by.length === 0 ? [{ values: [], records: [] }] : [];
  const order = (left, right) =>
    left.reduce((result, value, index) => result || compare('', value ?? undefined, right[index] ?? undefined), 0);
  for (const record of found(sight, query)) {
    const values = by.map((key) => groupValue(record, key));
    const group = groups.find((other) => order(other.values, values) === 0);
    if (group) group.records.push(record);
    else groups.push({ values, records: [record] });
  }
  const measure = (records, [name, path]) => {
    const values = records.flatMap((record) => valueAt(sight, record, path) ?? []);
    return [name, { [pathText(path)]: MEASURES[name](path.at(-1).type, values) }];
  };
  return groups
    .sort((left, right) => order(left.values, right.values))
    .map(({ values, records }) => ({
      by: Object.fromEntries(by.map(({ path }, index) => [pathText(path), values[index]])),
      count: records.length,
      ...Object.fromEntries(Object.entries(measures).map((entry) => measure(records, entry))),
    }));
}
