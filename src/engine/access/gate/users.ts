/** What `include` shows of a `user` field. Whoever may read the field may know the user's name. */
import type { JsonObject } from '../../../model/json.js';
import type { Runtime } from '../../runtime/runtime.js';

const USER_PROFILE = 'sys.UserProfile';

export const USER_MEMBERS: readonly string[] = ['id', 'displayName'];

/** A device has no name, and a user need not have given one. */
export async function userJson({ store, layout, singletonIds }: Runtime, id: number): Promise<JsonObject> {
  const profile = await store.get(layout.of(USER_PROFILE), [id, singletonIds.get(USER_PROFILE) as number]);
  return profile?.DisplayName === undefined ? { id } : { id, displayName: profile.DisplayName };
}
