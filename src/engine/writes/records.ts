import type { Field } from '../../model/app.js';
import { referencesOf } from '../../model/links.js';
import { ID, isSystemField } from '../../model/system-fields.js';
import type { Change } from '../runtime/event.js';
import { VERSION, WSID } from '../runtime/layout.js';
import { runChecks } from '../values/checks.js';
import { requireValues } from '../values/trees.js';
import type { EventDraft } from './draft.js';
import { checkAncestry, checkParent, checkReference } from './integrity.js';
import { claimUniques } from './uniques.js';

/** Checks a command's changes against the schema's rules and stages their rows. */
export async function storeChanges(draft: EventDraft, changes: readonly Change[], offset: number): Promise<void> {
  const { runtime, transaction } = draft;
  const { layout } = runtime;
  const { wsid } = draft.workspace;

  for (const { table, record, replaced } of changes) {
    const written = replaced && Object.keys(replaced).filter((name) => !isSystemField(name));
    requireValues(written?.map((name) => table.fields.get(name) as Field) ?? table.fields.values(), record, '');
    if (written?.length !== 0) runChecks(table, record, runtime.code.functions);
    const write = replaced ? 'put' : 'insert';
    transaction[write](layout.of(table.name), Object.assign({ [WSID]: wsid, [VERSION]: offset }, record));
    transaction[write](layout.directory, { wsid, id: record[ID] as number, table: table.name, offset });
  }

  checkAncestry(changes);
  const links: Promise<void>[] = [];
  for (const change of changes) {
    const { table, record, replaced } = change;
    if (table.nested && !replaced) links.push(checkParent(draft, change));
    for (const field of referencesOf(table)) {
      if (!record[field.name] || (replaced && !Object.hasOwn(replaced, field.name))) continue;
      links.push(checkReference(draft, table, field, record));
    }
  }
  await Promise.all(links);
  await claimUniques(transaction, layout, wsid, changes);
}
