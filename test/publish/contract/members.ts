/** The built-in functions that need more than made-up input: an invitation, a member, or a workspace to lose. */
import { expect } from 'vitest';
import { createChild, ok } from '../../support/client.js';
import { newAddress } from '../sample-data.js';
import { succeed } from './requests.js';

const STATES = { invited: 2, joined: 4, cancelled: 7, left: 9 };
/** Anyone who is signed in may give it. */
const SMALLEST_ROLE = 'sys.AuthenticatedUser';

const template = (...names) => ({
  EmailSubject: 'Your place with us',
  EmailTemplate: `text:${names.map((name) => `\${${name}}`).join(' ')}`,
});

/** Sends an invitation with `send(args)`, and returns the argument for joining, as its mail gives it. */
async function invite(
  check,
  Email,
  Roles,
  send = (args) => check.system.command('sys.InitiateInvitationByEMail', args),
) {
  const ExpireDatetime = check.app.clock.now() + 3600_000;
  await send({ Email, Roles, ExpireDatetime, ...template('InviteID', 'VerificationCode') });
  const [id, VerificationCode] = (await check.mail.take(Email)).text.trim().split(' ');
  return { InviteID: Number(id), VerificationCode };
}

async function newMember(check) {
  const { login, token } = await check.app.user();
  const args = await invite(check, login, 'sys.WorkspaceOwner');
  await check.system.as(token).command('sys.InitiateJoinWorkspace', args);
  return { login, InviteID: args.InviteID };
}

const run = (check, operation, args) => succeed(check, operation, { body: args && { args } });

async function expectState(check, id, state) {
  expect((await check.system.read('sys.Invite', id)).State).toBe(STATES[state]);
}

/** By the function's name: calls it as the role's holder, and shows that it took effect. */
export const teamChecks = {
  async 'sys.InitiateInvitationByEMail'(check, operation) {
    const { InviteID } = await invite(check, newAddress(), SMALLEST_ROLE, (args) => run(check, operation, args));
    await expectState(check, InviteID, 'invited');
  },

  async 'sys.InitiateJoinWorkspace'(check, operation) {
    const args = await invite(check, check.login, check.role);
    await run(check, operation, args);
    await expectState(check, args.InviteID, 'joined');
  },

  async 'sys.InitiateUpdateInviteRoles'(check, operation) {
    const { login, InviteID } = await newMember(check);
    await run(check, operation, { InviteID, Roles: SMALLEST_ROLE, ...template('Roles') });
    expect((await check.mail.take(login)).text.trim()).toBe(SMALLEST_ROLE);
  },

  async 'sys.CancelSentInvite'(check, operation) {
    const { InviteID } = await invite(check, newAddress(), SMALLEST_ROLE);
    await run(check, operation, { InviteID });
    await expectState(check, InviteID, 'cancelled');
  },

  async 'sys.InitiateCancelAcceptedInvite'(check, operation) {
    const { InviteID } = await newMember(check);
    await run(check, operation, { InviteID });
    await expectState(check, InviteID, 'cancelled');
  },

  /** The holder has joined by now, and gets the membership back for the checks that follow. */
  async 'sys.InitiateLeaveWorkspace'(check, operation) {
    await run(check, operation);
    const [{ State, SubjectID }] = await check.system.list('sys.Invite', { where: { Email: check.login } });
    expect(State).toBe(STATES.left);
    await ok(check.system.patch(`docs/sys.Subject/${SubjectID}`, { 'sys.IsActive': true }));
  },

  async 'sys.EnrichPrincipalToken'(check, operation) {
    const { results } = await succeed(check, operation, { query: { args: {} } });
    const child = await createChild(check.system, check.type.descriptor, check.data);
    const statusWith = async (token) => (await child.as(token).get('docs/sys.WorkspaceDescriptor/0')).status;
    expect([await statusWith(check.holder.token), await statusWith(results[0].EnrichedToken)]).toEqual([403, 200]);
  },

  async 'sys.InitiateDeactivateWorkspace'(check, operation) {
    await run(check, operation);
    expect((await check.holder.get('docs/sys.WorkspaceDescriptor/0')).status).toBe(410);
  },
};
