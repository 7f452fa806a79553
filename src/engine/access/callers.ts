/** Who holds a token. */

import { VerandaError } from '../../model/error.js';
import type { Caller } from '../runtime/claims.js';
import type { Runtime } from '../runtime/runtime.js';

const CALLER_KINDS = ['principal', 'api', 'system'] as const;

/** Checks all about a token that needs no reading. */
export function readCaller({ app, tokens }: Runtime, token: string): Caller {
  return tokens.read(token, { app: app.name, kinds: CALLER_KINDS, status: 401, what: 'The token' });
}

/** Refuses a token that has been ended since it was issued. */
export async function checkNotEnded({ store, layout, clock }: Runtime, caller: Caller | undefined): Promise<void> {
  if (caller?.kind !== 'principal') return;
  const row = await store.get(layout.logins, [caller.login]);
  if (row?.stamp !== caller.stamp || (row.expires !== undefined && row.expires <= clock.now())) {
    throw new VerandaError(401, 'The token has ended, because its login or password has changed. Sign in again');
  }
}

/** Who holds this token, for routes outside any workspace. */
export async function authenticate(runtime: Runtime, token: string | undefined): Promise<Caller> {
  if (token === undefined) throw new VerandaError(401, 'This needs a token: send "Authorization: Bearer <token>"');
  const caller = readCaller(runtime, token);
  await checkNotEnded(runtime, caller);
  return caller;
}
