import type { Field } from '../../model/app.js';
import { referencesOf } from '../../model/links.js';
import { isSystemField, PARENT_ID } from '../../model/system-fields.js';
import type { Allowance } from '../runtime/allowance.js';
import type { Change } from '../runtime/event.js';
import type { Runtime } from '../runtime/runtime.js';
import { writesField, writtenFields } from '../values/changes.js';
import { runChecks } from '../values/checks.js';
import { requireValues } from '../values/trees.js';
import type { EventDraft } from './draft.js';
import { checkAncestry, checkParent, checkReference, checkTargetActive, checkUsers, hasUsers } from './integrity.js';
import { changesWords, stageRecord, stageWords } from './record-rows.js';
import { claimUniques } from './uniques.js';

function checkValues({ code }: Runtime, change: Change): void {
  const { table, record } = change;
  switch (change.kind) {
    case 'create':
      requireValues(table.fields.values(), record, '', table);
      runChecks(table, record, code.functions);
      return;
    case 'update': {
      const ordinary = writtenFields(change).filter((name) => !isSystemField(name));
      requireValues(
        ordinary.map((name) => table.fields.get(name) as Field),
        record,
        '',
        table,
      );
      if (ordinary.length > 0) runChecks(table, record, code.functions);
    }
  }
}

/** Checks a command's changes against the schema's rules and stages their rows. */
export async function storeChanges(
  draft: EventDraft,
  changes: readonly Change[],
  offset: number,
  allowance?: Allowance,
): Promise<void> {
  const { runtime, transaction } = draft;
  const { layout } = runtime;
  const { wsid } = draft.workspace;

  for (const change of changes) {
    checkValues(runtime, change);
    stageRecord(transaction, layout, wsid, change, offset);
    if (changesWords(change)) await stageWords(transaction, layout, wsid, change, allowance);
  }

  checkAncestry(changes);
  const links: Promise<void>[] = [];
  for (const change of changes) {
    const { table, record } = change;
    if (table.nested && writesField(change, PARENT_ID)) links.push(checkParent(draft, change));
    for (const field of referencesOf(table)) {
      if (record[field.name] && writesField(change, field.name))
        links.push(checkReference(draft, table, field, record));
      if (record[field.name] && field.onDelete) links.push(checkTargetActive(draft, change, field));
    }
    if (hasUsers(table)) links.push(checkUsers(draft, change));
  }
  await Promise.all(links);
  await claimUniques(transaction, layout, wsid, changes);
}
