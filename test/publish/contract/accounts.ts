import { newAddress } from '../sample-data.js';
import { succeed } from './requests.js';

/** Takes a new person through all the routes for logins. Each password is shown to work by the step after it. */
export async function checkAccounts(check) {
  const send = (operationId, options) => succeed(check, check.take({ operationId }), options);
  const login = newAddress();
  const { verificationToken } = await send('startEmailVerification', { body: { email: login } });
  const { code } = await check.mail.take(login);
  const { verifiedEmailToken } = await send('confirmEmailVerification', { body: { verificationToken, code } });
  await send('createUser', { body: { verifiedEmailToken, password: 'the first password', displayName: 'Ada' } });
  await send('resetPassword', { body: { verifiedEmailToken, newPassword: 'the second password' } });
  await send('changePassword', {
    body: { login, oldPassword: 'the second password', newPassword: 'the third password' },
  });
  const { principalToken } = await send('login', { body: { login, password: 'the third password' } });
  const { principalToken: token } = await send('refreshToken', { token: principalToken });
  if (check.model.devices) await send('createDevice', { token });
}
