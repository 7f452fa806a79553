/** What is stored beside the values of a table: folded texts for `NOCASE`, and words for `SEARCH`. */
import type { Table } from '../../model/app.js';
import type { Relation } from '../../storage/relation.js';
import type { Alteration } from '../../storage/store.js';
import { type Layout, WSID } from '../runtime/layout.js';
import { wordRows } from '../values/stored-rows.js';
import { isUntouched, type KeptStructure } from './kept-structure.js';

/** The `NOCASE` fields whose stored values have no folded text yet, or may have a wrong one. */
export function refoldedFields(kept: KeptStructure): string[] {
  return kept.now.fields
    .filter(({ name, nocase }) => nocase && kept.sources.has(name) && !isUntouched(kept, name))
    .map(({ name }) => name);
}

/** Whether a table's words have to be found anew. */
export function reindexesWords(kept: KeptStructure): boolean {
  const { old, now } = kept;
  if (!now.search) return false;
  const isSame = old.name === now.name && old.form === now.form && old.search?.join() === now.search.join();
  return !isSame || now.search.some((name) => !isUntouched(kept, name));
}

/** The relation of its words must be empty. */
export async function indexWords(alteration: Alteration, layout: Layout, table: Table): Promise<void> {
  const words = layout.wordsOf(table) as Relation;
  for await (const batch of alteration.scan(layout.of(table.name))) {
    const rows = batch.flatMap((record) => wordRows(table, record[WSID] as number, record));
    if (rows.length > 0) await alteration.put(words, rows);
  }
}
