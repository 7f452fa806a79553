import type { Runtime } from '../../engine/runtime/runtime.js';
import type { WorkspaceRow } from '../../engine/runtime/system-relations.js';
import { provenAddress, SIGN_UP_FIELD } from './address-proofs.js';
import { createLogin } from './logins.js';
/** Returns the offset of the event that created the profile. */
export async function signUp(runtime: Runtime, token: string, password: string, displayName: string): Promise<number> {
  const login = provenAddress(runtime, token, SIGN_UP_FIELD, ['sign-up', 'field'], 'verifiedEmailToken');
  const { profile } = await createLogin(runtime, {
    login,
    password,
    profileData: JSON.stringify({ DisplayName: displayName }),
  });
  return ((await runtime.store.get(runtime.layout.workspaces, [profile])) as WorkspaceRow).offset;
}
