import {
  finishAddressProof,
  provenAddress,
  SIGN_UP_FIELD,
  startAddressProof,
} from '../../sys/accounts/address-proofs.js';
import { createDevice } from '../../sys/accounts/devices.js';
import { resetPassword } from '../../sys/accounts/password-reset.js';
import { changePassword } from '../../sys/accounts/sign-in.js';
import { signUp } from '../../sys/accounts/sign-up.js';
import { appOf } from '../request/scope.js';
import { Answer } from '../response/answer.js';
import type { Handlers } from './handlers.js';

export const userHandlers = {
  async startEmailVerification(call, { body: { email, language } }) {
    const runtime = appOf(call);
    return { verificationToken: await startAddressProof(runtime, call.credentials, email, language) };
  },

  async confirmEmailVerification(call, { body: { verificationToken, code } }) {
    const runtime = appOf(call);
    return { verifiedEmailToken: await finishAddressProof(runtime, verificationToken, code) };
  },

  async createUser(call, { body: { verifiedEmailToken, password, displayName } }) {
    const runtime = appOf(call);
    return { currentWLogOffset: await signUp(runtime, verifiedEmailToken, password, displayName) };
  },

  async changePassword(call, { body: { login, oldPassword, newPassword } }) {
    const runtime = appOf(call);
    await changePassword(runtime, { login, password: oldPassword, address: call.credentials.address }, newPassword);
    return new Answer(200);
  },

  async resetPassword(call, { body: { verifiedEmailToken, newPassword } }) {
    const runtime = appOf(call);
    await resetPassword(
      runtime,
      provenAddress(runtime, verifiedEmailToken, SIGN_UP_FIELD, ['sign-up'], 'verifiedEmailToken'),
      newPassword,
    );
    return new Answer(200);
  },

  async createDevice(call) {
    return createDevice(appOf(call), call.caller, call.credentials);
  },
} satisfies Partial<Handlers>;
