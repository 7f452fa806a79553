/** The steps in which someone reads a code from a mail: proving a customer's address, and taking on a waiter. */
import { type Credentials, call, query, type Session, signIn } from './api.js';
import type { Inbox } from './outbox.js';

const CODE = /^(\d{6})$/m;
const WEEK = 7 * 24 * 3600_000;

/** Gives a customer an e-mail address. The field takes only a token, which the mailed code earns. */
export async function verifyCustomer(
  session: Session,
  inbox: Inbox,
  { profileWSID, wsid }: { readonly profileWSID: number; readonly wsid: number },
  { Phone, Email }: { readonly Phone: string; readonly Email: string },
): Promise<void> {
  const target = { Entity: 'restaurant.Customer', Field: 'Email', Email, TargetWSID: wsid };
  const { VerificationToken } = await query<{ VerificationToken: string }>(
    session,
    profileWSID,
    'sys.InitiateEmailVerification',
    target,
  );
  const [VerificationCode] = await inbox(Email, CODE);
  const proof = await query<{ VerifiedValueToken: string }>(session, profileWSID, 'sys.IssueVerifiedValueToken', {
    VerificationToken,
    VerificationCode,
  });
  const { Customer } = await query<{ Customer: number }>(session, wsid, 'restaurant.CustomerByPhone', { Phone });
  await call(session, 'PATCH', `workspaces/${wsid}/docs/restaurant.Customer/${Customer}`, {
    Email: proof.VerifiedValueToken,
  });
}

async function signUp(appUrl: string, inbox: Inbox, { login, password }: Credentials): Promise<void> {
  const post = <Answer>(path: string, body: object): Promise<Answer> => call({ appUrl }, 'POST', path, body);
  const { verificationToken } = await post<{ verificationToken: string }>('users/verifications', { email: login });
  const [code] = await inbox(login, CODE);
  const proof = await post<object>('users/verifications/confirm', { verificationToken, code });
  await post('users', { ...proof, password, displayName: 'The waiter' });
}

/** The owner invites an address. Its holder signs up, and joins with the code from the invitation. */
export async function inviteWaiter(owner: Session, inbox: Inbox, wsid: number, waiter: Credentials): Promise<void> {
  const { appUrl } = owner;
  const commands = `workspaces/${wsid}/commands`;
  await call(owner, 'POST', `${commands}/sys.InitiateInvitationByEMail`, {
    args: {
      Email: waiter.login,
      Roles: 'restaurant.Waiter',
      ExpireDatetime: Date.now() + WEEK,
      EmailSubject: 'Come and work with us',
      EmailTemplate: `text:Join \${WSName} as a waiter.\n\nInvitation \${InviteID}, code \${VerificationCode}\n`,
    },
  });
  const [id, VerificationCode] = await inbox(waiter.login, /Invitation (\d+), code (\d+)/);
  await signUp(appUrl, inbox, waiter);
  await call(await signIn(appUrl, waiter), 'POST', `${commands}/sys.InitiateJoinWorkspace`, {
    args: { InviteID: Number(id), VerificationCode },
  });
}
