import type { Table } from '../../model/app.js';
import { VerandaError } from '../../model/error.js';
import { referencesOf } from '../../model/links.js';
import { ID } from '../../model/system-fields.js';
import type { CommitHook, StagedEvent } from '../runtime/code.js';
import { recordBefore } from '../values/changes.js';
import { requireReadOfField } from './holders.js';
import { BLOB } from './uploads.js';

function hasBlobFields(table: Table): boolean {
  return referencesOf(table).some(({ type }) => type === 'blob');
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
      const relation = runtime.layout.of(BLOB);
      const [blob, about] = await Promise.all([
        transaction.get(relation, [workspace.wsid, id]),
        transaction.get(runtime.layout.blobs, [workspace.wsid, String(id)]),
      ]);
      const isForHere = blob?.OwnerRecord === table.name && blob.OwnerRecordField === name;
      const isWaitingHere = isForHere && !blob.OwnerRecordID;
      if (scope && sentRecords && !about?.unbound) {
        const refuse = (reason: string): VerandaError =>
          new VerandaError(403, `${table.name}.${name} cannot take the BLOB ${id}: ${reason}`);
        if (!isForHere) throw refuse('it was uploaded for another field');
        if (blob.OwnerRecordID) throw refuse('it is already attached to a record');
      } else if (scope && (sentRecords || table.family === 'O') && !attachedNow.has(id) && !isWaitingHere) {
        requireReadOfField(scope, blob);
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

export const attachBlobs: CommitHook = (staged) =>
  staged.event.changes.some(({ table }) => hasBlobFields(table)) ? attach(staged) : undefined;
