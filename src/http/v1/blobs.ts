import type { Routes } from '../../../generated/v1/routes.gen.js';
import { admit } from '../../engine/access/admission.js';
import { blobByHandle } from '../../engine/blobs/downloads.js';
import { uploadBlobs, uploadTemporaryBlob } from '../../engine/blobs/uploads.js';
import type { Outcome } from '../../engine/runtime/command.js';
import { DOWNLOAD_BLOB, UPLOAD_BLOB, UPLOAD_TEMPORARY_BLOB } from '../../model/capabilities.js';
import { badRequest } from '../../model/error.js';
import { blobBytes, checkContentType } from '../request/blob.js';
import type { Call } from '../request/call.js';
import { admitting } from '../request/handler.js';
import { scopeOf } from '../request/scope.js';
import { Answer } from '../response/answer.js';
import { blobAnswer } from '../response/blob.js';
import type { Handlers } from './handlers.js';
import { multipartBlobs } from './multipart.js';

function uploadAnswer({ newIds, result }: Outcome): Answer {
  return new Answer(200, { 'Content-Type': 'text/plain' }, String(result?.blobSUUID ?? Object.values(newIds)));
}

async function admitDownload(
  call: Call<Routes['downloadBlob']> | Call<Routes['downloadBlobByPost']>,
): Promise<() => Promise<Answer>> {
  const scope = await scopeOf(call);
  await admit(scope, DOWNLOAD_BLOB, 'EXECUTE');
  return async () => blobAnswer(scope.runtime, call.request, await blobByHandle(scope, call.path.id), 'attachment');
}

export const blobHandlers = {
  uploadBlobs: admitting(async (call) => {
    const scope = await scopeOf(call);
    await admit(scope, call.hasParameter('ttl') ? UPLOAD_TEMPORARY_BLOB : UPLOAD_BLOB, 'EXECUTE');
    return async ({ query: { name, mimeType, ttl } }) => {
      if (/^multipart\/form-data\b/i.test(call.request.headers['content-type'] ?? '')) {
        if (name || mimeType || ttl)
          throw badRequest('A multipart upload takes none of name, mimeType and ttl', {
            code: 'invalid_parameter',
            field: name ? 'name' : mimeType ? 'mimeType' : 'ttl',
          });
        return uploadAnswer(await uploadBlobs(scope, multipartBlobs(call.request)));
      }
      if (!name || !mimeType)
        throw badRequest('An upload needs both name and mimeType, or else a multipart/form-data body', {
          code: 'missing_parameter',
          field: name ? 'mimeType' : 'name',
        });
      const blob = {
        name: Buffer.from(name).toString('latin1'),
        // Clients often leave the plus of a type such as image/svg+xml unescaped, which makes it a space.
        contentType: checkContentType(mimeType.replace(/^([^;\s]+) (?=\w)/, '$1+')),
        bytes: blobBytes(scope.runtime, call.request),
      };
      return uploadAnswer(await (ttl ? uploadTemporaryBlob(scope, blob) : uploadBlobs(scope, [blob])));
    };
  }),
  downloadBlob: admitting((call) => admitDownload(call)),
  downloadBlobByPost: admitting((call) => admitDownload(call)),
} satisfies Partial<Handlers>;
