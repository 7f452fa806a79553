import { afterAll, beforeAll, expect, test } from 'vitest';
import { writeFiles } from '../support/folders.js';
import { startMailServer } from '../support/mail.js';
import { startApp } from '../support/server.js';
import { writeBistro } from './bistro.js';
import { checkRoleContract, rolesToCheck } from './role-contract.js';

const folder = writeBistro();
/** This one is checked on a server with other settings. */
const ELSEWHERE = 'shop.Marked';
const roles = rolesToCheck(folder, 'shop.Store').filter((role) => role !== ELSEWHERE);
let app, mail;

beforeAll(async () => {
  mail = await startMailServer();
  app = await startApp(folder, { smtp: mail.url, v1Notifications: 'token' });
});
afterAll(async () => {
  await app.close();
  await mail.close();
});

test.each(roles)('%s can do all that its document lists, and nothing else', async (role) => {
  const report = await checkRoleContract(app, { workspace: 'shop.Store', role, mail, v1Notifications: 'token' });
  expect([...report.empty].filter((id) => id !== 'ping')).toEqual([]);
  expect(report.listed).toContain('echo');
  expect(report.refused).toBeGreaterThan(20);
  if (role !== 'shop.Manager') return;
  for (const tried of [report.batched, report.paged, report.matched]) expect(tried).toBeGreaterThan(2);
  expect(report.included).toBeGreaterThan(10);
  expect([...report.listed]).toEqual(
    expect.arrayContaining([
      ...['uploadArticlePicture', 'downloadOrderSignature', 'readTemporaryBlob', 'createChannel', 'createUser'],
      ...['initiateInvitationByEMail', 'initiateLeaveWorkspace', 'enrichPrincipalToken', 'initiateDeactivateWorkspace'],
    ]),
  );
});

test('an app without devices lists no route for them, and refuses it', async () => {
  const closed = await startApp(writeFiles({ 'app.json': '{"name": "acme/store", "devices": false}' }, writeBistro()), {
    smtp: mail.url,
  });
  const report = await checkRoleContract(closed, { workspace: 'shop.Store', role: ELSEWHERE, mail }).finally(
    closed.close,
  );
  expect([[...report.empty], report.listed.has('echo'), report.refused > 20]).toEqual([['ping'], true, true]);
  expect([report.listed.has('createUser'), report.listed.has('createDevice')]).toEqual([true, false]);
});
