// biome-ignore-all lint/suspicious/noTemplateCurlyInString: mail templates have placeholders of this form
import { afterAll, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { VerandaError } from '../../src/model/error.js';
import { SqlStore } from '../../src/storage/sql-store.js';
import { createChild, ok } from '../support/client.js';
import { refusalsIn } from '../writes/refusals.js';
import { expectError, expectLimit, MINUTE, newAddress, otherCode, rolesOf, startStore, tally, times } from './store.js';

const [INVITED, JOINED, CANCELLED, LEFT] = [2, 4, 7, 9];
const NOTICE = { EmailTemplate: 'resource:Now ${Roles}; ${Email}', EmailSubject: 'Your roles' };

let app, owner, user, shop, guest, refuses;

beforeAll(async () => {
  app = await startStore();
  owner = await app.user();
});
beforeEach(async () => {
  [shop, user] = [await createChild(owner.profile, 'shop.StoreDescriptor'), await app.user()];
  guest = shop.as(user.token);
  refuses = refusalsIn(app, shop, { 'sys.Invite': '', 'sys.Subject': '' });
});
afterAll(() => app.close());

const call = (client, name, args) => client.post(`commands/sys.${name}`, { args });
const invite = (more, client = shop) => call(client, 'InitiateInvitationByEMail', app.invitation(user.login, more));
const join = (args, client = guest) => call(client, 'InitiateJoinWorkspace', args);
const setRoles = (InviteID, Roles, client = shop) =>
  call(client, 'InitiateUpdateInviteRoles', { InviteID, Roles, ...NOTICE });

describe('every command in every state', () => {
  const steps = {
    invite: () => invite(),
    join: (args) => join(args),
    update: ({ InviteID }) => setRoles(InviteID, 'shop.Clerk'),
    withdraw: ({ InviteID }) => call(shop, 'CancelSentInvite', { InviteID }),
    remove: ({ InviteID }) => call(shop, 'InitiateCancelAcceptedInvite', { InviteID }),
    leave: () => call(guest, 'InitiateLeaveWorkspace'),
  };
  const states = [
    ['invited', [], { invite: INVITED, join: JOINED, withdraw: CANCELLED }],
    ['joined', ['join'], { update: JOINED, remove: CANCELLED, leave: LEFT }],
    ['withdrawn', ['withdraw'], { invite: INVITED }],
    ['removed', ['join', 'remove'], { invite: INVITED }],
    ['left', ['join', 'leave'], { invite: INVITED }],
  ];

  async function reach(path) {
    const args = await app.invite(shop, user.login);
    for (const step of path) await ok(steps[step](args));
    return args;
  }

  test.each(states)('%s: the others are refused', async (_, path, allowed) => {
    const args = await reach(path);
    for (const [name, step] of Object.entries(steps)) {
      if (!allowed[name]) await refuses(() => step(args), 400, /state|already joined|not a member/);
    }
  });

  test.each(states.flatMap(([from, path, allowed]) => Object.entries(allowed).map((move) => [from, ...move, path])))(
    '%s: %s leads to the state %i',
    async (_, step, State, path) => {
      await ok(steps[step](await reach(path)));
      const isMember = State === JOINED;
      expect(await shop.list('sys.Invite')).toMatchObject([{ State, Email: user.login }]);
      expect(await rolesOf(guest)).toEqual(isMember ? ['shop.Clerk'] : []);
      const records = [...path, step].includes('join') ? [{ 'sys.IsActive': isMember }] : [];
      expect(await shop.list('sys.Subject')).toMatchObject(records);
      expect(await user.profile.list('sys.JoinedWorkspace')).toMatchObject(records);
    },
  );

  test('an unknown invitation is a 400', async () => {
    for (const InviteID of [999_999, await shop.create('shop.Item', {})]) {
      for (const name of ['join', 'update', 'withdraw', 'remove']) {
        const args = name === 'join' ? { InviteID, VerificationCode: '123456' } : { InviteID };
        await refuses(() => steps[name](args), 400, new RegExp(InviteID));
      }
    }
  });
});

describe('inviting', () => {
  test('keeps one record for an address, with a fresh code that the owner cannot read', async () => {
    const { newIDs } = await ok(invite({ Email: ` ${user.login.toUpperCase()} ` }));
    const earlier = await app.mail.take(user.login);
    const args = await app.invite(shop, user.login, { Roles: 'shop.Guard' });
    const [record, ...others] = await shop.list('sys.Invite');
    expect([record['sys.ID'], args.InviteID, others]).toEqual([newIDs[1], newIDs[1], []]);
    for (const VerificationCode of [earlier.code, record.VerificationCode]) {
      await refuses(() => join({ ...args, VerificationCode }), 400, /code is wrong/);
    }
    await ok(join(args));
    expect(await rolesOf(guest)).toEqual(['shop.Guard']);
  });

  test('fills the template once, keeps markup as text, and lets no line break into a header', async () => {
    const name = '<script>x</script> ${Email} $& \r\nBcc: eve@example.com';
    const marked = await createChild(owner.profile, 'shop.StoreDescriptor', undefined, name);
    const EmailTemplate = 'text:${InviteID}|${WSID}|${WSName}|${Email}|${Roles}|${toString}|${VerificationCode}';
    const { newIDs } = await ok(invite({ EmailTemplate, EmailSubject: 'Hé\r\nBcc: eve@example.com' }, marked));
    const mail = await app.mail.take(user.login);
    const filled = [newIDs[1], marked.wsid, name.replace('\r', ''), user.login, '${Roles}', '${toString}'];
    expect(mail.text.trim().split('|')).toEqual([...filled.map(String), expect.stringMatching(/^\d{6}$/)]);
    expect(mail).toMatchObject({ html: false, recipients: [user.login], subject: expect.stringMatching(/^Hé +Bcc/) });
    expect(mail.headers.has('bcc')).toBe(false);
  });

  test.each([
    [{ Email: 'a@b.com,c@d.com' }, /not an e-mail address/],
    [{ EmailTemplate: 'Hello' }, /text:/],
    [{ Roles: ' , ' }, /at least one/],
    [{ Roles: 'shop.Clerk,shop.Clerk' }, /twice/],
    [{ Roles: 'shop.Nope' }, /shop.Nope/],
    [{ Roles: 'sys.System' }, /holds that role/],
  ])('with %j is refused', (more, message) => refuses(() => invite(more), 400, message));

  test('is not for members, and nor is changing or removing them', async () => {
    const { InviteID } = await app.joined(shop, 'shop.Clerk', user);
    await refuses(() => invite({ Email: newAddress() }, guest), 403, /EXECUTE/);
    await refuses(() => setRoles(InviteID, 'shop.Deputy', guest), 403, /EXECUTE/);
    for (const name of ['CancelSentInvite', 'InitiateCancelAcceptedInvite']) {
      await refuses(() => call(guest, name, { InviteID }), 403, /EXECUTE/);
    }
    await expectError(guest.get('cdocs/sys.Invite'), 403);
  });

  test('gives no sys role that the inviter lacks, by any way', async () => {
    const recruiter = await app.joined(shop, 'shop.Recruiter');
    for (const Roles of ['sys.WorkspaceOwner', 'shop.Deputy']) {
      await refuses(() => invite({ Roles }, recruiter), 400, /holds that role/);
      await refuses(() => setRoles(recruiter.InviteID, Roles, recruiter), 400, /holds that role/);
    }
    const args = await app.invite(shop, user.login, { Roles: 'sys.WorkspaceOwner' });
    await refuses(() => shop.patch(`docs/sys.Invite/${args.InviteID}`, { Roles: 'sys.System' }), 400, /holds that/);
    const record = { Email: newAddress(), State: INVITED, Roles: 'sys.System' };
    await refuses(() => shop.post('docs/sys.Invite', record), 400, /holds that role/);
    await ok(join(args));
    expect(await rolesOf(guest)).toContain('sys.WorkspaceOwner');
  });
});

describe('joining', () => {
  test('takes the right code, from the invited login, in time', async () => {
    const args = await app.invite(shop, user.login, { ExpireDatetime: app.clock.now() + MINUTE });
    await refuses(() => join({ ...args, VerificationCode: otherCode(args.VerificationCode) }), 400, /code is wrong/);
    await refuses(() => join(args, shop), 400, /another address/);
    await refuses(() => join(args, shop.as(undefined)), 401, /no token/);
    await refuses(() => join(args, shop.as(app.systemToken())), 400, /user or a device/);
    app.clock.advance(MINUTE);
    await refuses(() => join(args), 400, /expired/);
  });

  test('is tried 20 times an hour', async () => {
    const args = await app.invite(shop, user.login);
    const guess = (index) => join({ ...args, VerificationCode: otherCode(args.VerificationCode, index + 1) });
    expect(tally(await times(25, guess))).toEqual({ 400: 20, 429: 5 });
    await expectLimit(join(args), 180);
  });

  test('twice at once makes one member', async () => {
    const args = await app.invite(shop, user.login);
    expect(tally(await times(3, () => join(args)))).toEqual({ 200: 1, 400: 2 });
    const [subject] = await shop.list('sys.Subject');
    expect(subject).toMatchObject({ Login: user.login, SubjectKind: 1, ProfileWSID: user.profileWSID });
    expect(await shop.read('sys.Invite', args.InviteID)).toMatchObject({
      SubjectID: subject['sys.ID'],
      ActualLogin: user.login,
      InviteeProfileWSID: user.profileWSID,
    });
    expect(await user.profile.list('sys.JoinedWorkspace')).toHaveLength(1);
  });

  test('again brings back the same records with the new roles', async () => {
    await (await app.joined(shop, 'shop.Clerk', user)).command('sys.InitiateLeaveWorkspace');
    await app.joined(shop, 'shop.Guard', user);
    const records = [{ Roles: 'shop.Guard', 'sys.IsActive': true }];
    expect(await shop.list('sys.Subject')).toMatchObject(records);
    expect(await user.profile.list('sys.JoinedWorkspace')).toMatchObject(records);
  });
});

test('new roles reach all three records, the next request and the mailbox', async () => {
  const { InviteID } = await app.joined(shop, 'shop.Clerk', user);
  await ok(setRoles(InviteID, 'shop.Guard, shop.Recruiter'));
  const records = [{ Roles: 'shop.Guard,shop.Recruiter' }];
  expect(await shop.list('sys.Invite')).toMatchObject(records);
  expect(await shop.list('sys.Subject')).toMatchObject(records);
  expect(await user.profile.list('sys.JoinedWorkspace')).toMatchObject(records);
  expect(await rolesOf(guest)).toEqual(['shop.Guard', 'shop.Recruiter']);
  expect((await app.mail.take(user.login)).text.trim()).toBe('Now shop.Guard,shop.Recruiter; ${Email}');
});

test("new roles reach the profile later, when the server's share was full at first", async () => {
  const { InviteID } = await app.joined(shop, 'shop.Clerk', user);
  const { transact } = SqlStore.prototype;
  const full = vi.spyOn(SqlStore.prototype, 'transact').mockImplementation(function (lock, ...rest) {
    if (!lock.endsWith(` ${user.profileWSID}`)) return transact.call(this, lock, ...rest);
    return Promise.reject(new VerandaError(429, 'No room', { code: 'share_exceeded' }));
  });
  await ok(setRoles(InviteID, 'shop.Guard')).finally(() => full.mockRestore());
  const joined = () => user.profile.list('sys.JoinedWorkspace');
  expect(await joined()).toMatchObject([{ Roles: 'shop.Clerk' }]);
  app.clock.advance(1000);
  await expect.poll(joined).toMatchObject([{ Roles: 'shop.Guard' }]);
});

test('a membership that began with an invitation can be handed to another login', async () => {
  await app.joined(shop, 'shop.Clerk', user);
  const [[subject], heir] = [await shop.list('sys.Subject'), await app.user()];
  await ok(shop.patch(`docs/sys.Subject/${subject['sys.ID']}`, { Login: heir.login }));
  expect([await rolesOf(guest), await rolesOf(shop.as(heir.token))]).toEqual([[], ['shop.Clerk']]);
});
