import { afterAll, expect, inject, test } from 'vitest';
import { expectLintClean, servedDocument } from '../publish/documents.js';
import { checkRoleContract, rolesToCheck } from '../publish/role-contract.js';
import { startMailServer } from '../support/mail.js';
import { startApp } from '../support/server.js';
import { EXAMPLE } from './restaurant.js';

const workspace = 'restaurant.Restaurant';
const roles = rolesToCheck(EXAMPLE, workspace);
const mail = await startMailServer();
const app = await startApp(EXAMPLE, { smtp: mail.url });
afterAll(async () => {
  await app.close();
  await mail.close();
});

const Year = new Date(app.clock.now()).getUTCFullYear();

/** A phone number that is certain to be a customer's. */
async function knownPhone({ record, system }) {
  const { Phone } = await system.read('restaurant.Customer', await record('restaurant.Customer'));
  return { Phone };
}

const contract = {
  workspace,
  mail,
  data: { Name: 'The Blue Door' },
  inputs: {
    'restaurant.Customer': ({ serial }) => ({ Phone: `+1202555${String(serial).padStart(4, '0')}` }),
    'restaurant.PhoneNumber': knownPhone,
    'restaurant.CardPayment': () => ({ Slip: undefined }),
    'restaurant.Period': () => ({ Year, Month: undefined }),
  },
  filters: { 'restaurant.DailySales': { Year } },
};

test.each(roles)('%s can do all that its document lists, and nothing else', async (role) => {
  const report = await checkRoleContract(app, { ...contract, role });
  expect([...report.empty]).toEqual([]);
  expect(report.refused).toBeGreaterThan(20);
});

// A document is the same on every database.
test.runIf(inject('dialect') === 'sqlite')("every role's document passes Redocly's lint", async () => {
  expectLintClean(await Promise.all(roles.map((role) => servedDocument(app, workspace, role))));
});
