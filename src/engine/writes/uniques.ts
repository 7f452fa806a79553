import type { Row, Table, Unique, Value } from '../../model/app.js';
import { VerandaError } from '../../model/error.js';
import { ID, IS_ACTIVE } from '../../model/system-fields.js';
import type { Transaction } from '../../storage/store.js';
import type { Draft } from '../runtime/command.js';
import type { Change } from '../runtime/event.js';
import type { Layout } from '../runtime/layout.js';
import { recordBefore, writesField } from '../values/changes.js';
import { about } from '../values/faults.js';
import { claimOf, type UniqueKey, uniqueValues } from '../values/unique-keys.js';

const MAX_UNIQUE_BYTES = 65535;

function checkSize(table: Table, unique: Unique, record: Row): void {
  const size = (value: Value): number =>
    typeof value === 'string' || typeof value === 'object' ? Buffer.byteLength(value) : 8;
  const bytes = uniqueValues(table, unique.fields, record).reduce<number>((sum, value) => sum + size(value), 0);
  if (bytes > MAX_UNIQUE_BYTES) {
    const message = `The values of ${unique.name} take ${bytes} bytes; at most ${MAX_UNIQUE_BYTES} are allowed`;
    throw about(new VerandaError(403, message, { code: 'unique_too_long' }), table, record, unique.fields);
  }
}

function clash(table: Table, { name, fields }: Unique, record: Row): VerandaError {
  const message = `Another active ${table.name} has the same ${fields.join(', ')} (unique ${name})`;
  return about(new VerandaError(409, message, { code: 'unique_violation' }), table, record, fields);
}

/**
 * Moves the claims of the changed records. All release before any claims, so only the state at the end counts.
 * A record that keeps its values keeps its claim, and of two others that clash the later is refused.
 */
export async function claimUniques(
  transaction: Transaction,
  layout: Layout,
  wsid: number,
  changes: readonly Change[],
): Promise<void> {
  const claims: [Change, Unique, UniqueKey][] = [];
  for (const change of changes) {
    const { table, record } = change;
    for (const unique of table.uniques) {
      if (![IS_ACTIVE, ...unique.fields].some((name) => writesField(change, name))) continue;
      const keyOf = (row: Row | undefined): UniqueKey | undefined => row && claimOf(wsid, table, unique, row);
      const [held, wanted] = [keyOf(recordBefore(change)), keyOf(record)];
      if (held?.[2] === wanted?.[2]) continue;
      if (held) transaction.delete(layout.uniques, held);
      if (wanted) claims.push([change, unique, wanted]);
    }
  }
  for (const [{ table, record }, unique, key] of claims) {
    checkSize(table, unique, record);
    const id = record[ID] as number;
    const holder = await transaction.get(layout.uniques, key);
    if (holder && holder.id !== id) throw clash(table, unique, record);
    transaction.put(layout.uniques, { wsid, table: table.name, values: key[2], id });
  }
}

interface MadeClaim {
  readonly from: readonly unknown[];
  readonly claim: string | undefined;
}

/** The claims of a draft's records, with the values that they were made from. Each search would otherwise make all anew. */
const madeClaims = new WeakMap<Draft, Map<string, MadeClaim>>();

function claimIn(draft: Draft, table: Table, unique: Unique, row: Row): string | undefined {
  const made = madeClaims.get(draft) ?? new Map<string, MadeClaim>();
  const [name, from] = [`${row[ID]} ${unique.name}`, [IS_ACTIVE, ...unique.fields].map((field) => row[field])];
  if (!made.has(name) || !from.every((value, at) => value === made.get(name)?.from[at])) {
    madeClaims.set(draft, made.set(name, { from, claim: claimOf(draft.workspace.wsid, table, unique, row)?.[2] }));
  }
  return made.get(name)?.claim;
}

/** The ID of the record that would hold a claim if the command ended now. */
export async function claimant(
  draft: Draft,
  table: Table,
  unique: Unique,
  key: UniqueKey,
): Promise<number | undefined> {
  const claim = await draft.transaction.get(draft.runtime.layout.uniques, key);
  for (const id of [...draft.stagedIds(table), ...(claim ? [claim.id] : [])]) {
    const row = await draft.read(table, id);
    if (row && claimIn(draft, table, unique, row) === key[2]) return id;
  }
  return undefined;
}
