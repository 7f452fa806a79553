/** What `npm start` runs: serves this app with sample data, and says how to try it. */
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createServer } from 'veranda';
import { APP, demoAccount, type SignedInAccount } from './demo/account.js';
import { demoOptions } from './demo/options.js';
import { servePage } from './demo/page-server.js';

function welcome(
  appUrl: string,
  pageUrl: string,
  data: string,
  { login, password, wsid, waiter, token }: SignedInAccount,
): string {
  const roles = `${appUrl}/schemas/restaurant.Restaurant/roles`;
  const constraints = 'include=Department,Prices&keys=Name,Department.Name,Prices.Amount&limit=3';
  return `
Veranda is serving the example restaurant.

  Live sales  ${pageUrl}
  Swagger UI  ${roles}/restaurant.Manager
  All roles   ${roles}
  Login       ${login}
  Password    ${password}
  WSID        ${wsid}
  Waiter      ${waiter.login}, with the password ${waiter.password}
  Mail        ${join(data, 'outbox')}

Or, for the next hour, from another terminal:

  curl "${appUrl}/workspaces/${wsid}/cdocs/restaurant.Article?${constraints}" -H "Authorization: Bearer ${token}"

Press Ctrl-C to stop.`;
}

async function run(): Promise<void> {
  // The listeners stay, because npm passes on a Ctrl-C that the terminal has already delivered.
  const stopped = new Promise((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve));
  const options = await demoOptions(process.env);
  const server = await createServer({ ...options, apps: [fileURLToPath(new URL('.', import.meta.url))] });
  try {
    const appUrl = `${server.url}/api/v2/apps/${APP}`;
    const account = await demoAccount(server, appUrl, options.data);
    const page = await servePage({ baseUrl: `${server.url}/api/v2`, wsid: account.wsid, login: account.login });
    console.log(welcome(appUrl, page.url, options.data, account));
    await stopped;
    await page.close();
  } finally {
    await server.close();
  }
}

try {
  await run();
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
