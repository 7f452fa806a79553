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
  async startEmailVerification(call) {
    const runtime = appOf(call);
    const { email, language } = (await call.input()).body;
    return { verificationToken: await startAddressProof(runtime, call.credentials, email, language) };
  },

  async confirmEmailVerification(call) {
    const runtime = appOf(call);
    const { verificationToken, code } = (await call.input()).body;
    return { verifiedEmailToken: await finishAddressProof(runtime, verificationToken, code) };
  },

  async createUser(call) {
    const runtime = appOf(call);
    const { verifiedEmailToken, password, displayName } = (await call.input()).body;
    return { currentWLogOffset: await signUp(runtime, verifiedEmailToken, password, displayName) };
  },

  async changePassword(call) {
    const runtime = appOf(call);
    const { login, oldPassword, newPassword } = (await call.input()).body;
    await changePassword(runtime, { login, password: oldPassword, address: call.credentials.address }, newPassword);
    return new Answer(200);
  },

  async resetPassword(call) {
    const runtime = appOf(call);
    const { verifiedEmailToken, newPassword } = (await call.input()).body;
    await resetPassword(
      runtime,
      provenAddress(runtime, verifiedEmailToken, SIGN_UP_FIELD, ['sign-up'], 'verifiedEmailToken'),
      newPassword,
    );
    return new Answer(200);
  },

  async createDevice(call) {
    await call.input();
    return createDevice(appOf(call), call.caller, call.credentials);
  },
} satisfies Partial<Handlers>;
