/** The text of a cursor. It is encrypted, since a position may hold values that the caller may not read. */
import { createCipheriv, timingSafeEqual } from 'node:crypto';
import type { Tokens } from '../runtime/claims.js';

const TAG_BYTES = 16;

/** The tag proves the content and the list, and is also the cipher's initial value, so no nonce has to be kept unique. */
function tagOf(tokens: Tokens, identity: string, content: Buffer): Buffer {
  return Buffer.from(tokens.seal('cursor tag', identity, content.toString('base64')), 'base64url').subarray(
    0,
    TAG_BYTES,
  );
}

/** Encrypts and decrypts. */
function crypt(tokens: Tokens, tag: Buffer, bytes: Buffer): Buffer {
  return createCipheriv('aes-256-ctr', Buffer.from(tokens.seal('cursor key'), 'base64url'), tag).update(bytes);
}

/** `identity` names the list, and only that list can open the cursor. */
export function sealCursor(tokens: Tokens, identity: string, content: string): string {
  const bytes = Buffer.from(content);
  const tag = tagOf(tokens, identity, bytes);
  return Buffer.concat([tag, crypt(tokens, tag, bytes)]).toString('base64url');
}

/** The first release wrote the content in the clear, then a dot and a signature. */
function openSigned(tokens: Tokens, identity: string, cursor: string): string | undefined {
  const [payload = ''] = cursor.split('.', 1);
  const isValid = cursor === `${payload}.${tokens.seal('cursor', identity, payload).slice(0, 22)}`;
  return isValid ? Buffer.from(payload, 'base64url').toString() : undefined;
}

/** The content, or `undefined` if the text is not a cursor of this list. */
export function openCursor(tokens: Tokens, identity: string, cursor: string): string | undefined {
  if (cursor.includes('.')) return openSigned(tokens, identity, cursor);
  const bytes = Buffer.from(cursor, 'base64url');
  if (bytes.length <= TAG_BYTES || bytes.toString('base64url') !== cursor) return undefined;
  const tag = bytes.subarray(0, TAG_BYTES);
  const content = crypt(tokens, tag, bytes.subarray(TAG_BYTES));
  return timingSafeEqual(tag, tagOf(tokens, identity, content)) ? content.toString() : undefined;
}
