import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import { badRequest, VerandaError } from '../../model/error.js';

export const MAX_BODY_BYTES = 1024 * 1024;

export const BODY_MILLISECONDS = 30_000;

export function hasBody({ headers }: IncomingMessage): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length'] ?? 0) > 0;
}

function tooLarge(): VerandaError {
  return new VerandaError(413, `The body is larger than ${MAX_BODY_BYTES} bytes (1 MiB)`);
}

/** Reads a whole body. One that is too large is refused at once; Node.js then discards the rest of it. */
export function readText(request: IncomingMessage): Promise<string> {
  let timer: NodeJS.Timeout | undefined;
  return new Promise<string>((resolve, reject) => {
    const { 'content-length': length, 'content-encoding': encoding = 'identity' } = request.headers;
    if (Number(length) > MAX_BODY_BYTES) throw tooLarge();
    if (encoding !== 'identity') throw new VerandaError(415, 'A compressed body is not supported; send it as it is');
    const cutOff = (): void => reject(badRequest('The body was cut off'));
    if (request.destroyed) return cutOff();
    const late = (): void => reject(new VerandaError(408, `The body did not arrive within ${BODY_MILLISECONDS} ms`));
    if (!request.complete) timer = setTimeout(late, BODY_MILLISECONDS);
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= MAX_BODY_BYTES) chunks.push(chunk);
      else if (size - chunk.length <= MAX_BODY_BYTES) reject(tooLarge());
    });
    request.on('error', cutOff).once('end', () => {
      // A request may outlive its body by hours, as a channel's does.
      request.off('error', cutOff).removeAllListeners('data');
      const bytes = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
      if (isUtf8(bytes)) resolve(bytes.toString());
      else reject(badRequest('The body is not valid UTF-8'));
    });
  }).finally(() => clearTimeout(timer));
}
