import { authenticate } from '../../engine/access/callers.js';
import { checkPassword, issuePrincipalToken, refreshToken } from '../../sys/accounts/sign-in.js';
import { appOf } from '../request/scope.js';
import type { Handlers } from './handlers.js';

export const authHandlers = {
  async login(call) {
    const runtime = appOf(call);
    const { login, password } = (await call.input()).body;
    return issuePrincipalToken(
      runtime,
      await checkPassword(runtime, { login, password, address: call.credentials.address }),
    );
  },

  async refreshToken(call) {
    const runtime = appOf(call);
    const caller = await authenticate(runtime, call.token);
    await call.input();
    return refreshToken(runtime, caller);
  },
} satisfies Partial<Handlers>;
