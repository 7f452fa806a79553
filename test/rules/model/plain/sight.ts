/** All that a caller may see. The model answers reads from this alone, so they cannot depend on anything else. */
import { fieldValue, rowsOf, shownFields } from './rules.js';

/** The record as an answer has it, or `undefined` if it is hidden. */
export function recordOf(world, row) {
  const shown = shownFields(world, row);
  if (shown.size === 0) return undefined;
  const entries = row.table.fields
    .filter(({ name }) => shown.has(name))
    .map((field) => [field.name, field.computed ? fieldValue(world, row, field) : row[field.name]]);
  return {
    'sys.QName': `shop.${row.table.name}`,
    ...(row.table.parent && { 'sys.Container': 'Parts' }),
    ...Object.fromEntries(entries.filter(([, value]) => value !== undefined)),
  };
}

/** The visible records of each table, and of the view, by its name. */
export function sightOf(world) {
  const recordsOf = (table) => rowsOf(world, table).flatMap((row) => recordOf(world, row) ?? []);
  return Object.fromEntries([...world.schema.tables, world.schema.view].map((table) => [table.name, recordsOf(table)]));
}
