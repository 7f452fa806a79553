import type { Row, Table } from '../../model/app.js';
import { VerandaError } from '../../model/error.js';
import { referencesOf } from '../../model/links.js';
import { ID } from '../../model/system-fields.js';
import type { Getter } from '../../storage/store.js';
import type { CommitHook, StagedEvent } from '../runtime/code.js';
import type { Runtime } from '../runtime/runtime.js';
import { recordBefore } from '../values/changes.js';
import { about } from '../values/faults.js';
import { isShownInPart, requireReadOfBlob } from './holders.js';
import { BLOB, uploaderOf } from './uploads.js';

function hasBlobFields(table: Table): boolean {
  return referencesOf(table).some(({ type }) => type === 'blob');
}

/** The record of `sys.BLOB`, which says where a BLOB belongs. */
export function recordOfBlob({ layout }: Runtime, reader: Getter, wsid: number, id: number): Promise<Row | undefined> {
  return reader.get(layout.of(BLOB), [wsid, id]);
}

export function cannotTake(table: Table, field: string, id: number | bigint, reason: string): VerandaError {
  return new VerandaError(403, `${table.name}.${field} cannot take the BLOB ${id}: ${reason}`, { field });
}

/** Why a BLOB is not waiting for this field, if so. An unbound one waits for any. */
export function whyNotFor(blob: Row | undefined, table: Table, field: string, unbound = false): string | undefined {
  const isForHere = unbound || (blob?.OwnerRecord === table.name && blob.OwnerRecordField === field);
  if (!isForHere) return 'it was uploaded for another field';
  return blob?.OwnerRecordID ? 'it is already attached to a record' : undefined;
}

/**
 * Records which field holds each BLOB that the changes write. A caller can put a BLOB only into the field for which it
 * was uploaded, and only once. Where that rule does not apply, they still cannot take one that they may not read.
 */
async function attach({ draft, event: { changes }, scope, sentRecords }: StagedEvent): Promise<void> {
  const { transaction, runtime, workspace } = draft;
  const attachedNow = new Set<number>();
  for (const change of changes) {
    const { table, record } = change;
    const before = recordBefore(change);
    for (const { name, type } of referencesOf(table)) {
      const id = type === 'blob' && (record[name] as number | undefined);
      if (!id || before?.[name] === id) continue;
      const [blob, stored] = await Promise.all([
        recordOfBlob(runtime, transaction, workspace.wsid, id),
        transaction.get(runtime.layout.blobs, [workspace.wsid, String(id)]),
      ]);
      const misfit = whyNotFor(blob, table, name);
      try {
        // Otherwise a caller could take what somebody else is about to attach to a hidden record.
        if (scope && sentRecords && stored?.uploader !== uploaderOf(scope) && isShownInPart(scope, table, name)) {
          throw cannotTake(table, name, id, 'the caller uploaded no such BLOB');
        }
        if (scope && misfit && sentRecords && !stored?.unbound) throw cannotTake(table, name, id, misfit);
        if (scope && misfit && (sentRecords || table.family === 'O') && !attachedNow.has(id))
          await requireReadOfBlob(scope, { handle: String(id), uploader: stored?.uploader }, transaction);
      } catch (error) {
        throw about(error, table, record, [name]);
      }
      if (blob?.OwnerRecordID) continue;
      attachedNow.add(id);
      transaction.put(runtime.layout.of(BLOB), {
        ...blob,
        OwnerRecord: table.name,
        OwnerRecordField: name,
        OwnerRecordID: record[ID],
      });
    }
  }
}

export const attachBlobs: CommitHook = (staged) =>
  staged.event.changes.some(({ table }) => hasBlobFields(table)) ? attach(staged) : undefined;
