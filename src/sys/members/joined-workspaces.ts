/** Keeps the list of joined workspaces in a member's profile. */

import { SUBJECT } from '../../engine/access/roles.js';
import type { Code } from '../../engine/runtime/code.js';
import type { Runtime } from '../../engine/runtime/runtime.js';
import type { Row } from '../../model/app.js';
import { IS_ACTIVE } from '../../model/system-fields.js';
import { type Membership, writeIn } from '../follow-ups.js';
import { aboutWorkspace, createRecord, updateRecord } from '../records.js';

const JOINED_WORKSPACE = 'sys.JoinedWorkspace';

/** Makes the member's `sys.JoinedWorkspace` agree with their `sys.Subject` as it is now, so order and repeats do no harm. */
export async function mirrorMembership(runtime: Runtime, { wsid, subjectId, hasJoined }: Membership): Promise<void> {
  const { store, layout } = runtime;
  const member = (await store.get(layout.of(SUBJECT), [wsid, subjectId])) as Row;
  const login = await store.get(layout.logins, [member.Login as string]);
  if (!login) return;
  await writeIn(runtime, login.profile, 'sys.UpdateJoinedWorkspace', async (draft) => {
    const { transaction } = draft;
    const subject = (await transaction.get(layout.of(SUBJECT), [wsid, subjectId])) as Row;
    const workspace = await transaction.get(layout.workspaces, [wsid]);
    const fields = { Roles: subject.Roles, [IS_ACTIVE]: subject[IS_ACTIVE] === true && workspace?.active === true };
    const key = { wsid: login.profile, table: JOINED_WORKSPACE, name: String(wsid) };
    const entry = await transaction.get(layout.names, Object.values(key));
    if (entry) updateRecord(draft, JOINED_WORKSPACE, entry.id, fields);
    else if (hasJoined && fields[IS_ACTIVE]) {
      const { WSName } = await aboutWorkspace(runtime, transaction, wsid);
      transaction.insert(layout.names, {
        ...key,
        id: createRecord(draft, JOINED_WORKSPACE, { ...fields, InvitingWorkspaceWSID: wsid, WSName }),
      });
    }
  });
}

export const joinedWorkspaceCode: Partial<Code> = {
  tasks: { membership: async (runtime, payload) => void (await mirrorMembership(runtime, payload as Membership)) },
};
