/** A BLOB as the body of a response, for both APIs. */
import { isUtf8 } from 'node:buffer';
import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import { StringDecoder } from 'node:string_decoder';
import { readContent } from '../../engine/blobs/contents.js';
import type { Runtime } from '../../engine/runtime/runtime.js';
import type { BlobRow } from '../../engine/runtime/service-relations.js';
import { VerandaError } from '../../model/error.js';
import { Answer, matchesTag } from './answer.js';

/** A BLOB comes from a user. Opened in a browser, it gets an origin of its own and runs no script. */
const HARMLESS = { 'Content-Security-Policy': "sandbox; script-src 'none'", 'X-Content-Type-Options': 'nosniff' };

/** Keeps all headers of a download, `Blob-Name` among them, within the 4 KiB that nginx has for them by default. */
const MAX_DISPOSITION_LENGTH = 1400;
const MAX_FILE_NAME_BYTES = 255;

/** A browser cannot put UTF-8 into a header, so a name may also have come percent-encoded. */
function readableName(stored: string): string {
  const bytes = Buffer.from(stored, 'latin1');
  const name = isUtf8(bytes) ? bytes.toString() : stored;
  try {
    return /%[89a-f][\da-f]/i.test(name) ? decodeURIComponent(name) : name;
  } catch {
    return name;
  }
}

/** Its start and its extension, within what a file system takes. */
function shortened(name: string): string {
  const [extension = ''] = /(\.\w{1,10}){1,2}$/.exec(name) ?? [];
  const start = Buffer.from(name).subarray(0, MAX_FILE_NAME_BYTES - extension.length);
  // A decoder holds back a character that is cut through.
  return new StringDecoder().write(start) + extension;
}

function contentDisposition(kind: string, stored = ''): string {
  const name = readableName(stored);
  const whole = dispositionFor(kind, name);
  return whole.length <= MAX_DISPOSITION_LENGTH ? whole : dispositionFor(kind, shortened(name));
}

function dispositionFor(kind: string, name: string): string {
  const plain = name.replaceAll(/[^ -~]/gu, '_');
  const exact = encodeURIComponent(name).replaceAll(
    /['()*]/g,
    (character) => `%${character.charCodeAt(0).toString(16)}`,
  );
  return `${kind};filename="${plain.replaceAll(/["\\]/g, '\\$&')}"${plain === name ? '' : `;filename*=UTF-8''${exact}`}`;
}

/** The one range that is asked for, as its start and the position after its end. Any other form means the whole. */
function rangeOf(header: string | undefined, size: number): [number, number] | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(header ?? '') ?? [];
  if (!first) return last ? [Math.max(size - Number(last), 0), size] : undefined;
  if (last && Number(last) < Number(first)) return undefined;
  return [Number(first), last ? Math.min(Number(last) + 1, size) : size];
}

/** Answers a download, with its conditions and range. */
export function blobAnswer(
  runtime: Runtime,
  { headers: asked }: IncomingMessage,
  blob: BlobRow,
  disposition: 'inline' | 'attachment',
): Answer {
  const tag = `"${blob.content}"`;
  const caching = { ETag: tag, Vary: 'Cookie', 'Accept-Ranges': 'bytes' };
  if (matchesTag(asked['if-none-match'], tag)) return new Answer(304, caching);

  const range = (asked['if-range'] ?? tag) === tag ? rangeOf(asked.range, blob.size) : undefined;
  const [start, end] = range ?? [0, blob.size];
  if (range && start >= end) {
    const headers = { 'Content-Range': `bytes */${blob.size}` };
    throw Object.assign(new VerandaError(416, `The range lies outside the BLOB, which has ${blob.size} bytes`), {
      headers,
    });
  }
  const headers: OutgoingHttpHeaders = {
    ...caching,
    ...HARMLESS,
    'Content-Type': blob.contentType,
    'Content-Disposition':
      blob.name || disposition === 'attachment' ? contentDisposition(disposition, blob.name) : disposition,
    ...(blob.name && { 'Blob-Name': blob.name }),
    ...(range && { 'Content-Range': `bytes ${start}-${end - 1}/${blob.size}` }),
    'Content-Length': end - start,
  };
  return new Answer(range ? 206 : 200, headers, readContent(runtime, blob, start, end));
}
