import type { Field } from '../../model/app.js';
import { referencesOf } from '../../model/links.js';
import { ID, isSystemField, PARENT_ID } from '../../model/system-fields.js';
import type { Change } from '../runtime/event.js';
import { VERSION, WSID } from '../runtime/layout.js';
import type { Runtime } from '../runtime/runtime.js';
import { writesField, writtenFields } from '../values/changes.js';
import { runChecks } from '../values/checks.js';
import { requireValues } from '../values/trees.js';
import type { EventDraft } from './draft.js';
import { checkAncestry, checkParent, checkReference } from './integrity.js';
import { claimUniques } from './uniques.js';

/** Checks the values of a change, and says how its rows are written. */
function checkValues({ code }: Runtime, change: Change): 'insert' | 'put' {
  const { table, record } = change;
  switch (change.kind) {
    case 'create':
      requireValues(table.fields.values(), record, '', table);
      runChecks(table, record, code.functions);
      return 'insert';
    case 'update': {
      const ordinary = writtenFields(change).filter((name) => !isSystemField(name));
      requireValues(
        ordinary.map((name) => table.fields.get(name) as Field),
        record,
        '',
        table,
      );
      if (ordinary.length > 0) runChecks(table, record, code.functions);
      return 'put';
    }
  }
}

/** Checks a command's changes against the schema's rules and stages their rows. */
export async function storeChanges(draft: EventDraft, changes: readonly Change[], offset: number): Promise<void> {
  const { runtime, transaction } = draft;
  const { layout } = runtime;
  const { wsid } = draft.workspace;

  for (const change of changes) {
    const { table, record } = change;
    const write = checkValues(runtime, change);
    transaction[write](layout.of(table.name), Object.assign({ [WSID]: wsid, [VERSION]: offset }, record));
    transaction[write](layout.directory, { wsid, id: record[ID] as number, table: table.name, offset });
  }

  checkAncestry(changes);
  const links: Promise<void>[] = [];
  for (const change of changes) {
    const { table, record } = change;
    if (table.nested && writesField(change, PARENT_ID)) links.push(checkParent(draft, change));
    for (const field of referencesOf(table)) {
      if (record[field.name] && writesField(change, field.name))
        links.push(checkReference(draft, table, field, record));
    }
  }
  await Promise.all(links);
  await claimUniques(transaction, layout, wsid, changes);
}
