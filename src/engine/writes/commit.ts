import type { Projector, QName, WorkspaceType } from '../../model/app.js';
import type { JsonObject } from '../../model/json.js';
import { allOf } from '../../model/names.js';
import type { Transaction } from '../../storage/store.js';
import { checkActive, refusal, type Scope } from '../access/enter.js';
import { SUBJECT } from '../access/roles.js';
import { attachBlobs, hasBlobFields } from '../blobs/attachments.js';
import { announce } from '../notifications/announcements.js';
import { wake } from '../runtime/loop.js';
import type { Runtime } from '../runtime/runtime.js';
import type { WorkspaceRow } from '../runtime/system-relations.js';
import { type Change, type Event, encodeEvent, isTriggered } from '../values/events.js';
import type { Tree } from '../values/trees.js';
import { Draft } from './draft.js';
import { earlierOutcome, rememberOutcome } from './idempotency.js';
import { storeChanges } from './records.js';

export interface Outcome {
  readonly offset: number;
  readonly newIds: Readonly<Record<string, number>>;
  readonly result?: JsonObject | undefined;
  /** Whether it is that of an earlier request with the same idempotency key. */
  readonly isReplay?: boolean;
}

/** One event in the making. */
export interface Step {
  readonly command: QName;
  readonly args?: Tree | undefined;
  /** Whether `args` is JSON of any form, as opposed to a checked tree. */
  readonly untyped?: boolean;
  /** Stages the changes, and returns the command's result. */
  readonly work: (draft: Draft) => Promise<JsonObject | undefined>;
  /** Sees each change before it is checked and stored. */
  readonly review?: (change: Change) => void;
  /** Whether the caller wrote the records, as opposed to code. */
  readonly sentRecords?: boolean;
  /** Whether `work` waits for nothing but the store. */
  readonly storeOnly?: boolean;
}

const projectorsByType = new WeakMap<WorkspaceType, Projector[]>();

export function projectorsOf(type: WorkspaceType): Projector[] {
  const projectors = projectorsByType.get(type) ?? allOf(type.members, 'projector');
  projectorsByType.set(type, projectors);
  return projectors;
}

export function workspaceLock(runtime: Runtime, wsid: number): string {
  return `${runtime.app.name} ${wsid}`;
}

/** The way of every write: stage the changes, check and store them, log the event, run the sync projectors. */
export async function appendEvent(
  runtime: Runtime,
  transaction: Transaction,
  workspace: WorkspaceRow,
  step: Step,
  scope?: Scope,
): Promise<Outcome> {
  const { layout, code } = runtime;
  const offset = workspace.offset + 1;
  const draft = new Draft(runtime, transaction, workspace);
  const result = await step.work(draft);
  const changes = await draft.changes();
  if (step.review) changes.forEach(step.review);
  await storeChanges(draft, changes, offset);
  if (changes.some(({ table }) => hasBlobFields(table)))
    await attachBlobs(draft, changes, scope && { scope, sentRecords: step.sentRecords === true });

  const { command, args, untyped } = step;
  const event: Event = { wsid: workspace.wsid, offset, time: runtime.clock.now(), command, args, untyped, changes };
  transaction.insert(layout.events, encodeEvent(event));
  transaction.put(layout.workspaces, { ...draft.workspace, offset, nextId: draft.nextId });

  if (draft.workspace.active !== workspace.active || changes.some(({ table }) => table.name === SUBJECT)) {
    announce(runtime, transaction, ['access', workspace.wsid]);
  }

  for (const projector of projectorsOf(draft.type)) {
    if (!isTriggered(projector, event)) continue;
    if (projector.sync) await code.projectors[projector.name]?.({ runtime, transaction, workspace, event });
    else {
      transaction.insert(layout.pending, { projector: projector.name, wsid: workspace.wsid, offset });
      transaction.afterCommit(() => wake(runtime, projector.name));
    }
  }
  return { offset, newIds: draft.newIds, result };
}

/** Runs a caller's command in its workspace's turn. It resolves once the event is durable. */
export function commit(scope: Scope, step: Step): Promise<Outcome> {
  const { runtime, wsid } = scope;
  return runtime.store.transact(
    workspaceLock(runtime, wsid),
    async (transaction) => {
      const earlier = scope.idempotency && (await earlierOutcome(scope, transaction));
      if (earlier) return earlier;
      const workspace = (await transaction.get(runtime.layout.workspaces, [wsid])) as WorkspaceRow;
      checkActive(workspace, scope.caller);
      if (workspace.error) throw refusal(scope, `The workspace ${wsid} was not initialised: ${workspace.error}`);
      const outcome = await appendEvent(runtime, transaction, workspace, step, scope);
      rememberOutcome(scope, transaction, outcome);
      return outcome;
    },
    step,
  );
}
