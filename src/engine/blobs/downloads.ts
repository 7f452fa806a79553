import type { Table } from '../../model/app.js';
import { badRequest, quote, VerandaError } from '../../model/error.js';
import { rowsFor, STORED_ONLY } from '../access/gate/rows.js';
import { requireGrant } from '../access/grants.js';
import type { Scope } from '../runtime/scope.js';
import type { BlobRow } from '../runtime/service-relations.js';
import { noSuchRecord } from '../values/refusals.js';
import { TRANSFER_BYTES } from './contents.js';
import { noSuchBlob, requireReadOfBlob } from './holders.js';
import { blobField } from './uploads.js';

const HANDLE = /^[\w-]{1,43}$/;

async function findBlob({ runtime, wsid, allowance }: Scope, handle: string): Promise<BlobRow> {
  const blob = HANDLE.test(handle) ? await runtime.store.get(runtime.layout.blobs, [wsid, handle]) : undefined;
  if (!blob || (blob.expires !== undefined && blob.expires <= runtime.clock.now())) throw noSuchBlob(handle);
  await allowance.reserve(Math.min(2 * blob.size, TRANSFER_BYTES));
  return blob;
}

/** The BLOB in a field of a record. A singleton may go by the ID 0. */
export async function blobInField(scope: Scope, table: Table, id: number | bigint, name: string): Promise<BlobRow> {
  requireGrant(scope, 'SELECT', table.name, [blobField(scope, table, name).name]);
  const record = await rowsFor(scope, table, STORED_ONLY).get(id || (scope.runtime.singletonIds.get(table.name) ?? 0));
  if (!record) throw noSuchRecord(table, id);
  if (!record[name]) throw badRequest(`${name} of this ${table.name} holds no BLOB`);
  return findBlob(scope, String(record[name]));
}

export async function temporaryBlob(scope: Scope, suuid: string): Promise<BlobRow> {
  const blob = await findBlob(scope, suuid);
  if (blob.expires === undefined) throw new VerandaError(404, `This workspace has no temporary BLOB ${quote(suuid)}`);
  return blob;
}

/** A BLOB by its ID or SUUID. */
export async function blobByHandle(scope: Scope, handle: string): Promise<BlobRow> {
  const blob = await findBlob(scope, handle);
  if (blob.expires === undefined) await requireReadOfBlob(scope, blob);
  return blob;
}
