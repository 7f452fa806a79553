/** What a command in one workspace leads to in others. Each is a queued task, so a crash only delays it. */

import { knownAccountOf } from '../engine/access/accounts.js';
import { addFollowUp, type NewTask } from '../engine/background/tasks.js';
import type { CommandCall, Draft, Outcome } from '../engine/runtime/command.js';
import { type Runtime, workspaceLock } from '../engine/runtime/runtime.js';
import type { WorkspaceRow } from '../engine/runtime/system-relations.js';
import { appendEvent } from '../engine/writes/commit.js';
import type { QName } from '../model/app.js';

export interface Membership {
  readonly wsid: number;
  readonly subjectId: number;
  /** Only someone who has just joined gets a new record in their profile. */
  readonly hasJoined?: boolean;
}

export type FollowUp =
  | { readonly kind: 'membership'; readonly payload: Membership }
  | { readonly kind: 'deactivation'; readonly payload: { readonly wsid: number } };

function taskOf({ workspace }: Draft, followUp: FollowUp): NewTask {
  return { ...followUp, lane: 'follow-up', sender: String(knownAccountOf(workspace)), source: String(workspace.wsid) };
}

/** Commits a command, and does what it leads to before the command answers. */
export async function commitAndFollowUp(
  call: CommandCall,
  work: (draft: Draft) => Promise<FollowUp | undefined>,
): Promise<Outcome> {
  let follow: (() => Promise<void>) | undefined;
  const outcome = await call.commit(async (draft) => {
    const followUp = await work(draft);
    follow = followUp && addFollowUp(draft.runtime, draft.transaction, taskOf(draft, followUp));
  });
  await follow?.();
  return outcome;
}

/** Writes an event of the server's own, unless `work` stages nothing. */
export async function writeIn(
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
