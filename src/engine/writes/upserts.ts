/** Finds the record that an upsert is to update. */

import type { Field, Row, Table, Unique } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { isReference } from '../../model/field-types/fields.js';
import { serverValue } from '../values/server-values.js';
import { decodeMember, type InputRules, inputFor } from '../values/trees.js';
import { claimOf } from '../values/unique-keys.js';
import type { DocumentUpsert } from './document-change.js';
import type { EventDraft } from './draft.js';
import { claimant } from './uniques.js';

function describe(uniques: readonly Unique[]): string {
  return uniques.map(({ fields }) => `(${fields.join(', ')})`).join(' or ');
}

/** The one that `by` names, or else the one whose fields are all sent or have defaults. */
export function uniqueOf({ table, fields: sent, by }: DocumentUpsert): Unique {
  const refusal = (message: string): Error => badRequest(message, { code: 'invalid_value' });
  if (table.uniques.length === 0) throw refusal(`"upsert" needs a table with a UNIQUE, and ${table.name} has none`);
  const isFilled = (name: string): boolean => {
    const field = table.fields.get(name) as Field;
    return Object.hasOwn(sent, name) || field.default !== undefined || field.serverDefault !== undefined;
  };
  const fitting = table.uniques.filter(({ fields }) =>
    by ? fields.length === by.length && fields.every((name) => by.includes(name)) : fields.every(isFilled),
  );
  if (fitting.length === 1 || (by && fitting[0])) return fitting[0] as Unique;
  if (by) throw refusal(`"by" must list the fields of a UNIQUE of ${table.name}: ${describe(table.uniques)}`);
  if (fitting.length === 0)
    throw refusal(`"upsert" needs the fields of a UNIQUE of ${table.name}: ${describe(table.uniques)}`);
  throw refusal(`"upsert" could go by ${describe(fitting)}; choose one with "by"`);
}

/** The values that a new record would get. */
function valuesOf(
  draft: EventDraft,
  table: Table,
  { fields }: Unique,
  sent: DocumentUpsert['fields'],
  rules: InputRules,
): Row {
  const row: Row = {};
  for (const field of fields.map((name) => table.fields.get(name) as Field)) {
    const input = Object.hasOwn(sent, field.name) ? (inputFor(field, sent) ?? null) : null;
    const preset = field.serverDefault ? serverValue(field, draft.occasion) : field.default;
    const value = input === null ? preset : decodeMember(table, field, input, '', rules);
    row[field.name] = isReference(field) && value ? (draft.storedIdOf(value as number) ?? value) : value;
  }
  return row;
}

/** The ID of the record that has the upsert's values, after the earlier changes of its request. */
export async function holderOf(
  draft: EventDraft,
  upsert: DocumentUpsert,
  unique: Unique,
  rules: InputRules,
): Promise<number | undefined> {
  const { table, fields } = upsert;
  const { wsid } = draft.workspace;
  const key = claimOf(wsid, table, unique, valuesOf(draft, table, unique, fields, rules));
  draft.resolveKnownRawIds(table);
  return key && claimant(draft, table, unique, key);
}
