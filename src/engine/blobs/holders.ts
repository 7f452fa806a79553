/** A BLOB that is in a field, or was uploaded for one, is only for those who may read that field of that record. */

import type { QName, Row, Table } from '../../model/app.js';
import { quote, VerandaError } from '../../model/error.js';
import { tableOf } from '../../model/names.js';
import type { Getter } from '../../storage/store.js';
import { rowsFor, STORED_ONLY } from '../access/gate/rows.js';
import { fieldCondition, sightOf } from '../access/gate/sight.js';
import { mayRead, requireGrant } from '../access/grants.js';
import type { Scope } from '../runtime/scope.js';
import type { BlobRow } from '../runtime/service-relations.js';
import { BLOB, uploaderOf } from './uploads.js';

export function noSuchBlob(handle: string): VerandaError {
  return new VerandaError(404, `This workspace has no BLOB ${quote(handle)}, or it has expired`);
}

/** `blob` is the record of `sys.BLOB`, which names the field. Returns its table, unless no grant is needed. */
function requireReadOfField(scope: Scope, blob: Row | undefined): Table | undefined {
  if (!blob?.OwnerRecord || scope.caller?.kind === 'system') return undefined;
  requireGrant(scope, 'SELECT', blob.OwnerRecord as QName, [blob.OwnerRecordField as string]);
  return tableOf(scope.runtime.app, blob.OwnerRecord as QName);
}

/** Whether a rule keeps a field of some of a table's records from the caller. */
export function isShownInPart(scope: Scope, table: Table, field: string): boolean {
  return (
    sightOf(scope, table).presence !== undefined ||
    (mayRead(scope, table, field) && fieldCondition(scope, table, field) !== undefined)
  );
}

/** Also asks the gate about the record that holds it. Under a rule, one that no record holds yet is its uploader's. */
export async function requireReadOfBlob(
  scope: Scope,
  { handle, uploader }: Pick<BlobRow, 'handle' | 'uploader'>,
  reader: Getter = scope.runtime.store,
): Promise<void> {
  const blob = await reader.get(scope.runtime.layout.of(BLOB), [scope.wsid, Number(handle)]);
  const table = requireReadOfField(scope, blob);
  const [id, field] = [Number(blob?.OwnerRecordID ?? 0), blob?.OwnerRecordField as string];
  if (!table || !isShownInPart(scope, table, field)) return;
  const isShown = id
    ? (await rowsFor(scope, table, STORED_ONLY).shownAmong([id])).get(id)?.has(field)
    : uploader === uploaderOf(scope);
  if (!isShown) throw noSuchBlob(handle);
}
