/** What a command in one workspace leads to in others. Each is a queued task, so a crash only delays it. */

import { SUBJECT } from '../engine/access/roles.js';
import { addFollowUp } from '../engine/background/tasks.js';
import type { Code, CommandCall } from '../engine/runtime/code.js';
import { WSID } from '../engine/runtime/layout.js';
import type { Runtime } from '../engine/runtime/runtime.js';
import type { WorkspaceRow } from '../engine/runtime/system-relations.js';
import { appendEvent, type Outcome, workspaceLock } from '../engine/writes/commit.js';
import type { Draft } from '../engine/writes/draft.js';
import type { QName, Row } from '../model/app.js';
import { ID, IS_ACTIVE } from '../model/system-fields.js';
import { compare, underKey } from '../storage/select.js';
import { removeLogin } from './accounts/logins.js';
import { acceptedInvites, stageLeaving } from './members/leaving.js';
import { aboutWorkspace, createRecord, updateRecord } from './records.js';
import { CHILD_WORKSPACE } from './workspaces/child-workspaces.js';

const JOINED_WORKSPACE = 'sys.JoinedWorkspace';

interface Membership {
  readonly wsid: number;
  readonly subjectId: number;
  /** Only someone who has just joined gets a new record in their profile. */
  readonly hasJoined?: boolean;
}

export type FollowUp =
  | { readonly kind: 'membership'; readonly payload: Membership }
  | { readonly kind: 'deactivation'; readonly payload: { readonly wsid: number } };

/** Commits a command, and does what it leads to before the command answers. */
export async function commitAndFollowUp(
  call: CommandCall,
  work: (draft: Draft) => Promise<FollowUp | undefined>,
): Promise<Outcome> {
  let follow: (() => Promise<void>) | undefined;
  const outcome = await call.commit(async (draft) => {
    const followUp = await work(draft);
    follow = followUp && addFollowUp(draft.runtime, draft.transaction, followUp.kind, followUp.payload);
  });
  await follow?.();
  return outcome;
}

/** Writes an event of the server's own, unless `work` stages nothing. */
async function writeIn(
  runtime: Runtime,
  wsid: number,
  command: QName,
  work: (draft: Draft) => Promise<void>,
): Promise<void> {
  const nothingToDo = new Error('Nothing to do');
  const step = async (draft: Draft): Promise<undefined> => {
    await work(draft);
    if (draft.size === 0) throw nothingToDo;
  };
  await runtime.store
    .transact(workspaceLock(runtime, wsid), async (transaction) => {
      const workspace = (await transaction.get(runtime.layout.workspaces, [wsid])) as WorkspaceRow;
      await appendEvent(runtime, transaction, workspace, { command, work: step });
    })
    .catch((error) => (error === nothingToDo ? undefined : Promise.reject(error)));
}

/** Makes the member's `sys.JoinedWorkspace` agree with their `sys.Subject` as it is now, so order and repeats do no harm. */
async function mirrorMembership(runtime: Runtime, { wsid, subjectId, hasJoined }: Membership): Promise<void> {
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

/** A membership goes by the login, so all of them end before someone else can register it. */
async function giveUpLogin(runtime: Runtime, login: string, profile: number): Promise<void> {
  const { store, layout } = runtime;
  if ((await store.get(layout.logins, [login]))?.profile !== profile) return;
  const subjects = layout.of(SUBJECT);
  for (const subject of await store.select(underKey(subjects, [], compare(subjects, 'Login', '=', login)))) {
    if (!subject[IS_ACTIVE]) continue;
    const wsid = subject[WSID] as number;
    const inviteIds = await acceptedInvites(runtime, wsid, login);
    await writeIn(runtime, wsid, 'sys.OnMemberDeactivated', async (draft) => {
      await stageLeaving(draft, login, inviteIds);
    });
  }
  await removeLogin(runtime, login, profile);
}

async function finishDeactivation(runtime: Runtime, wsid: number): Promise<void> {
  const { store, layout } = runtime;
  const { OwnerWSID, OwnerID, WSName } = await aboutWorkspace(runtime, store, wsid);
  if (OwnerWSID === undefined) await giveUpLogin(runtime, WSName as string, wsid);
  else {
    await writeIn(runtime, Number(OwnerWSID), 'sys.OnChildWorkspaceDeactivated', async (draft) =>
      updateRecord(draft, CHILD_WORKSPACE, Number(OwnerID), { [IS_ACTIVE]: false }),
    );
  }
  for (const subject of await store.select(underKey(layout.of(SUBJECT), [wsid]))) {
    if (subject[IS_ACTIVE]) await mirrorMembership(runtime, { wsid, subjectId: subject[ID] as number });
  }
}

export const followUpCode: Partial<Code> = {
  tasks: {
    membership: (runtime, payload) => mirrorMembership(runtime, payload as Membership),
    deactivation: (runtime, payload) => finishDeactivation(runtime, (payload as { wsid: number }).wsid),
  },
};
