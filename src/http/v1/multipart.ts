import { on } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import { type IncomingBlob, MAX_BLOBS_PER_UPLOAD } from '../../engine/blobs/uploads.js';
import { badRequest, isVerandaError } from '../../model/error.js';
import { checkContentType } from '../blob-transfer.js';

type PartHeaders = Readonly<Record<string, readonly string[] | undefined>>;

/** The value of a header's parameter, such as `name` in `form-data; name="menu.pdf"`. */
function parameterOf(header: string | undefined, name: string): string | undefined {
  for (const [, key, quoted, plain] of header?.matchAll(/;\s*([\w*-]+)=(?:"((?:[^"\\]|\\.)*)"|([^;\s]*))/g) ?? []) {
    if (key?.toLowerCase() === name) return quoted?.replaceAll(/\\(["\\])/g, '$1') ?? plain;
  }
  return undefined;
}

function malformed(error: unknown): unknown {
  return isVerandaError(error)
    ? error
    : badRequest('The multipart body is malformed, or ends before its closing boundary');
}

async function* bytesOf(part: Readable): AsyncIterable<Uint8Array> {
  try {
    yield* part;
  } catch (error) {
    throw malformed(error);
  }
}

/** The parts of a `multipart/form-data` body, each to be read to its end before the next. */
export async function* multipartBlobs(request: IncomingMessage): AsyncIterable<IncomingBlob> {
  const boundary = parameterOf(request.headers['content-type'], 'boundary');
  if (!boundary || boundary.length > 70)
    throw badRequest('The Content-Type of a multipart upload needs a boundary of 1 to 70 characters');
  // The library's form parser would skip a part that lacks a name, so its layer below is used.
  const { Dicer } = (await import('@fastify/busboy')).default;
  const parser = new Dicer({ boundary });
  const parts: Readable[] = [];
  const headers = new Map<Readable, Promise<PartHeaders | undefined>>();
  parser.on('part', (part: Readable) => {
    if (parts.push(part.on('error', () => {})) > MAX_BLOBS_PER_UPLOAD) {
      parser.emit('error', badRequest(`One upload takes at most ${MAX_BLOBS_PER_UPLOAD} BLOBs`));
    }
    // The end of a part shows only if it is read.
    headers.set(part, new Promise((resolve) => part.once('header', resolve).once('close', resolve).read(0)));
  });
  parser.on('error', (error) => {
    request.unpipe(parser);
    for (const part of parts) part.destroy(error);
  });
  request.on('error', (error) => parser.emit('error', error));

  const found = on(parser, 'part', { close: ['finish'] }) as AsyncIterable<[Readable]>;
  try {
    if (request.destroyed) throw badRequest('The upload was cut off');
    request.pipe(parser);
    for await (const [part] of found) {
      const header = await headers.get(part);
      const name = parameterOf(header?.['content-disposition']?.[0], 'name');
      if (name === undefined)
        throw malformed(
          part.errored ?? badRequest(`Part ${parts.indexOf(part) + 1} has no Content-Disposition with a name`),
        );
      yield { name, contentType: checkContentType(header?.['content-type']?.[0]), bytes: bytesOf(part) };
    }
  } catch (error) {
    throw malformed(error);
  } finally {
    request.unpipe(parser).resume();
  }
}
