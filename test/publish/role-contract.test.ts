import { afterAll, beforeAll, expect, test } from 'vitest';
import { startApp } from '../support/server.js';
import { writeBistro } from './bistro.js';
import { expectLintClean, servedDocument } from './documents.js';
import { checkRoleContract, rolesToCheck } from './role-contract.js';

const folder = writeBistro();
const roles = rolesToCheck(folder, 'shop.Store');
let app;

beforeAll(async () => {
  app = await startApp(folder);
});
afterAll(() => app.close());

test.each(roles)('%s can do all that its document lists, and nothing else', async (role) => {
  const report = await checkRoleContract(app, { workspace: 'shop.Store', role });
  expect([...report.empty].filter((id) => id !== 'ping')).toEqual([]);
  expect(report.listed).toContain('echo');
  expect(report.refused).toBeGreaterThan(20);
  if (role === 'shop.Manager') expect(report.included).toBeGreaterThan(10);
});

test("every role's document passes Redocly's lint", async () => {
  const documents = [...roles, 'sys.System'].map((role) => servedDocument(app, 'shop.Store', role));
  documents.push(servedDocument(app, 'sys.UserProfileWS', 'sys.ProfileOwner'));
  expectLintClean(await Promise.all(documents));
});
