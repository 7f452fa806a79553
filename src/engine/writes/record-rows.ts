/** Stages the rows that stand for a record: its own, its entry in the directory, and its words. */
import type { Row } from '../../model/app.js';
import { ID } from '../../model/system-fields.js';
import { Staging } from '../../storage/staging.js';
import type { StagedReader, Transaction } from '../../storage/store.js';
import type { Draft } from '../runtime/command.js';
import type { Change } from '../runtime/event.js';
import { type Layout, VERSION, WSID } from '../runtime/layout.js';
import { writesField } from '../values/changes.js';
import { withFoldedColumns, wordRows } from '../values/stored-rows.js';

const WRITES: Readonly<Record<Change['kind'], 'insert' | 'put'>> = { create: 'insert', update: 'put' };

export function stageRecord(
  transaction: Transaction,
  layout: Layout,
  wsid: number,
  change: Change,
  offset: number,
): void {
  const { table, record } = change;
  const write = WRITES[change.kind];
  const row: Row = Object.assign({ [WSID]: wsid, [VERSION]: offset }, record);
  transaction[write](layout.of(table.name), withFoldedColumns(table, row));
  transaction[write](layout.directory, { wsid, id: record[ID] as number, table: table.name, offset });
}

export function changesWords(change: Change): boolean {
  return change.table.search?.some((name) => writesField(change, name)) ?? false;
}

/** For a change of which `changesWords` is true. */
export async function stageWords(
  transaction: Transaction,
  layout: Layout,
  wsid: number,
  change: Change,
): Promise<void> {
  const { kind, table, record } = change;
  const relation = layout.wordsOf(table) as NonNullable<ReturnType<Layout['wordsOf']>>;
  const rows = wordRows(table, wsid, record);
  for (const row of rows) transaction[WRITES[kind]](relation, row);
  const keyOf = (part: number): number[] => [wsid, record[ID] as number, part];
  for (let part = rows.length; kind !== 'create' && (await transaction.get(relation, keyOf(part))); part++) {
    transaction.delete(relation, keyOf(part));
  }
}

/** The workspace as it would be if the command ended now. Splitting words takes time, so that is left to a search. */
export async function stagedSoFar(draft: Draft, { withWords = false } = {}): Promise<StagedReader> {
  const { runtime, transaction, workspace } = draft;
  const staging = new Staging(transaction);
  for (const change of await draft.changesSoFar()) {
    stageRecord(staging, runtime.layout, workspace.wsid, change, workspace.offset + 1);
    if (withWords && changesWords(change)) await stageWords(staging, runtime.layout, workspace.wsid, change);
  }
  return staging;
}
