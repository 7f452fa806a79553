import { expect } from 'vitest';
import { ok } from '../../support/client.js';
import { BLOB_BYTES, blobFieldsOf } from '../sample-data.js';
import { refuse, succeed } from './requests.js';

/** Returns the answer if the upload is listed. */
async function checkUpload(check, route) {
  const operation = check.take({ method: 'POST', route });
  const request = { body: BLOB_BYTES, headers: { 'Content-Type': 'application/octet-stream', 'Blob-Name': 'a.png' } };
  return operation ? succeed(check, operation, request) : refuse(check, 'POST', route, request);
}

async function checkDownload(check, route, path) {
  const operation = check.take({ method: 'GET', route });
  if (!operation)
    return refuse(
      check,
      'GET',
      route.replace(/\{(\w+)\}/, (_, name) => path[name]),
    );
  expect(await succeed(check, operation, path)).toEqual(BLOB_BYTES);
  expect(operation.security).toContainEqual({ CookieAuth: [] });
  const headers = check.holder.token && {
    Cookie: `Authorization=${encodeURIComponent(`Bearer ${check.holder.token}`)}`,
  };
  expect(await succeed(check, operation, { ...path, token: null, headers })).toEqual(BLOB_BYTES);
}

/** Tries to upload and download for every blob field, and a temporary BLOB. */
export async function checkBlobs(check) {
  const { system, samples } = check;
  for (const { table, field } of blobFieldsOf(check.type)) {
    const id = await samples.record(table.name);
    const uploaded = await checkUpload(check, `docs/${table.name}/blobs/${field}`);
    if (uploaded) {
      const place = { OwnerRecord: table.name, OwnerRecordField: field };
      expect(await system.read('sys.BLOB', uploaded.BlobID)).toMatchObject(place);
    }
    await checkDownload(check, `docs/${table.name}/{id}/blobs/${field}`, { id: table.singleton ? 0 : id });
  }
  const { blobSUUID } = (await checkUpload(check, 'tblobs')) ?? (await ok(system.post('tblobs', BLOB_BYTES)));
  await checkDownload(check, 'tblobs/{suuid}', { suuid: blobSUUID });
}
