/** The gate's way to records whose table is not known beforehand. */
import type { QName, Row, Table } from '../../../model/app.js';
import { tableOf } from '../../../model/names.js';
import { ID } from '../../../model/system-fields.js';
import { type Condition, column, compare, underKey } from '../../../storage/select.js';
import type { Scope } from '../../runtime/scope.js';
import type { DirectoryRow } from '../../runtime/system-relations.js';
import { mayRead } from '../grants.js';
import { readInParts, rowsFor } from './rows.js';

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
export function locateRecords({ runtime, wsid }: Scope, ids: readonly number[]): Promise<DirectoryRow[]> {
  return readInParts(ids, (some) => runtime.store.getAll(runtime.layout.directory, wsid, some));
}

async function recordsAt(scope: Scope, entries: readonly DirectoryRow[]): Promise<FoundRecord[]> {
  const found = new Map<unknown, { table: Table; row: Row }>();
  for (const [name, ids] of idsByTable(entries)) {
    const table = tableOf(scope.runtime.app, name);
    for (const row of await rowsFor(scope, table).getAll(ids)) found.set(row[ID], { table, row });
  }
  return entries.flatMap(({ id, offset }) => {
    const record = found.get(id);
    return record ? [{ ...record, offset }] : [];
  });
}

/** In the order of `ids`. */
export async function recordsWithIds(scope: Scope, ids: readonly number[]): Promise<FoundRecord[]> {
  const entries = new Map((await locateRecords(scope, ids)).map((entry) => [entry.id, entry]));
  return recordsAt(
    scope,
    ids.flatMap((id) => entries.get(id) ?? []),
  );
}

/** The records of some tables that an event after this offset has changed, by ID. */
export async function* recordsChangedAfter(
  scope: Scope,
  tables: readonly Table[],
  offset: bigint,
): AsyncIterable<FoundRecord[]> {
  const { store, layout } = scope.runtime;
  const { directory } = layout;
  const values = tables.filter((table) => mayRead(scope, table)).map(({ name }) => name);
  const isListed: Condition = { kind: 'in', operand: column(directory, 'table'), values };
  const select = underKey(directory, [scope.wsid], compare(directory, 'offset', '>', offset), isListed);
  for await (const entries of store.stream(select)) yield recordsAt(scope, entries);
}
