import { randomBytes } from 'node:crypto';
import { HOUR, spend, subjectOf } from '../../engine/access/rates.js';
import { type Caller, DEVICE } from '../../engine/runtime/claims.js';
import type { Runtime } from '../../engine/runtime/runtime.js';
import type { Credentials } from '../../engine/runtime/scope.js';
import { createLogin } from './logins.js';
import { randomPassword } from './passwords.js';

/** A device can register further devices, each with a limit of its own, so the address has one too. */
export async function createDevice(
  runtime: Runtime,
  caller: Caller,
  credentials: Credentials,
): Promise<{ login: string; password: string }> {
  if (caller.kind !== 'system') {
    await spend(
      runtime,
      { name: `devices ${subjectOf({ caller, credentials })}`, what: 'new devices', count: 100, periodSeconds: HOUR },
      {
        name: `devices from ${credentials.address}`,
        what: 'new devices from one address',
        count: 1000,
        periodSeconds: HOUR,
      },
    );
  }
  const device = { login: `device-${randomBytes(12).toString('hex')}`, password: randomPassword() };
  await createLogin(runtime, { ...device, subjectKind: DEVICE });
  return device;
}
