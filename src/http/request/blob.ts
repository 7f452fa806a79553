/** A BLOB as the body of a request, for both APIs. */
import type { IncomingMessage } from 'node:http';
import { tooLarge } from '../../engine/blobs/contents.js';
import type { Runtime } from '../../engine/runtime/runtime.js';
import { badRequest, quote, VerandaError } from '../../model/error.js';

const MAX_CONTENT_TYPE_LENGTH = 255;
const TOKEN = "[\\w!#$%&'*+.^`|~-]+";
const MEDIA_TYPE = new RegExp(`^${TOKEN}/${TOKEN}$`);
/** A value may be anything, since browsers leave some unquoted: `video/webm;codecs=vp8,opus`. */
const PARAMETER = new RegExp(`^(?:${TOKEN}=[^"]*)?$`);
/** A browser would go by this one. */
const SECOND_TYPE = new RegExp(`,\\s*${TOKEN}/`);

function isContentType(text: string): boolean {
  const unquoted = text.replaceAll(/="(?:[^"\\]|\\.)*"/g, '=');
  const [type = '', ...parameters] = unquoted.split(';').map((part) => part.trim());
  const isWellFormed = MEDIA_TYPE.test(type) && parameters.every((parameter) => PARAMETER.test(parameter));
  return isWellFormed && /^[ -~\t]*$/.test(text) && !SECOND_TYPE.test(unquoted);
}

export function checkContentType(given: string | undefined): string {
  const type = given?.trim() || 'application/octet-stream';
  if (type.length > MAX_CONTENT_TYPE_LENGTH || !isContentType(type)) {
    throw new VerandaError(415, `${quote(type)} is not a content type such as image/png`);
  }
  if (/^multipart\//i.test(type))
    throw new VerandaError(415, 'Send the bytes of the BLOB as the body, not inside a multipart form');
  return type;
}

/** A request's body as a stream. If it is not read to its end, the rest is discarded, so that a refusal can be sent. */
export async function* bodyBytes(request: IncomingMessage): AsyncIterable<Uint8Array> {
  try {
    yield* request.iterator({ destroyOnReturn: false });
  } catch {
    throw badRequest('The upload was cut off');
  } finally {
    request.resume();
  }
}

/** The body of a request that is one BLOB. One that announces too large a size is refused before it is read. */
export function blobBytes(runtime: Runtime, request: IncomingMessage): AsyncIterable<Uint8Array> {
  const { 'content-length': length, 'content-encoding': encoding = 'identity' } = request.headers;
  if (Number(length) > runtime.maxBlobBytes) throw tooLarge(runtime);
  if (encoding !== 'identity') throw new VerandaError(415, 'Send the BLOB as it is, without a Content-Encoding');
  return bodyBytes(request);
}
