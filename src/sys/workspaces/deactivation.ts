import { SUBJECT } from '../../engine/access/roles.js';
import type { Cleanup, Code } from '../../engine/runtime/code.js';
import type { Draft } from '../../engine/runtime/command.js';
import { withExpiredRows } from '../../engine/runtime/expiry.js';
import { WSID } from '../../engine/runtime/layout.js';
import type { Runtime } from '../../engine/runtime/runtime.js';
import { APP_WORKSPACE } from '../../engine/runtime/system-relations.js';
import { WORKSPACE_DESCRIPTOR } from '../../engine/writes/workspaces.js';
import { badRequest, VerandaError } from '../../model/error.js';
import { ID, IS_ACTIVE } from '../../model/system-fields.js';
import { compare, underKey } from '../../storage/select.js';
import { endDevicesOf } from '../accounts/devices.js';
import { removeLogin } from '../accounts/logins.js';
import { commitAndFollowUp, writeIn } from '../follow-ups.js';
import { mirrorMembership } from '../members/joined-workspaces.js';
import { acceptedInvites, stageLeaving } from '../members/leaving.js';
import { aboutWorkspace, CHILD_WORKSPACE, updateRecord } from '../records.js';

const INACTIVE = 2;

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

function stageDeactivation(draft: Draft): void {
  draft.workspace = { ...draft.workspace, active: false };
  const id = draft.runtime.singletonIds.get(WORKSPACE_DESCRIPTOR) as number;
  updateRecord(draft, WORKSPACE_DESCRIPTOR, id, { Status: INACTIVE });
}

async function finishDeactivation(runtime: Runtime, wsid: number): Promise<undefined> {
  const { store, layout } = runtime;
  await endDevicesOf(runtime, wsid);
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

/** A device that has ended is cleared away as if it had given up its login. */
async function removeDevice(runtime: Runtime, profile: number): Promise<void> {
  await writeIn(runtime, profile, 'sys.OnDeviceEnded', async (draft) => {
    if (draft.workspace.active) stageDeactivation(draft);
  });
  await finishDeactivation(runtime, profile);
}

/** An app's code may refuse the end of a membership, and that must not stop the other clean-ups. */
const removeEndedDevices: Cleanup = async (runtime, isStopped) => {
  let hasFailed = false;
  const hasMore = await withExpiredRows(runtime, runtime.layout.logins, 'expires', async (devices) => {
    for (const { profile } of devices) {
      if (isStopped()) return;
      await removeDevice(runtime, profile).catch((err) => {
        hasFailed = true;
        const message = 'A device that has ended could not be cleared away, which will be tried again';
        runtime.log.error({ app: runtime.app.name, wsid: profile, err }, message);
      });
    }
  });
  return hasMore && !hasFailed;
};

export const deactivationCode: Partial<Code> = {
  cleanups: [removeEndedDevices],
  commands: {
    'sys.InitiateDeactivateWorkspace': (call) =>
      commitAndFollowUp(call, async (draft) => {
        const { wsid, kind, active } = draft.workspace;
        if (kind === APP_WORKSPACE) throw badRequest('An app workspace cannot be deactivated');
        if (!active) throw new VerandaError(409, `The workspace ${wsid} has already been deactivated`);
        stageDeactivation(draft);
        return { kind: 'deactivation', payload: { wsid } };
      }),
  },
  tasks: { deactivation: (runtime, payload) => finishDeactivation(runtime, (payload as { wsid: number }).wsid) },
};
