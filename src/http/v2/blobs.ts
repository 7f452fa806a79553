import type { Routes } from '../../../generated/v2/routes.gen.js';
import { blobInField, temporaryBlob } from '../../engine/blobs/downloads.js';
import { blobField, type IncomingBlob, uploadBlobs, uploadTemporaryBlob } from '../../engine/blobs/uploads.js';
import { admit, memberOf, type Scope } from '../../engine/scope.js';
import { DOWNLOAD_BLOB, UPLOAD_BLOB, UPLOAD_TEMPORARY_BLOB } from '../../model/capabilities.js';
import { blobAnswer, blobBytes, checkContentType } from '../blob-transfer.js';
import type { Call } from '../call.js';
import { scopeOf } from '../entry.js';
import type { Handlers } from './forms.js';

function incomingBlob(
  scope: Scope,
  call: Call<Routes['createBlob']> | Call<Routes['createTemporaryBlob']>,
): IncomingBlob {
  const name = call.parameters().headers['blob-name'] || undefined;
  const contentType = checkContentType(call.request.headers['content-type']);
  return { name, contentType, bytes: blobBytes(scope.runtime, call.request) };
}

export const blobHandlers = {
  async createBlob(call) {
    const scope = await scopeOf(call);
    const table = memberOf(scope, 'table', call.path.table);
    await admit(scope, UPLOAD_BLOB, 'EXECUTE');
    const field = blobField(table, call.path.field);
    const [id] = await uploadBlobs(scope, [incomingBlob(scope, call)], { table, field });
    return { BlobID: id as number };
  },

  async readBlob(call) {
    const scope = await scopeOf(call);
    const table = memberOf(scope, 'table', call.path.table);
    await admit(scope, table.name, 'SELECT');
    await call.input();
    return blobAnswer(
      scope.runtime,
      call.request,
      await blobInField(scope, table, call.path.id, call.path.field),
      'inline',
    );
  },

  async createTemporaryBlob(call) {
    const scope = await scopeOf(call);
    await admit(scope, UPLOAD_TEMPORARY_BLOB, 'EXECUTE');
    return { blobSUUID: await uploadTemporaryBlob(scope, incomingBlob(scope, call)) };
  },

  async readTemporaryBlob(call) {
    const scope = await scopeOf(call);
    await admit(scope, DOWNLOAD_BLOB, 'EXECUTE');
    await call.input();
    return blobAnswer(scope.runtime, call.request, await temporaryBlob(scope, call.path.suuid), 'inline');
  },
} satisfies Partial<Handlers>;
