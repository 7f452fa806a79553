/** Stages the rows that stand for a record: its own, its entry in the directory, and its words. */

import type { Row } from '../../model/app.js';
import { ID } from '../../model/system-fields.js';
import { bytesOf } from '../../storage/batch.js';
import type { Relation } from '../../storage/relation.js';
import { Staging } from '../../storage/staging.js';
import type { StagedReader, Transaction } from '../../storage/store.js';
import type { Allowance } from '../runtime/allowance.js';
import type { Draft } from '../runtime/command.js';
import type { Change } from '../runtime/event.js';
import { type Layout, VERSION, type WordsRow, WSID } from '../runtime/layout.js';
import { recordBefore, writesField } from '../values/changes.js';
import { splitIntoWords, withFoldedColumns } from '../values/stored-rows.js';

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
  const row: Row = Object.assign({ [WSID]: wsid, [VERSION]: offset }, withFoldedColumns(table, record));
  transaction[write](layout.of(table.name), row);
  transaction[write](layout.directory, { wsid, id: record[ID] as number, table: table.name, offset });
}

export function changesWords(change: Change): boolean {
  return change.table.search?.some((name) => writesField(change, name)) ?? false;
}

/** What the work on one word counts as, in bytes. */
const WORD_BYTES = 32;

async function pacedWordRows(
  { table, record }: Change,
  wsid: number,
  allowance: Allowance | undefined,
): Promise<WordsRow[]> {
  const steps = splitIntoWords(table, wsid, record);
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    await allowance?.pace(step.value * WORD_BYTES);
  }
}

/** For a change of which `changesWords` is true. Rows that stay the same are left alone, since indexing is the costly part. */
export async function stageWords(
  transaction: Transaction,
  layout: Layout,
  wsid: number,
  change: Change,
  allowance?: Allowance,
): Promise<void> {
  const relation = layout.wordsOf(change.table) as Relation<WordsRow>;
  const rows = await pacedWordRows(change, wsid, allowance);
  allowance?.use(bytesOf(rows));
  let hasStored = recordBefore(change) !== undefined;
  for (let part = 0; hasStored || part < rows.length; part++) {
    const [key, row] = [[wsid, change.record[ID] as number, part], rows[part]];
    const stored: WordsRow | undefined = hasStored ? await transaction.get(relation, key) : undefined;
    hasStored = stored !== undefined;
    if (row && row.words !== stored?.words) transaction.put(relation, row);
    else if (stored && !row) transaction.delete(relation, key);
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
