import { type Access, accessOf, isAnonymousOnly } from '../../model/access.js';
import type { DeclarationOf, Operation, QName, WorkspaceType } from '../../model/app.js';
import { isCallable, UPLOAD_BLOB } from '../../model/capabilities.js';
import { quote, VerandaError } from '../../model/error.js';
import { resolveWsid } from '../../model/ids.js';
import { findMember } from '../../model/names.js';
import { type Runtime, workspaceTypeOf } from '../runtime/runtime.js';
import { APP_WORKSPACE, type WorkspaceRow } from '../runtime/system-relations.js';
import type { Idempotency } from '../writes/idempotency.js';
import { spendLimits } from './rates.js';
import {
  type Caller,
  checkNotEnded,
  DEVICE,
  globalRoles,
  indirectRoles,
  memberRoles,
  ownerRoles,
  readCaller,
} from './roles.js';

/** The one query that answers under any WSID, so that a client can try its connection. */
export const ECHO = 'sys.Echo';

/** Who is asking. */
export interface Credentials {
  readonly token?: string | undefined;
  readonly address: string;
}

/** One caller in one workspace. */
export interface Scope {
  readonly runtime: Runtime;
  readonly wsid: number;
  readonly workspace: WorkspaceRow;
  readonly type: WorkspaceType;
  readonly caller: Caller | undefined;
  readonly credentials: Credentials;
  readonly access: Access;
  readonly idempotency?: Idempotency;
}

/** A 403, or a 401 for a caller who has no token and might get further with one. */
export function refusal(scope: Pick<Scope, 'caller'>, message: string): VerandaError {
  return scope.caller ? new VerandaError(403, message) : new VerandaError(401, `${message}; the request has no token`);
}

export function checkActive(workspace: WorkspaceRow, caller: Caller | undefined): void {
  if (!workspace.active && caller?.kind !== 'system') {
    throw new VerandaError(410, `The workspace ${workspace.wsid} has been deactivated`);
  }
}

async function ignoresToken(runtime: Runtime, wsid: number, functionName: QName): Promise<boolean> {
  const workspace = await runtime.store.get(runtime.layout.workspaces, [wsid]);
  return workspace !== undefined && isAnonymousOnly(workspaceTypeOf(runtime, workspace.kind), functionName);
}

/** Finds out which roles a caller holds in a workspace. */
export async function scopeOfCaller(
  runtime: Runtime,
  wsid: number,
  caller: Caller | undefined,
  credentials: Credentials,
  isEcho = false,
): Promise<Scope> {
  const [, stored, assigned] = await Promise.all([
    checkNotEnded(runtime, caller),
    runtime.store.get(runtime.layout.workspaces, [wsid]),
    memberRoles(runtime, wsid, caller),
  ]);
  const workspace = stored ?? (isEcho ? { wsid, kind: APP_WORKSPACE, active: true, offset: 0, nextId: 0 } : undefined);
  if (!workspace)
    throw refusal({ caller }, wsid === 0 ? 'That workspace does not exist' : `The workspace ${wsid} does not exist`);
  if (!isEcho) checkActive(workspace, caller);

  const type = workspaceTypeOf(runtime, workspace.kind);
  const roles = [...globalRoles(caller), ...ownerRoles(workspace, caller), ...assigned];
  if (caller?.kind === 'principal' && (caller.via || caller.subjectKind === DEVICE)) {
    roles.push(...(await indirectRoles(runtime, workspace, caller)));
  }
  return { runtime, wsid, workspace, type, caller, credentials, access: accessOf(type, roles) };
}

function declaredName({ code: { aliases } }: Runtime, name: QName): QName {
  return Object.hasOwn(aliases, name) ? (aliases[name] as QName) : name;
}

/** The start of every request to a workspace. Name the function, if one is being called. */
export async function enter(
  runtime: Runtime,
  requested: number | bigint,
  credentials: Credentials,
  functionName?: QName,
): Promise<Scope> {
  const wsid = resolveWsid(requested, runtime.app.appWorkspaces);
  const name = functionName && declaredName(runtime, functionName);
  const { token } = credentials;
  const isAnonymous =
    token === undefined || (name && runtime.anonymousFunctions.has(name) && (await ignoresToken(runtime, wsid, name)));
  return await scopeOfCaller(
    runtime,
    wsid,
    isAnonymous ? undefined : readCaller(runtime, token),
    credentials,
    name === ECHO,
  );
}

type Resource = 'table' | 'view' | 'command' | 'query';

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

/** Refuses the call unless the operation is granted on the resource and on each of the fields. */
export function requireGrant(scope: Scope, operation: Operation, resource: QName, fields: Iterable<string> = []): void {
  const allowed = scope.access.allowed(operation, resource);
  if (!allowed) {
    const hint = resource === UPLOAD_BLOB ? '; uploading takes the role sys.BLOBUploader' : '';
    throw refusal(scope, `${operation} on ${resource} is not granted${hint}`);
  }
  for (const field of fields) {
    if (!allowed.has(field)) throw refusal(scope, `${operation} on the field ${field} of ${resource} is not granted`);
  }
}
