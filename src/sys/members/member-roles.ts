import { mayUseReserved, reservedRefusal } from '../../engine/access/reserved.js';
import { GUEST_LOGIN, SUBJECT } from '../../engine/access/roles.js';
import type { Code, WriteGuard } from '../../engine/runtime/code.js';
import type { Scope } from '../../engine/runtime/scope.js';
import { checkAddress } from '../../engine/values/mail-address.js';
import type { QName, Row, WorkspaceType } from '../../model/app.js';
import { badRequest, quote } from '../../model/error.js';
import { findMember, packageOf } from '../../model/names.js';
import { ANONYMOUS, expandRoles, reservedRoleAmong, SYSTEM, splitRoles } from '../../model/roles.js';
import { IS_ACTIVE, isSystemField } from '../../model/system-fields.js';
import { checkLogin } from '../accounts/logins.js';

export const INVITE = 'sys.Invite';
export const INVITE_STATES = { invited: 2, joined: 4, cancelled: 7, left: 9 } as const;

const MAX_ROLES_BYTES = 1024;

/** Those roles of a `sys.Subject` that only the operator can take away: it is active, and they are or include reserved ones. */
export function reservedRolesOf(type: WorkspaceType, subject: Row | undefined): QName[] {
  if (!subject?.[IS_ACTIVE]) return [];
  return splitRoles(subject.Roles as string | undefined).filter((role) => reservedRoleAmong(type, [role]));
}

export function withRoles(list: string, kept: readonly QName[]): string {
  const roles = [...new Set([...splitRoles(list), ...kept])].join();
  if (Buffer.byteLength(roles) <= MAX_ROLES_BYTES) return roles;
  throw badRequest(`Roles and the member's reserved roles have more than ${MAX_ROLES_BYTES} bytes together`);
}

/**
 * The normal form of a list of roles that the caller wants to give someone in this workspace. The reserved roles of
 * `member`, which is their `sys.Subject` so far, stay.
 */
export function checkGivenRoles(scope: Scope, list: string | undefined, member?: Row): string {
  const { type, access } = scope;
  const roles = splitRoles(list);
  if (roles.length === 0) throw badRequest('Roles must name at least one role');
  for (const [index, role] of roles.entries()) {
    if (!findMember(type, 'role', role)) {
      const hint = role.includes('.') ? '' : '; write the name as package.Name';
      throw badRequest(`Roles names ${quote(role)}, which a ${type.name} workspace lacks${hint}`);
    }
    if (roles.indexOf(role) !== index) throw badRequest(`Roles names ${role} twice`);
  }
  const outranking = [...expandRoles(type, roles)].find(
    (role) => packageOf(role) === 'sys' && role !== ANONYMOUS && !access.roles.has(role),
  );
  if (outranking && !access.roles.has(SYSTEM)) {
    throw badRequest(`Roles would give ${outranking}, and only someone who holds that role here can give it`);
  }
  if (mayUseReserved(scope)) return roles.join();
  const kept = reservedRolesOf(type, member);
  const added = roles.filter((role) => !kept.includes(role));
  const reserved = reservedRoleAmong(type, added);
  if (reserved) throw reservedRefusal(`Roles would give ${reserved}`, 'Roles');
  return withRoles(roles.join(), kept);
}

/** Judges the record as it ends up: handing an existing membership to another login gives its roles too. */
function checkMember(scope: Scope, record: Row, before?: Row): void {
  if (typeof record.Login === 'string' && record.Login !== GUEST_LOGIN) record.Login = checkLogin(record.Login);
  record.Roles = checkGivenRoles(scope, record.Roles as string | undefined, before);
}

function checkChangedMember(scope: Scope, record: Row, replaced: Row): void {
  const onlyDeactivates = record[IS_ACTIVE] === false && Object.keys(replaced).every(isSystemField);
  if (onlyDeactivates) return;
  const before = { ...record, ...replaced };
  checkMember(scope, record, before);
  const reserved = !mayUseReserved(scope) && reservedRoleAmong(scope.type, reservedRolesOf(scope.type, before));
  const moved = ['Login', 'ProfileWSID'].find((field) => before[field] !== record[field]);
  if (reserved && moved) throw reservedRefusal(`Changing ${moved} would hand over the role ${reserved}`, moved);
  if (before.Roles !== record.Roles) replaced.Roles = before.Roles;
  // A membership counts only for the profile that it names, which would still be the former member's.
  const isHandedOver = Object.hasOwn(replaced, 'Login') && replaced.Login !== record.Login;
  if (isHandedOver && !Object.hasOwn(replaced, 'ProfileWSID')) {
    replaced.ProfileWSID = record.ProfileWSID;
    record.ProfileWSID = undefined;
  }
}

const guardSubject: WriteGuard = (scope, change) => {
  switch (change.kind) {
    case 'create':
      return checkMember(scope, change.record);
    case 'update':
      return checkChangedMember(scope, change.record, change.replaced);
    default:
      change satisfies never;
  }
};

/** Whoever joins gets an invitation's roles, so writing one is giving them. */
const guardInvite: WriteGuard = (scope, { record }) => {
  if (typeof record.Email === 'string') record.Email = checkAddress(record.Email);
  if (record.Roles !== undefined) record.Roles = checkGivenRoles(scope, record.Roles as string);
};

export const memberRolesCode: Partial<Code> = { guards: { [SUBJECT]: guardSubject, [INVITE]: guardInvite } };
