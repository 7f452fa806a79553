import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import type { Allowance } from '../../engine/runtime/allowance.js';
import { badRequest, VerandaError } from '../../model/error.js';

export const MAX_BODY_BYTES = 1024 * 1024;

export const BODY_MILLISECONDS = 30_000;

export function hasBody({ headers }: IncomingMessage): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length'] ?? 0) > 0;
}

function tooLarge(): VerandaError {
  return new VerandaError(413, `The body is larger than ${MAX_BODY_BYTES} bytes (1 MiB)`);
}

/** A body is held as text and as parsed JSON. */
const BODY_COPIES = 2;
/** Allowed for each object, array and further member of a body, whose text may be a single character. */
const NODE_BYTES = 48;

/** Counts `,`, `[` and `{`. */
function countNodes(bytes: Buffer): number {
  let count = 0;
  for (let at = 0; at < bytes.length; at++) if (bytes[at] === 0x2c || bytes[at] === 0x5b || bytes[at] === 0x7b) count++;
  return count;
}

/** Reads a whole body, once the caller's share of memory has room. One that is too large is refused at once. */
export async function readText(request: IncomingMessage, allowance: Allowance): Promise<string> {
  const { 'content-length': length = MAX_BODY_BYTES, 'content-encoding': encoding = 'identity' } = request.headers;
  if (Number(length) > MAX_BODY_BYTES) throw tooLarge();
  if (encoding !== 'identity') throw new VerandaError(415, 'A compressed body is not supported; send it as it is');
  const most = request.complete ? request.readableLength : Number(length);
  await allowance.reserve(BODY_COPIES * most);
  // Bodies that found room at the same time would otherwise all be received in one round of the event loop.
  await allowance.pace(request.headers['content-length'] ? most : request.readableLength);
  const bytes = await readBytes(request, most);
  await allowance.pace(bytes.length);
  if (!isUtf8(bytes)) throw badRequest('The body is not valid UTF-8');
  allowance.use(BODY_COPIES * bytes.length + NODE_BYTES * countNodes(bytes));
  return bytes.toString();
}

/** `most` bytes have been reserved. After a refusal, Node.js discards the rest. */
function readBytes(request: IncomingMessage, most: number): Promise<Buffer> {
  let timer: NodeJS.Timeout | undefined;
  return new Promise<Buffer>((resolve, reject) => {
    const cutOff = (): void => reject(badRequest('The body was cut off'));
    if (request.destroyed) return cutOff();
    const late = (): void => reject(new VerandaError(408, `The body did not arrive within ${BODY_MILLISECONDS} ms`));
    if (!request.complete) timer = setTimeout(late, BODY_MILLISECONDS);
    // One buffer, because a body may come a byte at a time, and each piece would be an object.
    let bytes: Buffer | undefined;
    let size = 0;
    request.on('data', (piece: Buffer) => {
      const start = size;
      size += piece.length;
      if (size > MAX_BODY_BYTES) reject(tooLarge());
      else if (!bytes) bytes = piece;
      else {
        if (size > bytes.length) bytes = Buffer.concat([bytes], Math.min(8 * size, most));
        piece.copy(bytes, start);
      }
    });
    request.on('error', cutOff).once('end', () => {
      // A request may outlive its body by hours, as a channel's does.
      request.off('error', cutOff);
      resolve(bytes?.subarray(0, size) ?? Buffer.alloc(0));
    });
  }).finally(() => {
    clearTimeout(timer);
    request.removeAllListeners('data').resume();
  });
}
