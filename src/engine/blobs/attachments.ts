import type { Table } from '../../model/app.js';
import { VerandaError } from '../../model/error.js';
import { ID } from '../../model/system-fields.js';
import type { Scope } from '../access/enter.js';
import type { Change } from '../values/events.js';
import type { Draft } from '../writes/draft.js';
import { referencesOf } from '../writes/integrity.js';
import { requireReadOfHolder } from './downloads.js';
import { BLOB } from './uploads.js';

/** Who chose the BLOBs of an event: the caller, in the records that they sent or only in an ODoc argument. */
export interface Chooser {
  readonly scope: Scope;
  readonly sentRecords: boolean;
}

export function hasBlobFields(table: Table): boolean {
  return referencesOf(table).some(({ type }) => type === 'blob');
}

/**
 * Records which field holds each BLOB that the changes write. A caller can put a BLOB only into the field for which it
 * was uploaded, and only once. Where that rule does not apply, they still cannot take one that they may not read.
 */
export async function attachBlobs(
  draft: Draft,
  changes: readonly Change[],
  chooser: Chooser | undefined,
): Promise<void> {
  const { transaction, runtime, workspace } = draft;
  const attachedNow = new Set<number>();
  for (const { table, record, replaced } of changes) {
    for (const { name, type } of referencesOf(table)) {
      const id = type === 'blob' && (record[name] as number | undefined);
      if (!id || (replaced && (!Object.hasOwn(replaced, name) || replaced[name] === id))) continue;
      const relation = runtime.layout.of(BLOB);
      const [blob, about] = await Promise.all([
        transaction.get(relation, [workspace.wsid, id]),
        transaction.get(runtime.layout.blobs, [workspace.wsid, String(id)]),
      ]);
      const isForHere = blob?.OwnerRecord === table.name && blob.OwnerRecordField === name;
      const isWaitingHere = isForHere && !blob.OwnerRecordID;
      if (chooser?.sentRecords && !about?.unbound) {
        const refuse = (reason: string): VerandaError =>
          new VerandaError(403, `${table.name}.${name} cannot take the BLOB ${id}: ${reason}`);
        if (!isForHere) throw refuse('it was uploaded for another field');
        if (blob.OwnerRecordID) throw refuse('it is already attached to a record');
      } else if (chooser && (chooser.sentRecords || table.family === 'O') && !attachedNow.has(id) && !isWaitingHere) {
        requireReadOfHolder(chooser.scope, blob);
      }
      if (blob?.OwnerRecordID) continue;
      attachedNow.add(id);
      transaction.put(relation, {
        ...blob,
        OwnerRecord: table.name,
        OwnerRecordField: name,
        OwnerRecordID: record[ID],
      });
    }
  }
}
