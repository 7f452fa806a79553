/** The gate's way to records whose table is not known beforehand. */

import type { QName, Row, Table } from '../../../model/app.js';
import { tableOf } from '../../../model/names.js';
import { ID } from '../../../model/system-fields.js';
import { type Condition, column, compare, underKey } from '../../../storage/select.js';
import { readerOf, type Scope } from '../../runtime/scope.js';
import type { DirectoryRow } from '../../runtime/system-relations.js';
import { mayRead } from '../grants.js';
import { meteredBatches } from './metering.js';
import { partsOf, rowsFor } from './rows.js';

/** A record that the caller may see. */
export interface FoundRecord {
  readonly table: Table;
  readonly row: Row;
  /** That of the event which last changed it. */
  readonly offset: number;
}

/** IDs by the name of their table. */
export function idsByTable(entries: Iterable<Pick<DirectoryRow, 'id' | 'table'>>): Map<QName, number[]> {
  const grouped = new Map<QName, number[]>();
  for (const { id, table } of entries) if (!grouped.get(table)?.push(id)) grouped.set(table, [id]);
  return grouped;
}

/** Says which table each record is in, whether or not the caller may see it. */
export async function locateRecords(scope: Scope, ids: Iterable<number>): Promise<DirectoryRow[]> {
  const { runtime, wsid, allowance } = scope;
  const entries: DirectoryRow[] = [];
  for (const some of partsOf(ids))
    entries.push(...(await readerOf(scope).getAll(runtime.layout.directory, wsid, some, allowance.tenant)));
  // A node with a later version of the app may have added tables.
  return entries.filter(({ table }) => runtime.app.declarations.has(table));
}

async function* recordsAt(scope: Scope, entries: readonly DirectoryRow[]): AsyncIterable<FoundRecord[]> {
  const offsets = new Map<unknown, number>(entries.map(({ id, offset }) => [id, offset]));
  for (const [name, ids] of idsByTable(entries)) {
    const table = tableOf(scope.runtime.app, name);
    for await (const rows of rowsFor(scope, table).getAll(ids)) {
      rows.sort((left, right) => (left[ID] as number) - (right[ID] as number));
      yield rows.map((row) => ({ table, row, offset: offsets.get(row[ID]) as number }));
    }
  }
}

/** In batches, table by table. */
export async function* recordsWithIds(scope: Scope, ids: Iterable<number>): AsyncIterable<FoundRecord[]> {
  yield* recordsAt(scope, await locateRecords(scope, ids));
}

/** The records of some tables that an event after this offset has changed, in batches. */
export async function* recordsChangedAfter(
  scope: Scope,
  tables: readonly Table[],
  offset: bigint,
): AsyncIterable<FoundRecord[]> {
  const { directory } = scope.runtime.layout;
  const values = tables.filter((table) => mayRead(scope, table)).map(({ name }) => name);
  const isListed: Condition = { kind: 'in', operand: column(directory, 'table'), values };
  const select = underKey(directory, [scope.wsid], compare(directory, 'offset', '>', offset), isListed);
  for await (const { rows } of meteredBatches(scope, select)) yield* recordsAt(scope, rows);
}
