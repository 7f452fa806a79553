import type { QName, Tree } from '../../model/app.js';
import { VerandaError } from '../../model/error.js';
import type { JsonObject } from '../../model/json.js';
import type { Transaction } from '../../storage/store.js';
import { checkActive } from '../access/enter.js';
import { refusal } from '../access/grants.js';
import type { StagedEvent } from '../runtime/code.js';
import type { Outcome } from '../runtime/command.js';
import type { Change, Event } from '../runtime/event.js';
import { type Runtime, workspaceLock } from '../runtime/runtime.js';
import type { Scope } from '../runtime/scope.js';
import type { WorkspaceRow } from '../runtime/system-relations.js';
import { encodeEvent } from '../values/events.js';
import { occasionOf } from '../values/server-values.js';
import { triggeredProjectors } from '../values/triggers.js';
import { EventDraft } from './draft.js';
import { earlierOutcome, rememberOutcome } from './idempotency.js';
import { countEvent, MeteredTransaction } from './metering.js';
import { storeChanges } from './records.js';
import { settledChanges } from './settle.js';

/** A larger request shares no transaction with other workspaces, which would have to wait for it. */
const MAX_SHARING_BYTES = 32 * 1024;

/** One event in the making. */
export interface Step {
  readonly command: QName;
  readonly args?: Tree | undefined;
  /** Whether `args` is JSON of any form, as opposed to a checked tree. */
  readonly untyped?: boolean;
  /** Stages the changes, and returns the command's result. */
  readonly work: (draft: EventDraft) => Promise<JsonObject | undefined>;
  /** Sees each change before it is checked and stored. */
  readonly review?: (change: Change) => void;
  /** Whether the caller wrote the records, as opposed to code. */
  readonly sentRecords?: boolean;
  /** Whether `work` waits for nothing but the store. */
  readonly storeOnly?: boolean;
}

/** The way of every write: stage the changes, settle, check and store them, log the event, run the hooks and sync projectors. */
export async function appendEvent(
  runtime: Runtime,
  transaction: Transaction,
  workspace: WorkspaceRow,
  step: Step,
  scope?: Scope,
): Promise<Outcome> {
  const { layout, code } = runtime;
  const offset = workspace.offset + 1;
  const draft = new EventDraft(runtime, transaction, workspace, occasionOf(scope ?? { runtime, caller: undefined }));
  const result = await step.work(draft);
  const changes = await settledChanges(draft, scope);
  if (step.review) changes.forEach(step.review);
  await storeChanges(draft, changes, offset, scope?.allowance);

  const { command, args, untyped, sentRecords = false } = step;
  const event: Event = { wsid: workspace.wsid, offset, time: runtime.clock.now(), command, args, untyped, changes };
  if (scope) countEvent(scope.allowance, event);
  transaction.insert(layout.events, encodeEvent(event));
  transaction.put(layout.workspaces, { ...draft.workspace, offset, nextId: draft.nextId });

  const staged: StagedEvent = { draft, event, workspace, scope, sentRecords };
  for (const hook of code.commitHooks) await hook(staged);
  for (const { name } of triggeredProjectors(draft.type, event, 'sync')) {
    await code.projectors[name]?.({ runtime, transaction, workspace, event });
  }
  return { offset, newIds: draft.newIds, result, recordIds: draft.recordIds };
}

/** Runs a caller's command in its workspace's turn. It resolves once the event is durable. */
export function commit(scope: Scope, step: Step): Promise<Outcome> {
  const { runtime, wsid, allowance } = scope;
  const isLarge = allowance.used >= MAX_SHARING_BYTES;
  return runtime.store.transact(
    workspaceLock(runtime, wsid),
    async (unmetered) => {
      if (isLarge) await allowance.pace(allowance.used);
      if (allowance.isAbandoned) throw new VerandaError(408, 'The caller left before its turn, so nothing was written');
      const transaction = new MeteredTransaction(unmetered, allowance);
      const earlier = scope.idempotency && (await earlierOutcome(scope, transaction));
      if (earlier) return earlier;
      const workspace = (await transaction.get(runtime.layout.workspaces, [wsid])) as WorkspaceRow;
      checkActive(workspace, scope.caller);
      if (workspace.error) throw refusal(scope, `The workspace ${wsid} was not initialised: ${workspace.error}`);
      const outcome = await appendEvent(runtime, transaction, workspace, step, scope);
      rememberOutcome(scope, transaction, outcome);
      return outcome;
    },
    { storeOnly: step.storeOnly && !isLarge, tenant: allowance.tenant },
  );
}
