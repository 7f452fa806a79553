/** The `blobs` of a command. */
import { quote } from '../../model/error.js';
import { decodeValue } from '../../model/values.js';
import { requireOwnUpload } from '../blobs/claims.js';
import type { Scope } from '../runtime/scope.js';
import type { BlobClaims } from './api.js';
import { type Invocation, memberAt, misuse } from './invocation.js';

export function blobClaims(invocation: Invocation, scope: Scope): BlobClaims {
  async function claim(name: string, fieldName: string, given: unknown): Promise<number | undefined> {
    const table = memberAt(invocation, 'table', name);
    const field = table.fields.get(fieldName);
    if (field?.type !== 'blob') {
      throw misuse(invocation, `claims a BLOB for ${quote(String(fieldName))}, which is not a blob field of ${name}`);
    }
    if (given === undefined || given === null) return undefined;
    const id = decodeValue('int64', given, `The BLOB ID for ${name}.${fieldName}`) as bigint;
    if (id !== 0n) await requireOwnUpload(scope, invocation.reader, { table, field }, id);
    return Number(id);
  }
  return { claim: claim as BlobClaims['claim'] };
}
