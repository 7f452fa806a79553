import { createHash } from 'node:crypto';
import type { Routes } from '../../../generated/v2/routes.gen.js';
import { admit, memberOf } from '../../engine/access/admission.js';
import { blobInField, temporaryBlob } from '../../engine/blobs/downloads.js';
import { blobField, type IncomingBlob, uploadBlobs, uploadTemporaryBlob } from '../../engine/blobs/uploads.js';
import type { Scope } from '../../engine/runtime/scope.js';
import { DOWNLOAD_BLOB, UPLOAD_BLOB, UPLOAD_TEMPORARY_BLOB } from '../../model/capabilities.js';
import { blobBytes, checkContentType } from '../request/blob.js';
import type { Call } from '../request/call.js';
import { admitting } from '../request/handler.js';
import type { Input } from '../request/input.js';
import { scopeOf } from '../request/scope.js';
import { jsonAnswer } from '../response/answer.js';
import { blobAnswer } from '../response/blob.js';
import type { Handlers } from './handlers.js';
import { keyedScope, replayHeaders } from './idempotency.js';
import { admitRead } from './lists.js';

/** The body as a BLOB, and the scope in which to store it. A retry is known by its bytes, so it is read to its end too. */
function incomingBlob(
  scope: Scope,
  call: Call,
  { 'blob-name': name, 'idempotency-key': key }: Input<Routes['createBlob']>['headers'],
): [Scope, IncomingBlob] {
  const contentType = checkContentType(call.request.headers['content-type']);
  const blob = { name: name || undefined, contentType, bytes: blobBytes(scope.runtime, call.request) };
  if (key === undefined) return [scope, blob];
  const hash = createHash('sha256').update(JSON.stringify([name, contentType]));
  async function* hashed(): AsyncIterable<Uint8Array> {
    for await (const bytes of blob.bytes) {
      hash.update(bytes);
      yield bytes;
    }
  }
  return [keyedScope(scope, call, () => hash.copy().digest('hex')), { ...blob, bytes: hashed() }];
}

export const blobHandlers = {
  createBlob: admitting(async (call) => {
    const scope = await scopeOf(call);
    const table = memberOf(scope, 'table', call.path.table);
    await admit(scope, UPLOAD_BLOB, 'EXECUTE');
    const field = blobField(scope, table, call.path.field);
    return async ({ headers }) => {
      const [keyed, blob] = incomingBlob(scope, call, headers);
      const outcome = await uploadBlobs(keyed, [blob], { table, field });
      return jsonAnswer(201, { BlobID: outcome.newIds[1] }, replayHeaders(outcome));
    };
  }),

  readBlob: admitting(async (call) => {
    const scope = await scopeOf(call);
    const table = await admitRead(scope, call.path.table);
    return async () =>
      blobAnswer(scope.runtime, call.request, await blobInField(scope, table, call.path.id, call.path.field), 'inline');
  }),

  createTemporaryBlob: admitting(async (call) => {
    const scope = await scopeOf(call);
    await admit(scope, UPLOAD_TEMPORARY_BLOB, 'EXECUTE');
    return async ({ headers }) => {
      const outcome = await uploadTemporaryBlob(...incomingBlob(scope, call, headers));
      return jsonAnswer(201, outcome.result, replayHeaders(outcome));
    };
  }),

  readTemporaryBlob: admitting(async (call) => {
    const scope = await scopeOf(call);
    await admit(scope, DOWNLOAD_BLOB, 'EXECUTE');
    return async () => blobAnswer(scope.runtime, call.request, await temporaryBlob(scope, call.path.suuid), 'inline');
  }),
} satisfies Partial<Handlers>;
