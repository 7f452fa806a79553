/** Inviting people to a workspace, and their joining and leaving it. */

import { accountOfCaller, isOperator, knownAccountOf } from '../../engine/access/accounts.js';
import { HOUR, spend } from '../../engine/access/rates.js';
import { SUBJECT } from '../../engine/access/roles.js';
import { queueMail } from '../../engine/background/mail.js';
import type { Code, CommandCode } from '../../engine/runtime/code.js';
import type { Draft } from '../../engine/runtime/command.js';
import type { Scope } from '../../engine/runtime/scope.js';
import { checkAddress } from '../../engine/values/mail-address.js';
import type { Row, Tree } from '../../model/app.js';
import { badRequest, VerandaError } from '../../model/error.js';
import type { JsonObject } from '../../model/json.js';
import { tableOf } from '../../model/names.js';
import { ID, IS_ACTIVE } from '../../model/system-fields.js';
import { invitationBuckets } from '../accounts/mail-limits.js';
import { loginOf } from '../accounts/sign-in.js';
import { isSameSeal, newCode } from '../accounts/verification.js';
import { commitAndFollowUp, type FollowUp } from '../follow-ups.js';
import { aboutWorkspace, createRecord, findByUnique, updateRecord } from '../records.js';
import { acceptedInvites, stageLeaving } from './leaving.js';
import { checkGivenRoles, INVITE, INVITE_STATES, reservedRolesOf, withRoles } from './member-roles.js';

function templateOf(args: Tree): string {
  const match = /^(?:text|resource):(.*)$/s.exec(args.EmailTemplate as string);
  if (!match)
    throw badRequest('EmailTemplate must start with "text:" or "resource:", followed by the text of the mail');
  return match[1] as string;
}

/** Fills the template in one pass, so that a placeholder inside a value stays text. */
function mailTo(draft: Draft, to: string, args: Tree, values: Readonly<Record<string, unknown>>): void {
  const text = templateOf(args).replaceAll(/\$\{(\w+)\}/g, (whole, name) =>
    Object.hasOwn(values, name) ? String(values[name]) : whole,
  );
  const origin = { wsid: draft.workspace.wsid, account: knownAccountOf(draft.workspace) };
  queueMail(draft.runtime, draft.transaction, { to: [to], subject: args.EmailSubject as string, text }, origin);
}

async function spendMail(scope: Scope, to: string): Promise<void> {
  const { runtime, caller, wsid } = scope;
  const account = isOperator(scope) ? undefined : await accountOfCaller(runtime, caller, wsid);
  await spend(runtime, ...invitationBuckets(wsid, account, to));
}

function subjectById(draft: Draft, id: unknown): Promise<Row | undefined> | undefined {
  return id ? draft.read(tableOf(draft.runtime.app, SUBJECT), id as number) : undefined;
}

/** The owner can read an invitation, so it holds the code only as a seal. */
function sealOf({ runtime, workspace }: Draft, email: string, code: string): string {
  return runtime.tokens.seal('invitation', runtime.app.name, workspace.wsid, email, code);
}

async function inviteIn(draft: Draft, args: Tree, state: keyof typeof INVITE_STATES): Promise<Row> {
  const invite = await draft.read(tableOf(draft.runtime.app, INVITE), args.InviteID as number);
  if (!invite) throw badRequest(`This workspace has no invitation ${args.InviteID}`);
  if (invite.State !== INVITE_STATES[state])
    throw badRequest(`The invitation is in the state ${invite.State}, and must be ${INVITE_STATES[state]} (${state})`);
  return invite;
}

function updateInvite(draft: Draft, invite: Row, fields: JsonObject): void {
  updateRecord(draft, INVITE, invite[ID] as number, { ...fields, Updated: draft.runtime.clock.now() });
}

function updateMember(draft: Draft, subjectId: unknown, fields: JsonObject): FollowUp | undefined {
  if (typeof subjectId !== 'number' || subjectId === 0) return undefined;
  updateRecord(draft, SUBJECT, subjectId, fields);
  return { kind: 'membership', payload: { wsid: draft.workspace.wsid, subjectId } };
}

const invite: CommandCode = async ({ scope, args, commit }) => {
  const Email = checkAddress(args.Email as string);
  const Roles = checkGivenRoles(scope, args.Roles as string);
  templateOf(args);
  await spendMail(scope, Email);
  return commit(async (draft) => {
    const { runtime, transaction } = draft;
    const code = newCode();
    const fields = {
      Login: Email,
      Roles,
      State: INVITE_STATES.invited,
      ExpireDatetime: args.ExpireDatetime,
      VerificationCode: sealOf(draft, Email, code),
    };
    const earlier = await findByUnique(draft, INVITE, 'Email', Email);
    if (earlier?.State === INVITE_STATES.joined) throw badRequest(`${Email} has already joined this workspace`);
    if (earlier) updateInvite(draft, earlier, fields);
    const now = runtime.clock.now();
    const InviteID = earlier?.[ID] ?? createRecord(draft, INVITE, { ...fields, Email, Created: now, Updated: now });
    const { WSName } = await aboutWorkspace(runtime, transaction, scope.wsid);
    mailTo(draft, Email, args, { VerificationCode: code, InviteID, WSID: scope.wsid, WSName, Email });
  });
};

const join: CommandCode = async (call) => {
  const { runtime, wsid, caller } = call.scope;
  const { login, alias, subjectKind, profile } = await loginOf(runtime, caller, 400);
  await spend(runtime, { name: `joins ${wsid} ${login}`, what: 'tries to join', count: 20, periodSeconds: HOUR });
  const code = (call.args.VerificationCode as string).trim();
  // The argument is logged with the event.
  call.args.VerificationCode = '*';
  return commitAndFollowUp(call, async (draft) => {
    const found = await inviteIn(draft, call.args, 'invited');
    if (found.Email !== login && found.Email !== alias)
      throw badRequest('The invitation is for another address than that of your login');
    if (!((found.ExpireDatetime as number) > runtime.clock.now())) throw badRequest('The invitation has expired');
    if (!isSameSeal(sealOf(draft, found.Email as string, code), found.VerificationCode as string | undefined)) {
      throw badRequest('The verification code is wrong');
    }
    const former = await subjectById(draft, found.SubjectID);
    const existing =
      (await findByUnique(draft, SUBJECT, 'Login', login)) ?? (former?.Login === login ? former : undefined);
    const isSamePerson = !existing?.ProfileWSID || Number(existing.ProfileWSID) === profile;
    const kept = isSamePerson ? reservedRolesOf(draft.type, existing) : [];
    const Roles = kept.length > 0 ? withRoles((found.Roles as string | undefined) ?? '', kept) : found.Roles;
    const member = { Login: login, SubjectKind: subjectKind, Roles, ProfileWSID: profile };
    const subjectId = (existing?.[ID] as number | undefined) ?? createRecord(draft, SUBJECT, member);
    if (existing) updateRecord(draft, SUBJECT, subjectId, { ...member, [IS_ACTIVE]: true });
    const joined = { ActualLogin: login, SubjectID: subjectId, SubjectKind: subjectKind, InviteeProfileWSID: profile };
    updateInvite(draft, found, { ...joined, State: INVITE_STATES.joined, VerificationCode: null });
    return { kind: 'membership', payload: { wsid, subjectId, hasJoined: true } };
  });
};

const updateRoles: CommandCode = async (call) => {
  const { scope, args } = call;
  const { store, layout } = scope.runtime;
  templateOf(args);
  // Limits cannot be spent in the workspace's turn, so the recipient is looked up before it.
  const to = (await store.get(layout.of(INVITE), [scope.wsid, args.InviteID as number]))?.Email;
  if (to !== undefined) await spendMail(scope, to as string);
  return commitAndFollowUp(call, async (draft) => {
    const found = await inviteIn(draft, args, 'joined');
    if (found.Email !== to) throw new VerandaError(409, "The invitation's address has just changed. Try again");
    const Roles = checkGivenRoles(scope, args.Roles as string, await subjectById(draft, found.SubjectID));
    updateInvite(draft, found, { Roles });
    mailTo(draft, found.Email as string, args, { Roles });
    return updateMember(draft, found.SubjectID, { Roles });
  });
};

const leave: CommandCode = async (call) => {
  const { runtime, wsid, caller } = call.scope;
  const { login } = await loginOf(runtime, caller, 400);
  const inviteIds = await acceptedInvites(runtime, wsid, login);
  return commitAndFollowUp(call, async (draft) => {
    const subjectId = await stageLeaving(draft, login, inviteIds);
    if (subjectId === undefined) throw badRequest(`${login} is not a member of this workspace`);
    return { kind: 'membership', payload: { wsid, subjectId } };
  });
};

export const inviteCode: Partial<Code> = {
  commands: {
    'sys.InitiateInvitationByEMail': invite,
    'sys.InitiateJoinWorkspace': join,
    'sys.InitiateUpdateInviteRoles': updateRoles,
    'sys.InitiateLeaveWorkspace': leave,
    'sys.CancelSentInvite': ({ args, commit }) =>
      commit(async (draft) =>
        updateInvite(draft, await inviteIn(draft, args, 'invited'), {
          State: INVITE_STATES.cancelled,
          VerificationCode: null,
        }),
      ),
    'sys.InitiateCancelAcceptedInvite': (call) =>
      commitAndFollowUp(call, async (draft) => {
        const found = await inviteIn(draft, call.args, 'joined');
        updateInvite(draft, found, { State: INVITE_STATES.cancelled });
        return updateMember(draft, found.SubjectID, { [IS_ACTIVE]: false });
      }),
  },
};
