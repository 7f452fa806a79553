import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { VerandaError } from '../../model/error.js';
import { JSON_TYPE } from './answer.js';
import { errorJson } from './errors.js';

/** The request line counts too, and `args` may be long. */
export const MAX_HEADER_BYTES = 256 * 1024;

/** Answers what Node.js could not even parse as a request. */
export function refuseConnection(error: Error & { code?: string }, socket: Socket, corsHeaders: object): void {
  if (!socket.writable || error.code === 'ECONNRESET') return void socket.destroy();
  const refusal =
    error.code === 'HPE_HEADER_OVERFLOW'
      ? new VerandaError(431, `The URL and headers are larger than ${MAX_HEADER_BYTES} bytes`)
      : error.code === 'ERR_HTTP_REQUEST_TIMEOUT'
        ? new VerandaError(408, 'The request did not arrive in time')
        : new VerandaError(
            400,
            'The request is not valid HTTP; a space or other special character in a URL must be escaped',
          );
  const body = JSON.stringify(errorJson(refusal));
  const headers = {
    ...corsHeaders,
    'Content-Type': JSON_TYPE,
    'Content-Length': Buffer.byteLength(body),
    Connection: 'close',
  };
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.write(`HTTP/1.1 ${refusal.status} ${STATUS_CODES[refusal.status]}\r\n${lines.join('')}\r\n${body}`);
  socket.destroySoon();
}
