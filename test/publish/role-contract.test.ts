import { afterAll, beforeAll, expect, test } from 'vitest';
import { startMailServer } from '../support/mail.js';
import { startApp } from '../support/server.js';
import { writeBistro } from './bistro.js';
import { checkRoleContract, rolesToCheck } from './role-contract.js';

const folder = writeBistro();
const roles = rolesToCheck(folder, 'shop.Store');
let app, mail;

beforeAll(async () => {
  mail = await startMailServer();
  app = await startApp(folder, { smtp: mail.url });
});
afterAll(async () => {
  await app.close();
  await mail.close();
});

test.each(roles)('%s can do all that its document lists, and nothing else', async (role) => {
  const report = await checkRoleContract(app, { workspace: 'shop.Store', role, mail });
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
