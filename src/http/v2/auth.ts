import { checkPassword, issuePrincipalToken, refreshToken } from '../../sys/accounts/sign-in.js';
import { appOf } from '../request/scope.js';
import type { Handlers } from './handlers.js';

export const authHandlers = {
  async login(call, { body: { login, password } }) {
    const runtime = appOf(call);
    return issuePrincipalToken(
      runtime,
      await checkPassword(runtime, { login, password, address: call.credentials.address }),
    );
  },

  async refreshToken(call) {
    return refreshToken(appOf(call), call.caller);
  },
} satisfies Partial<Handlers>;
