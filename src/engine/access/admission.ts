/** Lets a caller through to a table, view or function: it exists, is granted, and is within its rate limits. */

import type { DeclarationOf, QName } from '../../model/app.js';
import { isCallable } from '../../model/capabilities.js';
import { quote, VerandaError } from '../../model/error.js';
import { findMember } from '../../model/names.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Scope } from '../runtime/scope.js';
import { refusal, requireGrant } from './grants.js';
import { spendLimits } from './rates.js';

type Resource = 'table' | 'view' | 'command' | 'query';

export function declaredName({ code: { aliases } }: Runtime, name: QName): QName {
  return Object.hasOwn(aliases, name) ? (aliases[name] as QName) : name;
}

/** The table, view or function of this name; `status` is for a name that the workspace does not know. */
export function memberOf<Kind extends Resource>(
  scope: Scope,
  kind: Kind,
  name: QName,
  status = 404,
): DeclarationOf<Kind> {
  const member = findMember(scope.type, kind, name);
  if (member) return member;
  const hint = unknownNameHint(scope, name);
  throw new VerandaError(status, `A ${scope.type.name} workspace has no ${kind} ${quote(name)}${hint}`);
}

/** Names nothing of the schema, since the caller may be a stranger. */
function unknownNameHint({ type }: Scope, name: QName): string {
  if (!name.includes('.')) return '; write the name as package.Name';
  return type.name.startsWith('sys.') && !name.startsWith('sys.') ? '; is this the right WSID?' : '';
}

/** Refuses a read or a call that is not granted, and counts any other against the rate limits. */
export async function admit(scope: Scope, resource: QName, operation: 'SELECT' | 'EXECUTE'): Promise<void> {
  requireGrant(scope, operation, resource);
  if (scope.type.limits.length > 0) await spendLimits(scope, [[operation, resource]]);
}

/** The command or query of this name, once the caller is admitted to it. */
export async function admitFunction<Kind extends 'command' | 'query'>(
  scope: Scope,
  kind: Kind,
  name: QName,
  unknownStatus?: number,
): Promise<DeclarationOf<Kind>> {
  const declared = declaredName(scope.runtime, name);
  const member = memberOf(scope, kind, declared, unknownStatus);
  if (!isCallable(declared))
    throw refusal(scope, `${name} stands for a right on the BLOB routes, and cannot be called`);
  await admit(scope, declared, 'EXECUTE');
  return member;
}
