/** Random reads, most of which name only what the caller is granted, and their form in a request. */
import { mayFollow, mayInclude } from '../plain/naming.js';
import { pathText } from '../plain/reads.js';
import { rowsOf } from '../plain/rules.js';
import { randomValue } from './changes.js';
import { COMPARABLE, INTEGERS, NUMBERS, ofType } from './types.js';

const SORTABLE = [...COMPARABLE, 'ref', 'id'];
const SEARCHES = ['red', 'RÉD', 're', 'f', 'fox', 'fox red', 'red, fo', 'еж', '10', '"o" x', 'open', 'closed red'];
const PARTS = ['r', 'RE', 'ed f', 'fox', 'ё', '%', '_', "'"];

export function queries(random, world) {
  /** Gives up on a path that is not granted, but for a few. */
  function pathTo(start, ends, isAllowed = mayFollow) {
    for (let attempt = 0; attempt < 8; attempt++) {
      const path = [];
      let table = start;
      while (path.length < 2 && random.chance(0.3)) {
        const ref = random.pick(table.fields.filter(({ targets }) => targets?.length === 1));
        if (!ref) break;
        path.push(ref);
        [table] = ref.targets;
      }
      path.push(random.pick(ends(table)));
      if (path.at(-1) && (isAllowed(world, start, path) || random.chance(0.02))) return path;
    }
    return undefined;
  }
  const fieldPath = (start, types) =>
    pathTo(start, ({ fields }) => ofType(fields, types).filter(({ isKey }) => !isKey));

  function test(path) {
    const field = path.at(-1);
    const value = () => (field.type === 'id' ? random.pick([...world.rows.keys()]) : randomValue(random, world, field));
    const nullable = () => (random.chance(0.2) ? null : value());
    const made = (operators, operand) => ({ path, operator: random.pick(operators), operand });
    const exists = [1, () => made(['$exists'], random.chance(0.6))];
    if (field.type === 'list') {
      const has = () => made(['$has'], random.pick(['red', 'fox', 'Ёж']));
      return random.oneOf(exists, [3, has], [1, () => made(['$eq', '$ne'], random.pick([null, []]))]);
    }
    const isFilled = ({ operand }) => operand !== '' && !(field.targets && operand === 0);
    return random.oneOf(
      exists,
      [3, () => made(['$eq', '$ne'], nullable())],
      [2, () => made(['$in', '$nin'], random.times(0, 4, nullable))],
      [3, () => [made(['$gt', '$gte', '$lt', '$lte'], value())].find(isFilled)],
      [['text', 'nocase'].includes(field.type) ? 6 : 0, () => made(['$startsWith', '$contains'], random.pick(PARTS))],
    );
  }

  function filter(table, level) {
    if (level > 0 && random.chance(0.3)) {
      const parts = random.times(2, 3, () => filter(table, level - 1)).filter(Boolean);
      if (parts.length > 0) return { operator: random.pick(['$and', '$or', '$or']), parts };
    }
    const link = level > 0 && random.chance(0.4) && pathTo(table, ({ links }) => links);
    if (link) {
      const parts = random.chance(0.7) ? [filter(link.at(-1).table, level - 1)] : [];
      return { operator: random.pick(['$some', '$some', '$none']), path: link, parts };
    }
    const path = fieldPath(table, [...SORTABLE, 'list']);
    return path && test(path);
  }

  function include(table) {
    const ends = ({ fields, links }) => [...ofType(fields, ['ref', 'user']), ...links];
    const path = pathTo(table, ends, mayInclude);
    const further = path?.at(-1).back && random.chance(0.3) && pathTo(path.at(-1).table, ends, mayInclude);
    const whole = further ? [...path, ...further] : path;
    // A ref of whose tables only some are granted is refused just where it leads into another.
    const isMixed = ({ targets = [] }) => new Set(targets.map((target) => mayFollow(world, target, []))).size > 1;
    return whole?.some((step) => step.isSystem || isMixed(step)) ? undefined : whole;
  }

  function paths(most, make) {
    const made = random.times(0, most, make).filter(Boolean);
    return [...new Map(made.map((path) => [pathText(path), path])).values()];
  }

  const selection = (table) => ({
    table,
    where: random.chance(0.7) ? filter(table, 2) : undefined,
    search: table.search.length > 0 && random.chance(0.2) ? random.pick(SEARCHES) : undefined,
  });

  function list(table) {
    const order = paths(2, () => fieldPath(table, SORTABLE)).map((path) => ({ path, direction: random.pick([1, -1]) }));
    return { ...selection(table), order, include: table.source ? [] : paths(2, () => include(table)) };
  }

  function totals(table) {
    const unitOf = ({ type }) =>
      ['date', 'timestamp'].includes(type) ? random.pick(['', 'year', 'month', 'day']) : '';
    const by = paths(2, () => fieldPath(table, SORTABLE)).map((path) => ({ path, unit: unitOf(path.at(-1)) }));
    // The sum of calculated floats depends on the order of adding.
    const addable = ({ fields }) =>
      ofType(fields, NUMBERS).filter(({ computed, type }) => !computed || INTEGERS.includes(type));
    const pathFor = (name) =>
      name === 'sum' || name === 'avg' ? pathTo(table, addable) : fieldPath(table, [...NUMBERS, 'date', 'timestamp']);
    const measures = random.subset(['sum', 'avg', 'min', 'max'], 0.6).map((name) => [name, pathFor(name)]);
    return { ...selection(table), by, measures: Object.fromEntries(measures.filter(([, path]) => path)) };
  }

  return {
    list,
    totals,
    search: (table) => ({ table, search: random.pick(SEARCHES) }),
    record: (table) => ({
      table,
      id: random.pick(rowsOf(world, table))['sys.ID'],
      include: paths(3, () => include(table)),
    }),
    /** Most often one that the caller may read. */
    table(tables = world.schema.tables) {
      const readable = tables.filter((table) => mayFollow(world, table, []));
      return (random.chance(0.95) && random.pick(readable)) || random.pick(tables);
    },
  };
}

function whereOf({ operator, path, operand, parts }) {
  if (!path) return { [operator]: parts.map(whereOf) };
  if (parts) return { [pathText(path)]: { [operator]: parts[0] ? whereOf(parts[0]) : {} } };
  return { [pathText(path)]: { [operator]: operand } };
}

export function constraintsOf({ table, where, search, order = [], include = [], by = [], measures = {} }) {
  const constraints = {
    where: table.source ? { Part: 1, ...(where && whereOf(where)) } : where && whereOf(where),
    search,
    order: order.map(({ path, direction }) => (direction < 0 ? '-' : '') + pathText(path)).join(),
    include: include.map(pathText).join(),
    by: by.map(({ path, unit }) => pathText(path) + (unit && `:${unit}`)).join(),
    ...Object.fromEntries(Object.entries(measures).map(([name, path]) => [name, pathText(path)])),
  };
  return Object.fromEntries(Object.entries(constraints).filter(([, value]) => value));
}
