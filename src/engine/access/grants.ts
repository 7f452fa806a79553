/** Asks the caller's grants, and words the refusals. */

import type { Operation, QName, Structure } from '../../model/app.js';
import { UPLOAD_BLOB } from '../../model/capabilities.js';
import { type ErrorDetails, VerandaError } from '../../model/error.js';
import type { Scope } from '../runtime/scope.js';

/** A 403, or a 401 for a caller who has no token and might get further with one. */
export function refusal(scope: Pick<Scope, 'caller'>, message: string, details?: ErrorDetails): VerandaError {
  return scope.caller
    ? new VerandaError(403, message, details)
    : new VerandaError(401, `${message}; the request has no token`);
}

/** Refuses the call unless the operation is granted on the resource and on each of the fields. */
export function requireGrant(scope: Scope, operation: Operation, resource: QName, fields: Iterable<string> = []): void {
  const allowed = scope.access.allowed(operation, resource);
  if (!allowed) {
    const hint = resource === UPLOAD_BLOB ? '; uploading takes the role sys.BLOBUploader' : '';
    throw refusal(scope, `${operation} on ${resource} is not granted${hint}`, { code: 'not_granted' });
  }
  for (const field of fields) {
    if (allowed.has(field)) continue;
    const member = scope.type.members.get(resource);
    if (operation !== 'SELECT' && member?.kind === 'table' && member.fields.get(field)?.reserved) {
      throw refusal(scope, `The field ${field} of ${resource} is reserved for the operator`, {
        code: 'reserved',
        field,
      });
    }
    throw refusal(scope, `${operation} on the field ${field} of ${resource} is not granted`, {
      code: 'not_granted',
      field,
    });
  }
}

/** A query's result is covered by EXECUTE, so all of a type is readable. */
export function mayRead(scope: Scope, structure: Structure, field?: string): boolean {
  if (structure.kind === 'type') return true;
  const allowed = scope.access.allowed('SELECT', structure.name);
  return allowed !== undefined && (field === undefined || allowed.has(field));
}

export function requireRead(scope: Scope, structure: Structure, ...fields: string[]): void {
  if (structure.kind !== 'type') requireGrant(scope, 'SELECT', structure.name, fields);
}
