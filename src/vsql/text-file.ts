import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import type { SourceFile } from './compile.js';
import { diagnosticAt, startOf, toSource } from './diagnostics.js';

/** The largest schema file or `app.json`. */
export const MAX_FILE_BYTES = 16 * 1024 * 1024;

const SAVE_AS_UTF8 = 'Save it as UTF-8.';

function unreadable(path: string, message: string, hint?: string): SourceFile {
  return { path, text: '', unreadable: diagnosticAt('error', startOf(path), message, hint) };
}

/** Points to the first byte that is not UTF-8. */
function notUtf8(path: string, bytes: Buffer): SourceFile {
  const text = bytes.toString('utf8');
  const repaired = Buffer.from(text);
  const differs = bytes.findIndex((byte, index) => byte !== repaired[index]);
  const valid = repaired.toString('utf8', 0, differs < 0 ? bytes.length : differs).replace(/\uFFFD$/, '');
  const at = { source: toSource(path, text), offset: toSource(path, valid).text.length };
  const message = 'The file is not valid UTF-8; it may be in a legacy encoding such as Latin-1 or Windows-1252';
  return { path, text: '', unreadable: diagnosticAt('error', at, message, SAVE_AS_UTF8) };
}

function decode(path: string, bytes: Buffer): SourceFile {
  const mark = bytes.toString('hex', 0, 4);
  if (mark === 'fffe0000' || mark === '0000feff') return unreadable(path, 'The file is in UTF-32', SAVE_AS_UTF8);
  if (mark.startsWith('fffe') || mark.startsWith('feff')) {
    const text = bytes.length % 2 ? undefined : (mark.startsWith('feff') ? bytes.swap16() : bytes).toString('utf16le');
    if (text !== undefined && !/\p{Surrogate}/u.test(text)) return { path, text: text.slice(1) };
    return unreadable(path, 'The file starts as UTF-16 but is not valid UTF-16', SAVE_AS_UTF8);
  }
  if (bytes.includes(0)) {
    const message = 'The file has NUL bytes: it is UTF-16 without a byte-order mark, or not text';
    return unreadable(path, message, SAVE_AS_UTF8);
  }
  return isUtf8(bytes) ? { path, text: bytes.toString('utf8').replace(/^\uFEFF/, '') } : notUtf8(path, bytes);
}

/** Reads UTF-8, or UTF-16 with a byte-order mark. Anything else comes back as `unreadable`. */
export function readTextFile(path: string): SourceFile {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) return unreadable(path, 'This is not a file');
    if (stats.size > MAX_FILE_BYTES) return unreadable(path, `The file is larger than ${MAX_FILE_BYTES >> 20} MiB`);
    return decode(path, readFileSync(path));
  } catch (error) {
    return unreadable(path, `The file cannot be read: ${(error as Error).message}`);
  }
}
