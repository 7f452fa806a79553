import { createHash } from 'node:crypto';
import type { Field, Row, Table, Unique, Value } from '../../model/app.js';
import { VerandaError } from '../../model/error.js';
import { fieldTypes } from '../../model/field-types.js';
import { ID, IS_ACTIVE } from '../../model/system-fields.js';
import { encodeValue } from '../../model/values.js';
import type { Transaction } from '../../storage/store.js';
import type { Layout } from '../runtime/layout.js';
import type { Change } from '../values/events.js';

const MAX_UNIQUE_BYTES = 65535;
/** Longer values are stored as their hash, so that they fit into an index. */
const MAX_PLAIN_LENGTH = 200;

export type UniqueKey = readonly [wsid: number, table: string, values: string];

function valuesOf(table: Table, fields: readonly string[], row: Row): Value[] {
  return fields.map((name) => {
    const { zero } = fieldTypes[(table.fields.get(name) as Field).type];
    return Object.hasOwn(row, name) ? (row[name] ?? zero) : zero;
  });
}

/** The key under which a record claims its values of these fields. Unset fields count as zero. */
export function uniqueKey(wsid: number, table: Table, fields: readonly string[], row: Row): UniqueKey {
  const values = valuesOf(table, fields, row).map((value) => String(encodeValue(value)));
  const text = `${fields}${JSON.stringify(values)}`;
  return [wsid, table.name, text.length > MAX_PLAIN_LENGTH ? createHash('sha256').update(text).digest('base64') : text];
}

export function holdsClaims(record: Row): boolean {
  return record[IS_ACTIVE] !== false;
}

function checkSize(table: Table, unique: Unique, record: Row): void {
  const size = (value: Value): number =>
    typeof value === 'string' || typeof value === 'object' ? Buffer.byteLength(value) : 8;
  const bytes = valuesOf(table, unique.fields, record).reduce<number>((sum, value) => sum + size(value), 0);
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

  const moved: [Change, Unique][] = [];
  for (const change of changes) {
    const { replaced } = change;
    for (const unique of change.table.uniques) {
      if (!replaced) await claim(change, unique);
      else if ([IS_ACTIVE, ...unique.fields].some((name) => Object.hasOwn(replaced, name)))
        moved.push([change, unique]);
    }
  }
  for (const [{ table, record, replaced }, unique] of moved) {
    const before = { ...record, ...replaced };
    if (holdsClaims(before)) transaction.delete(layout.uniques, uniqueKey(wsid, table, unique.fields, before));
  }
  for (const [change, unique] of moved) await claim(change, unique);
}
