/** The bytes of BLOBs, kept in the store in chunks so that neither an upload nor a download is ever whole in memory. */

import { randomBytes } from 'node:crypto';
import { VerandaError } from '../../model/error.js';
import type { Tenant } from '../../storage/fair-pool.js';
import type { Transaction } from '../../storage/store.js';
import type { Cleanup } from '../runtime/code.js';
import { withExpiredRows } from '../runtime/expiry.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Scope } from '../runtime/scope.js';
import type { BlobRow } from '../runtime/service-relations.js';
import { collectAfter } from './buffer-gc.js';

/** Part of the stored format: a position in a BLOB is found by dividing by it. */
const CHUNK_BYTES = 256 * 1024;
/** The memory of one transfer. PostgreSQL sends a chunk as text of twice its size. */
export const TRANSFER_BYTES = 2 * CHUNK_BYTES;
/** An upload that has made no progress for this long belongs to a node that has died. */
const ABANDONED_MILLISECONDS = 3600_000;
const CHUNKS_PER_DELETION = 64;

/** Bytes that are stored, and that belong to no BLOB yet. */
export interface Content {
  readonly content: string;
  readonly size: number;
  readonly chunks: number;
}

function changeUpload<T>(
  { store, app }: Runtime,
  content: string,
  work: (transaction: Transaction) => Promise<T>,
  tenant?: Tenant,
): Promise<T> {
  return store.transact(`${app.name} upload ${content}`, work, { tenant });
}

export function tooLarge({ maxBlobBytes }: Runtime): VerandaError {
  return new VerandaError(413, `The BLOB is larger than the limit of ${maxBlobBytes} bytes`);
}

/** Deletes the chunks of an unfinished upload or of a temporary BLOB. One that has become persistent is left alone. */
export async function discardUpload(
  runtime: Runtime,
  wsid: number,
  content: string,
  when: 'now' | 'if expired',
): Promise<void> {
  const { layout, clock } = runtime;
  const deleteSome = async (transaction: Transaction): Promise<boolean> => {
    const upload = await transaction.get(layout.uploads, [wsid, content]);
    if (!upload || (when === 'if expired' && upload.expires > clock.now())) return false;
    const chunks = Math.max(upload.chunks - CHUNKS_PER_DELETION, 0);
    for (let index = chunks; index < upload.chunks; index++) transaction.delete(layout.chunks, [wsid, content, index]);
    if (upload.handle) transaction.delete(layout.blobs, [wsid, upload.handle]);
    if (chunks > 0) transaction.put(layout.uploads, { ...upload, chunks, expires: 0 });
    else transaction.delete(layout.uploads, [wsid, content]);
    return chunks > 0;
  };
  while (await changeUpload(runtime, content, deleteSome));
}

/** Discards broken uploads and temporary BLOBs: one at a time, since each takes a connection that commands need. */
export const discardExpiredUploads: Cleanup = (runtime, isStopped) =>
  withExpiredRows(runtime, runtime.layout.uploads, 'expires', async (rows) => {
    for (const { wsid, content } of rows) if (!isStopped()) await discardUpload(runtime, wsid, content, 'if expired');
  });

/** The clean-up takes an upload that stands still for an hour. What is left of it must not become a BLOB. */
export async function requireUnswept(
  { layout, clock }: Runtime,
  transaction: Transaction,
  wsid: number,
  { content, chunks }: Omit<Content, 'size'>,
): Promise<void> {
  const upload = await transaction.get(layout.uploads, [wsid, content]);
  // The clean-up holds another lock than a workspace's event, so it may be at work on one that has merely expired.
  if (upload?.chunks !== chunks || upload.expires <= clock.now()) {
    throw new VerandaError(408, 'The upload stood still for more than an hour, and was discarded');
  }
}

/** Stores a stream of bytes under a new name, which it tells `onStart` first so that the caller can clean up. */
export async function storeContent(
  { runtime, wsid, allowance }: Scope,
  bytes: AsyncIterable<Uint8Array>,
  onStart: (content: string) => void,
): Promise<Content> {
  const { layout, clock } = runtime;
  await allowance.reserve(TRANSFER_BYTES);
  const content = randomBytes(16).toString('base64url');
  onStart(content);
  // One buffer serves all chunks, since each is committed before the next is filled.
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  let size = 0;
  let chunks = 0;
  const flush = (): Promise<void> =>
    changeUpload(
      runtime,
      content,
      async (transaction) => {
        if (chunks > 0) await requireUnswept(runtime, transaction, wsid, { content, chunks });
        transaction.insert(layout.chunks, {
          wsid,
          content,
          index: chunks,
          bytes: buffer.subarray(0, size - chunks * CHUNK_BYTES),
        });
        transaction.put(layout.uploads, {
          wsid,
          content,
          chunks: ++chunks,
          expires: clock.now() + ABANDONED_MILLISECONDS,
        });
      },
      allowance.tenant,
    );

  for await (const piece of bytes) {
    if (size + piece.length > runtime.maxBlobBytes) throw tooLarge(runtime);
    for (let taken = 0; taken < piece.length; ) {
      const part = piece.subarray(taken, taken + CHUNK_BYTES - (size % CHUNK_BYTES));
      buffer.set(part, size % CHUNK_BYTES);
      taken += part.length;
      size += part.length;
      if (size % CHUNK_BYTES > 0) continue;
      await flush();
      collectAfter(chunks);
    }
  }
  if (size === 0 || size % CHUNK_BYTES > 0) await flush();
  return { content, size, chunks };
}

/** The bytes from `start` up to, and not including, `end`. */
export async function* readContent(
  { store, layout }: Runtime,
  blob: BlobRow,
  start = 0,
  end = blob.size,
): AsyncIterable<Uint8Array> {
  const first = Math.floor(start / CHUNK_BYTES);
  for (let index = first; index * CHUNK_BYTES < end; index++) {
    const chunk = await store.get(layout.chunks, [blob.wsid, blob.content, index]);
    if (!chunk) throw new VerandaError(404, 'The BLOB expired while it was being read');
    const base = index * CHUNK_BYTES;
    yield chunk.bytes.subarray(Math.max(start - base, 0), end - base);
    collectAfter(index - first + 1);
  }
}
