/** Lets code check a BLOB ID that a caller sent, before it stores that ID without the caller's grants. */
import type { Field, Table } from '../../model/app.js';
import type { Getter } from '../../storage/store.js';
import type { Scope } from '../runtime/scope.js';
import { cannotTake, recordOfBlob, whyNotFor } from './attachments.js';
import { uploaderOf } from './uploads.js';

/** Refuses a BLOB unless the caller uploaded it, for this field or for none, and no record has taken it yet. */
export async function requireOwnUpload(
  scope: Scope,
  reader: Getter,
  { table, field }: { readonly table: Table; readonly field: Field },
  id: number | bigint,
): Promise<void> {
  const about = await reader.get(scope.runtime.layout.blobs, [scope.wsid, String(id)]);
  // A BLOB of someone else looks like one that does not exist.
  const isOwn = about && (about.uploader === uploaderOf(scope) || scope.caller?.kind === 'system');
  const reason = isOwn
    ? whyNotFor(await recordOfBlob(scope.runtime, reader, scope.wsid, Number(id)), table, field.name, about.unbound)
    : 'the caller uploaded no such BLOB';
  if (reason) throw cannotTake(table, field.name, id, reason);
}
