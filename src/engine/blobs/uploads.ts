import { randomBytes } from 'node:crypto';
import type { Field, Table } from '../../model/app.js';
import { UPLOAD_BLOB } from '../../model/capabilities.js';
import { badRequest, quote, VerandaError } from '../../model/error.js';
import { tableOf } from '../../model/names.js';
import type { Transaction } from '../../storage/store.js';
import { mayRead } from '../access/grants.js';
import type { Outcome } from '../runtime/command.js';
import { workspaceLock } from '../runtime/runtime.js';
import type { Scope } from '../runtime/scope.js';
import { unknownField } from '../values/refusals.js';
import { decodeTree } from '../values/trees.js';
import { hasBlobQuota, meterUpload, requireBlobRoom } from '../writes/blob-quota.js';
import { commit } from '../writes/commit.js';
import { earlierOutcome, rememberOutcome } from '../writes/idempotency.js';
import { type Content, discardUpload, requireUnswept, storeContent } from './contents.js';

export const BLOB = 'sys.BLOB';
export const MAX_BLOB_NAME_BYTES = 1024;
export const MAX_BLOBS_PER_UPLOAD = 100;
const TEMPORARY_MILLISECONDS = 24 * 3600_000;

export interface IncomingBlob {
  readonly contentType: string;
  /** As the bytes of an HTTP header, one to a character. */
  readonly name?: string | undefined;
  readonly bytes: AsyncIterable<Uint8Array>;
}

type Received = Content & Pick<IncomingBlob, 'contentType' | 'name'>;

/** Tells callers apart. All who have no token count as one. */
export function uploaderOf({ caller }: Scope): string {
  if (caller?.kind === 'principal') return `profile ${caller.profile}`;
  return caller?.kind === 'api' ? `token ${caller.id}` : (caller?.kind ?? 'anonymous');
}

export function blobField(scope: Scope, table: Table, name: string): Field {
  const field = table.fields.get(name);
  if (!field) throw unknownField(table, name, '', { mayName: (known) => mayRead(scope, table, known) });
  if (field.type !== 'blob') throw badRequest(`${quote(name)} of ${table.name} is not a blob field`);
  return field;
}

async function* metered(pieces: AsyncIterable<Uint8Array>, meter: (bytes: number) => void): AsyncIterable<Uint8Array> {
  for await (const piece of pieces) {
    meter(piece.length);
    yield piece;
  }
}

/** Stores the bytes of all the BLOBs, then lets `register` make them visible. If anything fails, nothing remains. */
async function receive(
  scope: Scope,
  blobs: Iterable<IncomingBlob> | AsyncIterable<IncomingBlob>,
  register: (received: readonly Received[]) => Promise<Outcome>,
): Promise<Outcome> {
  const { runtime, wsid } = scope;
  const meter = await meterUpload(scope);
  const started: string[] = [];
  const discard = (): Promise<unknown> =>
    Promise.allSettled(started.map((content) => discardUpload(runtime, wsid, content, 'now')));
  try {
    const received: Received[] = [];
    for await (const { bytes, contentType, name } of blobs) {
      if (received.length === MAX_BLOBS_PER_UPLOAD)
        throw badRequest(`One upload takes at most ${MAX_BLOBS_PER_UPLOAD} BLOBs`);
      if ((name?.length ?? 0) > MAX_BLOB_NAME_BYTES)
        throw badRequest(`A BLOB's name has at most ${MAX_BLOB_NAME_BYTES} bytes`);
      if (name && /[^ -~\x80-\xff]/.test(name)) throw badRequest("A BLOB's name cannot have control characters");
      received.push({
        ...(await storeContent(scope, metered(bytes, meter), (content) => started.push(content))),
        contentType,
        name,
      });
    }
    if (received.length === 0) throw badRequest('The upload has no BLOB');
    const outcome = await register(received);
    if (outcome.isReplay) await discard();
    return outcome;
  } catch (error) {
    // After a 503 the commit may still go through, so the bytes are left for the clean-up, which looks again later.
    const isUnsure = error instanceof VerandaError && error.status === 503;
    if (!isUnsure) await discard();
    throw error;
  }
}

/** Stores persistent BLOBs as one event, whose new IDs are theirs. Without `place`, any blob field may take them. */
export function uploadBlobs(
  scope: Scope,
  blobs: Iterable<IncomingBlob> | AsyncIterable<IncomingBlob>,
  place?: { readonly table: Table; readonly field: Field },
): Promise<Outcome> {
  const { runtime, wsid } = scope;
  const { app, layout } = runtime;
  const table = tableOf(app, BLOB);
  const fields = { status: 1, OwnerRecord: place?.table.name, OwnerRecordField: place?.field.name };
  return receive(scope, blobs, (received) =>
    commit(scope, {
      command: UPLOAD_BLOB,
      storeOnly: !hasBlobQuota(scope),
      async work(draft) {
        await requireBlobRoom(scope, draft.transaction, received, 'persistent');
        for (const { chunks, ...blob } of received) {
          await requireUnswept(runtime, draft.transaction, wsid, { content: blob.content, chunks });
          const handle = String(draft.create(table, decodeTree(app, table, fields, '', {})));
          draft.transaction.insert(layout.blobs, {
            ...blob,
            wsid,
            handle,
            unbound: !place,
            uploader: uploaderOf(scope),
          });
          draft.transaction.delete(layout.uploads, [wsid, blob.content]);
        }
        return undefined;
      },
    }),
  );
}

/** Stores a BLOB for a day, without an event. The outcome's result is `{ blobSUUID }`. */
export function uploadTemporaryBlob(scope: Scope, incoming: IncomingBlob): Promise<Outcome> {
  const { runtime, wsid } = scope;
  const { layout, clock, store } = runtime;
  return receive(scope, [incoming], ([received]) => {
    const { chunks, ...blob } = received as Received;
    const handle = randomBytes(32).toString('base64url');
    const expires = clock.now() + TEMPORARY_MILLISECONDS;
    const work = async (transaction: Transaction): Promise<Outcome> => {
      const earlier = await earlierOutcome(scope, transaction);
      if (earlier) return earlier;
      await requireUnswept(runtime, transaction, wsid, { content: blob.content, chunks });
      await requireBlobRoom(scope, transaction, [blob], 'temporary');
      transaction.insert(layout.blobs, { ...blob, wsid, handle, unbound: true, expires });
      transaction.put(layout.uploads, { wsid, content: blob.content, chunks, handle, expires });
      const outcome = { offset: 0, newIds: {}, result: { blobSUUID: handle } };
      rememberOutcome(scope, transaction, outcome);
      return outcome;
    };
    return store.transact(workspaceLock(runtime, wsid), work, {
      storeOnly: !hasBlobQuota(scope),
      tenant: scope.allowance.tenant,
    });
  });
}
