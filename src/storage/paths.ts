/** Lists the paths that may be the best for a selection. That takes only its form, and no knowledge of the data. */
import type { Value } from '../model/app.js';
import type { TableOf } from './condition-sql.js';
import { lookupsIn, lookupsOf, sizeOf } from './operand-parts.js';
import type { Relation } from './relation.js';
import { isPlural, type Path, type Pin, pathThrough, type RefPin, type Seek, testsOf, valuesOf } from './seek.js';
import {
  allOfThese,
  type Condition,
  compare,
  type LookupTarget,
  type Operand,
  type Select,
  type Sort,
} from './select.js';
import { partsOf, simplified, type Test } from './simplify.js';
import type { SqlTable } from './sql-table.js';

const MAX_PATHS = 4;
/** Each seek of a path repeats the conditions that it does not answer, so these bound the size of a statement. */
const MAX_SEEKS = 128;
const MAX_PATH_SIZE = 2500;
const MAX_SPLIT_VALUES = 32;
/** How many tests and values may be looked at again for alternatives and targets, so that planning stalls nobody. */
const MAX_EFFORT = 8000;

interface Effort {
  left: number;
}

interface Goal {
  readonly table: SqlTable;
  readonly tableOf: TableOf;
  readonly order: readonly Sort[];
  readonly isLimited: boolean;
  readonly effort: Effort;
}

type Lookup = Extract<Operand, { readonly kind: 'lookup' }>;

export function targetPathsOf({ seeks }: Path): Path[] {
  const paths: Path[] = [];
  for (const { pins } of seeks) for (const pin of pins) if (pin.kind === 'targets') paths.push(...pin.paths);
  return paths;
}

export const isOneRange = ({ seeks }: Path): boolean => seeks.length === 1 && !seeks[0]?.pins.some(isPlural);

/** How many sorts a path gives as it reads. Several ranges do so only under a limit, which cuts each of them short. */
export function sortsGivenBy(path: Path, isLimited: boolean): number {
  return isLimited || isOneRange(path) || path.seeks.length === 0
    ? Math.min(...path.seeks.map(({ sorted }) => sorted))
    : 0;
}

function seeksIn(path: Path): Seek[] {
  return [...path.seeks, ...targetPathsOf(path).flatMap(seeksIn)];
}

function sizeOfSeek({ pins, filter, order }: Seek): number {
  const lists = [...pins, ...order.map(({ operand }) => operand)];
  const listed = lists.reduce((sum, part) => sum + ('values' in part ? part.values.length : 1), 0);
  const lookups = order.reduce((sum, { operand }) => sum + lookupsOf(operand), lookupsIn({ kind: 'and', of: filter }));
  return listed + lookups + sizeOf(filter);
}

function isWritable(path: Path): boolean {
  const seeks = seeksIn(path);
  if (seeks.length <= 1) return true;
  return seeks.length <= MAX_SEEKS && seeks.reduce((sum, seek) => sum + sizeOfSeek(seek), 0) <= MAX_PATH_SIZE;
}

/** Takes the effort of planning some conditions several times, unless too little is left. */
function afford({ effort }: Goal, times: number, conditions: readonly Condition[]): boolean {
  const cost = times * sizeOf(conditions);
  if (cost > effort.left) return false;
  effort.left -= cost;
  return true;
}

/** Whether one path is at least as good as another on any data. How many targets a ref has depends on the data. */
function beats(goal: Goal, one: Path, other: Path): boolean {
  if (!targetPathsOf(one).every((target) => targetPathsOf(other).includes(target))) return false;
  for (const condition of other.used) if (!one.used.has(condition)) return false;
  return goal.order.length === 0 || sortsGivenBy(one, goal.isLimited) >= sortsGivenBy(other, goal.isLimited);
}

/** A guess, which only decides what is tried first: pins narrow more than bounds. */
function narrowness({ seeks }: Path): number {
  const ofSeek = ({ pins, bounds }: Seek): number =>
    pins.reduce((sum, pin) => sum + (pin.kind === 'targets' ? 1 : 3), bounds.length);
  return Math.min(...seeks.map(ofSeek));
}

function best(goal: Goal, paths: readonly Path[]): Path[] {
  let kept: Path[] = [];
  for (const path of paths) {
    if (kept.some((other) => beats(goal, other, path)) || !isWritable(path)) continue;
    kept = [...kept.filter((other) => !beats(goal, path, other)), path];
  }
  if (kept.length === 1) return kept;
  kept.sort((a, b) => narrowness(b) - narrowness(a));
  const sorts = kept.map((path) => sortsGivenBy(path, goal.isLimited));
  const mostSorted = sorts.indexOf(Math.max(...sorts));
  return kept.filter((_, rank) => rank < MAX_PATHS - 1 || rank === Math.max(mostSorted, MAX_PATHS - 1));
}

/** The tests that only a record at the end of a ref can meet, grouped by the ref and the tables that it leads to. */
function testsThroughRefs(conditions: readonly Condition[]): Test[][] {
  const groups = new Map<string, Test[]>();
  for (const test of conditions) {
    if ('of' in test || test.operand.kind !== 'lookup' || test.kind === 'unset') continue;
    const name = [test.operand.ref, ...test.operand.targets.map(({ relation }) => relation.name)].join();
    groups.set(name, [...(groups.get(name) ?? []), test]);
  }
  return [...groups.values()];
}

const stepsOf = (operand: Operand | undefined): number =>
  operand?.kind === 'lookup' ? 1 + stepsOf(operand.targets[0]?.operand) : 0;

/** The one workspace that some conditions name. */
function workspaceOf({ key: [workspace] }: SqlTable, all: readonly Condition[]): Value | undefined {
  const [wsid, ...others] = (workspace && valuesOf(testsOf(workspace.name, all))) ?? [];
  return others.length > 0 ? undefined : wsid;
}

function pathsWithin({ tableOf, effort }: Goal, from: Relation, wsid: Value, conditions: readonly Condition[]): Path[] {
  const where = allOfThese(compare(from, from.key[0] as string, '=', wsid), ...conditions);
  return pathsFor({ from, where, order: [] }, tableOf, effort);
}

/** The ways to find the records that meet some tests through one ref, within the workspace that `all` names. */
function refPins(goal: Goal, tests: readonly Test[], all: readonly Condition[]): RefPin[] {
  const first = (tests[0] as Test).operand as Lookup;
  const { ref, targets } = first;
  const wsid = workspaceOf(goal.table, all);
  // Each further step of a path is planned again, and compared at every step before it.
  if (wsid === undefined || !afford(goal, Math.max(targets.length, stepsOf(first) ** 2), tests)) return [];
  const choices = targets.map(({ relation }, at) => {
    const own = tests.map((test) => (test.operand as Lookup).targets[at] as LookupTarget);
    const moved = tests.map((test, position) => ({ ...test, operand: own[position]?.operand as Operand }));
    return pathsWithin(goal, relation, wsid, [...moved, ...new Set(own.flatMap(({ where }) => where ?? []))]);
  });
  const ways = choices.length === 1 ? choices.flat().map((path) => [path]) : [choices.map(([path]) => path as Path)];
  return ways.map((paths) => ({ ref, paths, conditions: tests }));
}

/** The ways to find the IDs of the rows that meet a test from the rows that refer to them, or from their words. */
function idPins(goal: Goal, test: Condition, all: readonly Condition[]): RefPin[] {
  if (test.kind !== 'set' || (test.operand.kind !== 'related' && test.operand.kind !== 'candidate')) return [];
  const { operand } = test;
  const wsid = workspaceOf(goal.table, all);
  const table = goal.tableOf(operand.relation);
  const pinOf = (path: Path): RefPin => ({ ref: goal.table.key[1]?.name as string, paths: [path], conditions: [test] });
  if (wsid === undefined) return [];
  if (operand.kind === 'candidate') {
    const whole = pathThrough(table, { columns: table.key }, [], []);
    const words = { wsid: wsid as number, query: operand.query };
    return [pinOf({ ...whole, seeks: [{ ...(whole.seeks[0] as Seek), words }], gives: table.key[1] })];
  }
  if (operand.function !== 'any' || table.fullText || !afford(goal, 1, [test])) return [];
  const paths = pathsWithin(goal, operand.relation, wsid, [operand.where]);
  return paths.map((path) => pinOf({ ...path, gives: table.byName.get(operand.ref) }));
}

/** The conditions of which a row meets one, if it meets this one. */
function alternativesOf(condition: Condition): readonly Condition[] {
  if (condition.kind === 'or') return condition.of.flatMap(alternativesOf);
  if (condition.kind !== 'compare' || condition.operator !== '<>' || condition.operand.kind !== 'column')
    return [condition];
  return [
    { ...condition, operator: '<' },
    { ...condition, operator: '>' },
  ];
}

/** A seek for each alternative of a condition, if an index serves every one of them. */
function unionFor(goal: Goal, condition: Condition, all: readonly Condition[]): Path[] {
  const alternatives = alternativesOf(condition);
  if (alternatives.length === 1) return [];
  const context = all.filter((other) => other !== condition);
  if (!afford(goal, alternatives.length, context)) return [];
  const branches: Path[] = [];
  for (const alternative of alternatives) {
    const own = partsOf('and', alternative);
    const serving = candidates(goal, own, context).filter(({ used }) => own.some((part) => used.has(part)));
    const [branch] = best(goal, serving);
    if (!branch) return [];
    branches.push(branch);
  }
  const shared = context.filter((other) => branches.every(({ used }) => used.has(other)));
  return [{ table: goal.table, seeks: branches.flatMap(({ seeks }) => seeks), used: new Set([condition, ...shared]) }];
}

/** Only the `own` conditions are taken apart, so that the work does not multiply with the number of `or`s. */
function candidates(goal: Goal, own: readonly Condition[], context: readonly Condition[]): Path[] {
  const { table, order } = goal;
  const all = [...own, ...context];
  const byKey = pathThrough(table, { columns: table.key }, all, order);
  if (byKey.seeks.every(({ pins }) => pins.length === table.key.length) && own.some((part) => byKey.used.has(part)))
    return [byKey];
  const paths = [byKey, ...table.indexes.map((index) => pathThrough(table, index, all, order))];
  for (const tests of testsThroughRefs(own)) {
    const { ref } = (tests[0] as Test).operand as Lookup;
    const indexes = [{ columns: table.key }, ...table.indexes].filter(({ columns }) =>
      columns.some(({ name }) => name === ref),
    );
    for (const pin of indexes.length > 0 ? refPins(goal, tests, all) : []) {
      const through = indexes.map((index) => pathThrough(table, index, all, order, pin));
      paths.push(...through.filter(({ used }) => used.has(tests[0] as Test)));
    }
  }
  for (const condition of own) {
    for (const pin of idPins(goal, condition, all))
      paths.push(pathThrough(table, { columns: table.key }, all, order, pin));
    paths.push(...unionFor(goal, condition, all));
  }
  return paths;
}

/** Under a limit, SQLite leaves a range of a list early only if the index gives the whole order. Else each gets a seek. */
function withListsSplit(path: Path): Path {
  const seeks = path.seeks.flatMap((seek): Seek[] => {
    const isWhole =
      seek.sorted === Number.POSITIVE_INFINITY &&
      seek.order.every(
        ({ operand, descending }) => operand.kind === 'column' && !descending === !seek.order[0]?.descending,
      );
    const count = seek.pins.reduce((product, pin) => product * (pin.kind === 'list' ? pin.values.length : 1), 1);
    if (isWhole || seek.sorted === 0 || count === 1 || count > MAX_SPLIT_VALUES) return [seek];
    const combinations = seek.pins.reduce<Pin[][]>(
      (starts, pin) => {
        const { column } = pin;
        const choices =
          pin.kind === 'list' ? pin.values.map((value): Pin => ({ column, kind: 'value', value })) : [pin];
        return starts.flatMap((start) => choices.map((choice) => [...start, choice]));
      },
      [[]],
    );
    return combinations.map((pins) => ({ ...seek, pins, order: seek.rangeOrder }));
  });
  const split = { ...path, seeks };
  return seeks.length > path.seeks.length && isWritable(split) ? split : path;
}

/** Without the sorts that can decide nothing: constants and repetitions. */
export function effectiveOrder({ order }: Select): Sort[] {
  const seen = new Set<string>();
  return order.filter(({ operand }) => {
    if (operand.kind !== 'column') return operand.kind !== 'constant' && operand.kind !== 'null';
    return !seen.has(operand.name) && seen.add(operand.name);
  });
}

/** At least one path, and the most promising first. */
export function pathsFor(select: Select, tableOf: TableOf, effort: Effort = { left: MAX_EFFORT }): Path[] {
  const table = tableOf(select.from);
  const goal: Goal = { table, tableOf, order: effectiveOrder(select), isLimited: select.limit !== undefined, effort };
  const conditions = [...partsOf('and', simplified(select.where))];
  const first = goal.order[0]?.operand;
  if (goal.isLimited && first?.kind === 'fallback' && first.of.kind === 'column') {
    // An index gives this order among the rows that have a value, and among those that have none.
    const of = (['set', 'unset'] as const).map((kind): Condition => ({ kind, operand: first.of }));
    if (testsOf(first.of.name, conditions).length === 0) conditions.push({ kind: 'or', of });
  }
  const paths = best(goal, candidates(goal, conditions, []));
  return goal.isLimited ? paths.map(withListsSplit) : paths;
}
