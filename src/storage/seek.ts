/** What one index can do for a selection: which conditions it answers, and how much of the order it gives. */

import type { Value } from '../model/app.js';
import { compareValues } from '../model/values.js';
import type { WordQuery } from './full-text.js';
import { keyText } from './relation.js';
import type { Condition, Operand, Sort } from './select.js';
import { admits, type Test } from './simplify.js';
import type { SqlColumn, SqlIndex, SqlTable } from './sql-table.js';

/** The most combinations of values that the lists of one seek may stand for. */
const MAX_COMBINATIONS = 1000;
const BOUNDS: readonly string[] = ['<', '<=', '>', '>='];

/** Holds a column of an index to one value at a time. */
export type Pin = { readonly column: SqlColumn } & (
  | { readonly kind: 'value'; readonly value: Value }
  | { readonly kind: 'unset' }
  | { readonly kind: 'list'; readonly values: readonly Value[] }
  /** The IDs of the records that these paths find. */
  | { readonly kind: 'targets'; readonly paths: readonly Path[] }
);

/** One range of an index, or one for each value of its lists. */
export interface Seek {
  readonly index: SqlIndex;
  /** For the first columns of the index. */
  readonly pins: readonly Pin[];
  /** On the column after those. */
  readonly bounds: readonly Condition[];
  /** What is left to test on each row. */
  readonly filter: readonly Condition[];
  /** The selection's order, without what is the same for all rows of the seek. */
  readonly order: readonly Sort[];
  /** The same for the rows of one range. */
  readonly rangeOrder: readonly Sort[];
  /** How many sorts of `rangeOrder` the index gives; infinite if all. */
  readonly sorted: number;
  /** If set, the rows come from the full-text index instead. */
  readonly words?: { readonly wsid: number; readonly query: WordQuery };
}

/** A way to the rows of a selection: they are those of all its seeks. */
export interface Path {
  readonly table: SqlTable;
  readonly seeks: readonly Seek[];
  /** The conditions that narrow down what it reads. */
  readonly used: ReadonlySet<Condition>;
  /** For a pin: the column that has the IDs, if those are not the rows' own. */
  readonly gives?: SqlColumn | undefined;
}

/** A ref, or the ID, that must be among the IDs which some paths give, for the sake of some conditions. */
export interface RefPin {
  readonly ref: string;
  readonly paths: readonly Path[];
  readonly conditions: readonly Condition[];
}

export const isPlural = (pin: Pin): boolean => pin.kind === 'list' || pin.kind === 'targets';

function nameOf(operand: Operand): string | undefined {
  if (operand.kind === 'column') return operand.name;
  return operand.kind === 'rank' || operand.kind === 'fallback' ? nameOf(operand.of) : undefined;
}

export function testsOf(name: string, conditions: readonly Condition[]): Test[] {
  return conditions.filter(
    (part): part is Test => 'operand' in part && part.operand.kind === 'column' && part.operand.name === name,
  );
}

/** The values that pass all the tests of a column, if one of them says which there can be. */
export function valuesOf(tests: readonly Test[]): (Value | undefined)[] | undefined {
  let naming: Test | undefined;
  let named: readonly (Value | undefined)[] | undefined;
  for (const test of tests) {
    let values: readonly (Value | undefined)[] | undefined;
    if (test.kind === 'unset') values = [undefined];
    else if (test.kind === 'in') values = test.values;
    else if (test.kind === 'compare' && test.operator === '=') values = [test.value];
    if (values && (!named || values.length < named.length)) [naming, named] = [test, values];
  }
  if (named && named.length > 1)
    named = [...new Map(named.map((value) => [keyText([value as Value]), value])).values()];
  return named?.filter((value) => tests.every((test) => test === naming || admits(test, value)));
}

/** The tightest lower and upper bound. They imply the others, of which a database might start from any. */
function tightest(ranges: readonly Test[]): Condition[] {
  const bounds = ['>', '<'].flatMap((side) => {
    const sign = side === '>' ? -1 : 1;
    const onSide = ranges.flatMap((test) => (test.kind === 'compare' && test.operator[0] === side ? [test] : []));
    onSide.sort((a, b) => sign * compareValues(a.value, b.value) || a.operator.length - b.operator.length);
    return onSide.slice(0, 1);
  });
  return bounds.length > 0 ? bounds : ranges.slice(0, 1);
}

function orderWithin(
  { columns }: SqlIndex,
  pins: readonly Pin[],
  isBounded: boolean,
  wanted: readonly Sort[],
): Pick<Seek, 'order' | 'rangeOrder' | 'sorted'> {
  const order: Sort[] = [];
  const rangeOrder: Sort[] = [];
  for (const given of wanted) {
    const { operand } = given;
    const name = nameOf(operand);
    const pin = pins.find(({ column }) => column.name === name);
    if (pin && !isPlural(pin)) continue;
    const isSet = pin !== undefined || (isBounded && columns[pins.length]?.name === name);
    const sort = isSet && operand.kind === 'fallback' ? { ...given, operand: operand.of } : given;
    order.push(sort);
    if (!pin) rangeOrder.push(sort);
  }
  const firstMiss = rangeOrder.findIndex(
    ({ operand, descending }, at) =>
      operand.kind !== 'column' ||
      operand.name !== columns[pins.length + at]?.name ||
      !descending !== !rangeOrder[0]?.descending,
  );
  return { order, rangeOrder, sorted: firstMiss < 0 ? Number.POSITIVE_INFINITY : firstMiss };
}

/** The path through one index to the rows that meet all the conditions. It has no seek if they exclude each other. */
export function pathThrough(
  table: SqlTable,
  index: SqlIndex,
  conditions: readonly Condition[],
  order: readonly Sort[],
  refPin?: RefPin,
): Path {
  const used = new Set<Condition>();
  const pins: Pin[] = [];
  let bounds: Condition[] = [];
  let combinations = 1;
  for (const column of index.columns) {
    const tests = testsOf(column.name, conditions);
    const values = valuesOf(tests);
    if (values?.length === 0) return { table, seeks: [], used: new Set(conditions) };
    if (values && combinations * values.length <= MAX_COMBINATIONS) {
      const [value] = values;
      if (values.length > 1) pins.push({ column, kind: 'list', values: values as Value[] });
      else pins.push(value === undefined ? { column, kind: 'unset' } : { column, kind: 'value', value });
      combinations *= values.length;
      for (const test of tests) used.add(test);
    } else if (refPin?.ref === column.name && combinations === 1) {
      pins.push({ column, kind: 'targets', paths: refPin.paths });
      combinations = MAX_COMBINATIONS;
      for (const condition of refPin.conditions) used.add(condition);
    } else {
      const ranges = tests.filter(
        (test) => test.kind === 'set' || (test.kind === 'compare' && BOUNDS.includes(test.operator)),
      );
      bounds = tightest(ranges);
      for (const test of ranges) used.add(test);
      break;
    }
  }
  const filter = conditions.filter((condition) => !used.has(condition));
  return {
    table,
    used,
    seeks: [{ index, pins, bounds, filter, ...orderWithin(index, pins, bounds.length > 0, order) }],
  };
}
