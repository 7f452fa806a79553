/** A BLOB that is in a field, or was uploaded for one, is only for those who may read that field of that record. */

import type { QName, Row } from '../../model/app.js';
import { quote, VerandaError } from '../../model/error.js';
import { tableOf } from '../../model/names.js';
import { ID } from '../../model/system-fields.js';
import { rowsFor } from '../access/gate/rows.js';
import { requireGrant } from '../access/grants.js';
import type { Scope } from '../runtime/scope.js';
import { BLOB } from './uploads.js';

export function noSuchBlob(handle: string): VerandaError {
  return new VerandaError(404, `This workspace has no BLOB ${quote(handle)}, or it has expired`);
}

/** `blob` is the record of `sys.BLOB`, which names the holder. */
export async function requireReadOfHolder(scope: Scope, blob: Row | undefined): Promise<void> {
  if (!blob?.OwnerRecord || scope.caller?.kind === 'system') return;
  const name = blob.OwnerRecord as QName;
  requireGrant(scope, 'SELECT', name, [blob.OwnerRecordField as string]);
  const holders = blob.OwnerRecordID ? [Number(blob.OwnerRecordID)] : [];
  const hidden = await rowsFor(scope, tableOf(scope.runtime.app, name)).hiddenAmong(holders);
  if (hidden.length > 0) throw noSuchBlob(String(blob[ID]));
}

export async function requireReadOfBlob(scope: Scope, id: number): Promise<void> {
  const { store, layout } = scope.runtime;
  await requireReadOfHolder(scope, await store.get(layout.of(BLOB), [scope.wsid, id]));
}
