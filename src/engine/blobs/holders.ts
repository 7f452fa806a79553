/** A BLOB that is in a field, or was uploaded for one, is only for those who may read that field of that record. */

import type { QName, Row, Table } from '../../model/app.js';
import { quote, VerandaError } from '../../model/error.js';
import { tableOf } from '../../model/names.js';
import { rowsFor } from '../access/gate/rows.js';
import { requireGrant } from '../access/grants.js';
import type { Scope } from '../runtime/scope.js';
import { BLOB } from './uploads.js';

export function noSuchBlob(handle: string): VerandaError {
  return new VerandaError(404, `This workspace has no BLOB ${quote(handle)}, or it has expired`);
}

/** `blob` is the record of `sys.BLOB`, which names the field. Returns its table, unless no grant is needed. */
export function requireReadOfField(scope: Scope, blob: Row | undefined): Table | undefined {
  if (!blob?.OwnerRecord || scope.caller?.kind === 'system') return undefined;
  requireGrant(scope, 'SELECT', blob.OwnerRecord as QName, [blob.OwnerRecordField as string]);
  return tableOf(scope.runtime.app, blob.OwnerRecord as QName);
}

/** Also asks the gate about the record that holds it. */
export async function requireReadOfBlob(scope: Scope, id: number): Promise<void> {
  const { store, layout } = scope.runtime;
  const blob = await store.get(layout.of(BLOB), [scope.wsid, id]);
  const table = requireReadOfField(scope, blob);
  if (!table || !blob?.OwnerRecordID) return;
  const hidden = await rowsFor(scope, table).hiddenAmong([Number(blob.OwnerRecordID)]);
  if (hidden.length > 0) throw noSuchBlob(String(id));
}
