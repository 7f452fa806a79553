/** Registering devices. Each ends with its maker, and uses the limits of whoever made the first of its chain. */
import { randomBytes } from 'node:crypto';
import { accountOfWorkspace } from '../../engine/access/accounts.js';
import { HOUR, payerOf, spend } from '../../engine/access/rates.js';
import { announce } from '../../engine/notifications/announcements.js';
import { type Caller, DEVICE } from '../../engine/runtime/claims.js';
import type { Runtime } from '../../engine/runtime/runtime.js';
import type { Credentials } from '../../engine/runtime/scope.js';
import type { DeviceOrigin } from '../../engine/runtime/system-relations.js';
import { VerandaError } from '../../model/error.js';
import { compare } from '../../storage/select.js';
import { changeLogins, createLogin, newStamp } from './logins.js';
import { randomPassword } from './passwords.js';
import { loginOf } from './sign-in.js';

async function originOf(runtime: Runtime, caller: Caller): Promise<DeviceOrigin | undefined> {
  if (caller.kind === 'system') return undefined;
  if (caller.kind === 'api') {
    const account = await accountOfWorkspace(runtime, caller.wsid);
    return { maker: caller.wsid, account, apiToken: caller.id, expires: caller.exp * 1000 };
  }
  const { login, profile, account, makerLogin = login, apiToken, expires } = await loginOf(runtime, caller);
  return { maker: profile, account: account ?? profile, ...(apiToken ? { apiToken } : { makerLogin }), expires };
}

export async function createDevice(
  runtime: Runtime,
  caller: Caller,
  credentials: Credentials,
): Promise<{ login: string; password: string }> {
  const origin = await originOf(runtime, caller);
  if (origin) {
    if (!runtime.app.devices) {
      throw new VerandaError(403, `${runtime.app.name} has "devices": false, so only its operator registers devices`);
    }
    const payer = await payerOf({ runtime, caller, credentials });
    await spend(
      runtime,
      { name: `devices ${payer}`, what: 'new devices', count: 100, periodSeconds: HOUR },
      {
        name: `devices from ${credentials.address}`,
        what: 'new devices from one address',
        count: 1000,
        periodSeconds: HOUR,
      },
    );
  }
  const device = { login: `device-${randomBytes(12).toString('hex')}`, password: randomPassword() };
  await createLogin(runtime, { ...device, subjectKind: DEVICE, origin });
  return device;
}

/** Ends the devices that were made by a deactivated profile, or by an API token of a deactivated workspace, and theirs. */
export async function endDevicesOf(runtime: Runtime, wsid: number): Promise<void> {
  const { store, layout } = runtime;
  // A device that is being made has either been stored once this has had its turn, or will see that its maker has ended.
  await changeLogins(runtime, async () => undefined);
  const makers = [wsid];
  for (const maker of makers) {
    const where = compare(layout.logins, 'maker', '=', maker);
    const devices = await store.select({ from: layout.logins, where, order: [] });
    if (devices.length === 0) continue;
    for (const { profile } of devices) makers.push(profile);
    await changeLogins(runtime, async (transaction) => {
      for (const { login, profile } of devices) {
        const row = await transaction.get(layout.logins, [login]);
        if (row?.profile !== profile) continue;
        transaction.put(layout.logins, { ...row, expires: 0, stamp: newStamp() });
        announce(runtime, transaction, ['login', login]);
      }
    });
  }
}
