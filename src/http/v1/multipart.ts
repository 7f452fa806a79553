/** Reads `multipart/form-data` only as fast as it is stored. Form parsers skip a faulty part; here it must be refused. */
import type { IncomingMessage } from 'node:http';
import type { IncomingBlob } from '../../engine/blobs/uploads.js';
import { badRequest } from '../../model/error.js';
import { bodyBytes, checkContentType } from '../request/blob.js';

/** For the headers of one part, and for what precedes the first part. */
const MAX_HEAD_BYTES = 16_384;

/** The value of a header's parameter, such as `name` in `form-data; name="menu.pdf"`. */
function parameterOf(header: string | undefined, name: string): string | undefined {
  for (const [, key, quoted, plain] of header?.matchAll(/;\s*([\w*-]+)=(?:"((?:[^"\\]|\\.)*)"|([^;\s]*))/g) ?? []) {
    if (key?.toLowerCase() === name) return quoted?.replaceAll(/\\(["\\])/g, '$1') ?? plain;
  }
  return undefined;
}

/** Takes a stream apart at markers. Its texts have one byte to a character. */
class Scanner {
  #unread: Buffer = Buffer.alloc(0);

  constructor(private readonly source: AsyncIterator<Uint8Array>) {}

  putBack(text: string): void {
    this.#unread = Buffer.concat([Buffer.from(text, 'latin1'), this.#unread]);
  }

  async isAt(text: string): Promise<boolean> {
    while (this.#unread.length < text.length) await this.#readMore();
    return this.#unread.toString('latin1', 0, text.length) === text;
  }

  /** The bytes before the next marker, which is then passed. */
  async *bytesUntil(marker: string): AsyncIterable<Buffer> {
    for (;;) {
      const at = this.#unread.indexOf(marker, 0, 'latin1');
      const end = at >= 0 ? at : Math.max(this.#unread.length - marker.length + 1, 0);
      const bytes = this.#unread.subarray(0, end);
      this.#unread = this.#unread.subarray(at >= 0 ? at + marker.length : end);
      if (bytes.length > 0) yield bytes;
      if (at >= 0) return;
      await this.#readMore();
    }
  }

  async textUntil(marker: string, tooLong: string): Promise<string> {
    let text = '';
    for await (const bytes of this.bytesUntil(marker)) {
      text += bytes.toString('latin1');
      if (text.length > MAX_HEAD_BYTES) throw badRequest(`${tooLong} within ${MAX_HEAD_BYTES} bytes`);
    }
    return text;
  }

  async #readMore(): Promise<void> {
    const next = await this.source.next();
    if (next.done) throw badRequest('The multipart body ends before its closing boundary');
    this.#unread = Buffer.concat([this.#unread, next.value]);
  }
}

/** What a part's headers say. `head` starts with the rest of the boundary's line. */
function describePart(head: string, delimiter: string, number: number): Omit<IncomingBlob, 'bytes'> {
  const [padding, ...lines] = head.split(/\r\n(?![ \t])/).map((line) => line.replaceAll('\r\n', ''));
  if (padding?.trim() || head.includes(delimiter) || lines.some((line) => !line.includes(':')))
    throw badRequest(`Part ${number} must start with a boundary line, its headers and an empty line`);
  const header = (start: string): string | undefined =>
    lines.find((line) => line.toLowerCase().startsWith(start))?.slice(start.length);
  const name = parameterOf(header('content-disposition:'), 'name');
  if (!name) throw badRequest(`Part ${number} has no Content-Disposition with a name`);
  return { name, contentType: checkContentType(header('content-type:')) };
}

/** The parts of a `multipart/form-data` body, each to be read to its end before the next. */
export async function* multipartBlobs(request: IncomingMessage): AsyncIterable<IncomingBlob> {
  const boundary = parameterOf(request.headers['content-type'], 'boundary');
  if (!boundary || boundary.length > 70)
    throw badRequest('The Content-Type of a multipart upload needs a boundary of 1 to 70 characters');
  const delimiter = `\r\n--${boundary}`;
  const source = bodyBytes(request)[Symbol.asyncIterator]();
  const scanner = new Scanner(source);
  try {
    scanner.putBack('\r\n');
    await scanner.textUntil(delimiter, 'The multipart body has no boundary');
    for (let number = 1; !(await scanner.isAt('--')); number++) {
      const head = await scanner.textUntil('\r\n\r\n', `Part ${number} does not end its headers`);
      const described = describePart(head, delimiter, number);
      // In a part without bytes, the empty line may be the line break of the next delimiter.
      if (await scanner.isAt(`--${boundary}`)) scanner.putBack('\r\n');
      yield { ...described, bytes: scanner.bytesUntil(delimiter) };
    }
  } finally {
    await source.return?.();
  }
}
