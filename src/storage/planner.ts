/**
 * Chooses the path of a selection. No statistics take part: they describe all workspaces at once, and may be missing or
 * stale. Where the form of a selection leaves several paths, each is tried with a budget of index entries, which grows
 * until one of them fits. So a read costs a small multiple of its best path, whatever the data are.
 */

import type { TableOf } from './condition-sql.js';
import type { Dialect, Driver, Statement } from './driver.js';
import { THE_SERVER } from './fair-pool.js';
import { type Grouping, groupStatement } from './grouping.js';
import { testsIn } from './operand-parts.js';
import { PathWriter, rowsWanted } from './path-sql.js';
import { effectiveOrder, pathsFor, sortsGivenBy, targetPathsOf } from './paths.js';
import type { Path } from './seek.js';
import type { Select } from './select.js';
import { countStatement, selectStatement } from './select-sql.js';

const FIRST_BUDGET = 300;
const BUDGET_GROWTH = 6;
const MAX_BUDGET = 250_000;
/** With more tests than this, each step of planning may take milliseconds, and so waits for a turn of its own. */
const UNPACED_TESTS = 8;

const allTargetsOf = (path: Path): Path[] => targetPathsOf(path).flatMap((target) => [...allTargetsOf(target), target]);

/**
 * Gives 1 if the path reads fewer entries than the budget, or if it can stop at `wanted` rows and finds them among
 * those. It reads little more than that itself: the targets of refs come first, and each test ends at its limit.
 */
function probeStatement(
  path: Path,
  budget: number,
  wanted: number | undefined,
  dialect: Dialect,
  tableOf: TableOf,
): Statement {
  const writer = new PathWriter(dialect, tableOf);
  const reaches = (rows: string, count: number): string =>
    `(SELECT count(*) FROM (${rows}) counted) >= ${writer.value(count, 'int')}`;
  const first = (rows: string, count: number, where = ''): string =>
    `SELECT 1 FROM (${rows}) tried${where} LIMIT ${writer.value(count, 'int')}`;
  const cases = allTargetsOf(path).map((target) => `WHEN ${reaches(writer.entries(target, budget), budget)} THEN 0`);
  if (wanted !== undefined) {
    // Each target of a ref may add that many rows.
    const most = Math.ceil(budget / wanted) + 1;
    const few = targetPathsOf(path).map((target) => `NOT ${reaches(first(writer.keys(target), most), most)} AND `);
    cases.push(
      `WHEN ${few.join('')}${reaches(first(writer.entries(path, budget, true), wanted, ' WHERE met'), wanted)} THEN 1`,
    );
  }
  cases.push(`WHEN ${reaches(writer.entries(path, budget), budget)} THEN 0`);
  return { text: `SELECT CASE ${cases.join(' ')} ELSE 1 END`, parameters: writer.parameters };
}

async function choosePath(select: Select, driver: Driver, tableOf: TableOf): Promise<Path> {
  const turn = testsIn(select.where) > UNPACED_TESTS ? select.tenant?.turn : undefined;
  if (turn) await turn();
  const paths = pathsFor(select, tableOf);
  if (paths.length === 1) return paths[0] as Path;
  const wanted = rowsWanted(select);
  const hasOrder = effectiveOrder(select).length > 0;
  const sorts = paths.map((path) => (hasOrder ? sortsGivenBy(path, wanted !== undefined) : 1));
  // A limit far above the usual page is a safeguard, and says nothing of how many rows there are.
  for (let budget = FIRST_BUDGET + Math.min(wanted ?? 0, 1000); budget <= MAX_BUDGET; budget *= BUDGET_GROWTH) {
    for (const [rank, path] of paths.entries()) {
      const stopsAt = wanted && wanted <= budget && sorts[rank] ? wanted : undefined;
      const [[fits] = []] = await driver.query(
        probeStatement(path, budget, stopsAt, driver.dialect, tableOf),
        select.tenant ?? THE_SERVER,
      );
      if (turn) await turn();
      if (Number(fits) === 1) return path;
    }
  }
  // Every path is long. One that needs no sort starts to answer at once.
  return paths[sorts.indexOf(Math.max(...sorts))] as Path;
}

export async function planSelect(select: Select, driver: Driver, tableOf: TableOf): Promise<Statement> {
  return selectStatement(select, driver.dialect, tableOf, await choosePath(select, driver, tableOf));
}

export async function planCount(select: Select, driver: Driver, tableOf: TableOf): Promise<Statement> {
  const path = await choosePath({ ...select, order: [], skip: undefined, limit: undefined }, driver, tableOf);
  return countStatement(path, driver.dialect, tableOf);
}

export async function planGroups(grouping: Grouping, driver: Driver, tableOf: TableOf): Promise<Statement> {
  const { from, where, tenant } = grouping;
  const path = await choosePath({ from, where, tenant, order: [] }, driver, tableOf);
  return groupStatement(grouping, path, driver.dialect, tableOf);
}
