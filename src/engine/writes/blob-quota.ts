/** Enforces `blobBytesPerWorkspace`, over the persistent BLOBs and the temporary ones that have not expired. */
import { VerandaError } from '../../model/error.js';
import { FIRST_RECORD_ID } from '../../model/ids.js';
import { ID } from '../../model/system-fields.js';
import { column, compare, underKey } from '../../storage/select.js';
import type { Transaction } from '../../storage/store.js';
import type { Scope } from '../runtime/scope.js';
import type { BlobRow } from '../runtime/service-relations.js';
import { Tallies, type Tally } from './tallies.js';

/** Under a quota. They expire, so every upload adds them up anew. */
export const MAX_TEMPORARY_BLOBS = 1000;

const tallies = new Tallies<Tally & { readonly bytes: number }>({ nextId: FIRST_RECORD_ID, bytes: 0 });

const sizeOf = (blobs: readonly Pick<BlobRow, 'size'>[]): number => blobs.reduce((sum, { size }) => sum + size, 0);

async function storedSize({ runtime, wsid, allowance }: Scope, values: readonly string[]): Promise<number> {
  const { store, layout } = runtime;
  if (values.length === 0) return 0;
  const listed = underKey(layout.blobs, [wsid], { kind: 'in', operand: column(layout.blobs, 'handle'), values });
  return sizeOf(await store.select({ ...listed, order: [], tenant: allowance.tenant }));
}

async function persistentBytes(scope: Scope): Promise<number> {
  const { runtime, wsid, allowance } = scope;
  const records = runtime.layout.of('sys.BLOB');
  let { nextId, bytes } = tallies.get(runtime, wsid);
  const added = underKey(records, [wsid], compare(records, ID, '>=', nextId));
  for await (const rows of runtime.store.stream({ ...added, tenant: allowance.tenant })) {
    const ids = rows.map((row) => row[ID] as number);
    bytes += await storedSize(scope, ids.map(String));
    nextId = Math.max(nextId, ...ids.map((id) => id + 1));
  }
  return tallies.set(runtime, wsid, { nextId, bytes }).bytes;
}

async function committedBlobs(scope: Scope): Promise<{ bytes: number; temporary: number }> {
  const { store, layout, clock } = scope.runtime;
  const used = { bytes: await persistentBytes(scope), temporary: 0 };
  for await (const uploads of store.stream({
    ...underKey(layout.uploads, [scope.wsid]),
    tenant: scope.allowance.tenant,
  })) {
    const handles = uploads.flatMap(({ handle, expires }) => (handle && expires > clock.now() ? handle : []));
    used.bytes += await storedSize(scope, handles);
    used.temporary += handles.length;
  }
  return used;
}

function exceeded(message: string): VerandaError {
  return new VerandaError(403, message, { code: 'quota_exceeded' });
}

function noRoom(quota: number, used: number): VerandaError {
  const left = Math.max(quota - used, 0);
  return exceeded(
    `This workspace has a quota of ${quota} bytes of files, and the upload needs more than the ${left} left`,
  );
}

/** Gives the function that is told the size of each piece of an upload, and stops one that cannot fit. */
export async function meterUpload(scope: Scope): Promise<(bytes: number) => void> {
  const quota = scope.runtime.app.quotas.blobBytesPerWorkspace;
  if (quota === undefined) return () => {};
  // A repeated upload takes no room, and is known only by all of its bytes.
  const used = scope.idempotency ? 0 : (await committedBlobs(scope)).bytes;
  let received = 0;
  return (bytes) => {
    received += bytes;
    if (used + received > quota) throw noRoom(quota, used);
  };
}

/** Adding up may wait behind the tenant's own reads, so it needs a transaction that no other workspace shares. */
export function hasBlobQuota({ runtime }: Scope): boolean {
  return runtime.app.quotas.blobBytesPerWorkspace !== undefined;
}

/** Has the last word, in the workspace's turn, before these BLOBs are staged. */
export async function requireBlobRoom(
  scope: Scope,
  transaction: Transaction,
  blobs: readonly Pick<BlobRow, 'size'>[],
  kind: 'persistent' | 'temporary',
): Promise<void> {
  const { app, layout } = scope.runtime;
  const quota = app.quotas.blobBytesPerWorkspace;
  if (quota === undefined) return;
  const committed = await committedBlobs(scope);
  const staged = transaction.stagedRows(layout.blobs).filter(({ wsid }) => wsid === scope.wsid);
  const used = committed.bytes + sizeOf(staged);
  if (used + sizeOf(blobs) > quota) throw noRoom(quota, used);
  const temporary = committed.temporary + staged.filter(({ expires }) => expires !== undefined).length;
  if (kind === 'temporary' && temporary >= MAX_TEMPORARY_BLOBS) {
    throw exceeded(`This workspace has a quota of ${MAX_TEMPORARY_BLOBS} temporary BLOBs at a time`);
  }
}
