import type { Row, Table, Unique, Value } from '../../model/app.js';
import { VerandaError } from '../../model/error.js';
import { ID, IS_ACTIVE } from '../../model/system-fields.js';
import type { Transaction } from '../../storage/store.js';
import type { Change } from '../runtime/event.js';
import type { Layout } from '../runtime/layout.js';
import { recordBefore, writesField } from '../values/changes.js';
import { holdsClaims, uniqueKey, uniqueValues } from '../values/unique-keys.js';

const MAX_UNIQUE_BYTES = 65535;

function checkSize(table: Table, unique: Unique, record: Row): void {
  const size = (value: Value): number =>
    typeof value === 'string' || typeof value === 'object' ? Buffer.byteLength(value) : 8;
  const bytes = uniqueValues(table, unique.fields, record).reduce<number>((sum, value) => sum + size(value), 0);
  if (bytes > MAX_UNIQUE_BYTES) {
    throw new VerandaError(
      403,
      `The values of ${unique.name} take ${bytes} bytes; at most ${MAX_UNIQUE_BYTES} are allowed`,
    );
  }
}

/** Moves the claims of the changed records. New records claim first, then the others release, then they claim. */
export async function claimUniques(
  transaction: Transaction,
  layout: Layout,
  wsid: number,
  changes: readonly Change[],
): Promise<void> {
  async function claim({ table, record }: Change, unique: Unique): Promise<void> {
    if (!holdsClaims(record)) return;
    checkSize(table, unique, record);
    const key = uniqueKey(wsid, table, unique.fields, record);
    const id = record[ID] as number;
    const holder = await transaction.get(layout.uniques, key);
    if (holder && holder.id !== id) {
      const fields = unique.fields.join(', ');
      throw new VerandaError(409, `Another active ${table.name} has the same ${fields} (unique ${unique.name})`);
    }
    transaction.put(layout.uniques, { wsid, table: table.name, values: key[2], id });
  }

  const moved: [Change, Unique, before: Row][] = [];
  for (const change of changes) {
    for (const unique of change.table.uniques) {
      if (![IS_ACTIVE, ...unique.fields].some((name) => writesField(change, name))) continue;
      const before = recordBefore(change);
      if (before) moved.push([change, unique, before]);
      else await claim(change, unique);
    }
  }
  for (const [{ table }, unique, before] of moved) {
    if (holdsClaims(before)) transaction.delete(layout.uniques, uniqueKey(wsid, table, unique.fields, before));
  }
  for (const [change, unique] of moved) await claim(change, unique);
}
