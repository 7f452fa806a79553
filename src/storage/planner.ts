/** Makes the statement for a selection. */
import type { Driver, Statement } from './driver.js';
import type { Select } from './select.js';
import { countStatement, selectStatement, type TableOf } from './select-sql.js';

export async function planSelect(select: Select, driver: Driver, tableOf: TableOf): Promise<Statement> {
  return selectStatement(select, driver.dialect, tableOf);
}

export async function planCount(select: Select, driver: Driver, tableOf: TableOf): Promise<Statement> {
  return countStatement(select, driver.dialect, tableOf);
}
