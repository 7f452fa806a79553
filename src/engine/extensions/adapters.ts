/** Wraps an app's functions so that the engine can call them as it calls the built-in ones. */

import { ANY, type Command, type Job, type Projector, type QName, type Query } from '../../model/app.js';
import type { Transaction } from '../../storage/store.js';
import { announceOffset } from '../notifications/announcements.js';
import type { CommandCode, DeviceCheck, JobCode, ProjectorCode, QueryCode } from '../runtime/code.js';
import { APP_WORKSPACE } from '../runtime/system-relations.js';
import type * as api from './api.js';
import { blobClaims } from './blobs.js';
import { callExtension, type Intents, watchIntents } from './calling.js';
import { backgroundContext, baseContext, callerInfo, outsideContext, tokenIssuer } from './contexts.js';
import { exportArgument, exportEvent } from './events.js';
import { type Invocation, invocationOf, misuse } from './invocation.js';
import { callerReader, recordWriter } from './records.js';
import { viewWriter } from './views.js';

export const MAX_INTENTS = 1000;
export const MAX_JOB_INTENTS = 100;

export function commandCode(command: Command, run: (context: api.CommandContext) => unknown): CommandCode {
  const { name } = command;
  return ({ scope, args, unloggedArgs, commit }) =>
    commit((draft) => {
      const invocation = { ...invocationOf(scope.runtime, name, scope.workspace, draft.transaction, scope), draft };
      const intents = watchIntents(invocation, MAX_INTENTS);
      const context: api.CommandContext = {
        ...baseContext(invocation),
        args: exportArgument(scope.runtime.app, args, command.param === ANY),
        unloggedArgs: exportArgument(scope.runtime.app, unloggedArgs, command.unloggedParam === ANY),
        caller: callerInfo(scope),
        records: recordWriter(invocation, draft, intents),
        blobs: blobClaims(invocation, scope),
        tokens: tokenIssuer(invocation, scope),
      };
      return callExtension(scope.runtime, name, () => run(context)).finally(intents.end);
    });
}

export function queryCode(query: Query, run: (context: api.QueryContext) => unknown): QueryCode {
  const { name } = query;
  return async function* (scope, args) {
    const { runtime } = scope;
    const invocation = invocationOf(runtime, name, scope.workspace, runtime.store, scope);
    const outside = outsideContext(invocation);
    const context: api.QueryContext = {
      ...outside,
      records: { ...outside.records, asCaller: callerReader(invocation) },
      args: exportArgument(runtime.app, args, query.param === ANY),
      caller: callerInfo(scope),
      tokens: tokenIssuer(invocation, scope),
    };
    const rows = ((await callExtension(runtime, name, () => run(context))) ?? []) as Partial<
      Iterable<unknown> & AsyncIterable<unknown>
    >;
    const iterator = rows[Symbol.asyncIterator]?.() ?? rows[Symbol.iterator]?.();
    if (!iterator) throw misuse(invocation, 'must yield its rows, or return a list of them');
    try {
      for (;;) {
        const step = await callExtension<IteratorResult<unknown>>(runtime, name, () => iterator.next());
        if (step.done) return;
        yield step.value;
      }
    } finally {
      // Not awaited: a query that has run out of time may never get as far as ending.
      (async () => iterator.return?.())().catch((error) => runtime.log.warn({ err: error }, `${name} failed to end`));
    }
  };
}

/** Calls an extension that writes views, then announces the offsets that it wrote. */
async function writeViews(
  invocation: Invocation,
  transaction: Transaction,
  options: { readonly maxIntents: number; readonly only?: ReadonlySet<QName> | undefined },
  run: (views: api.ViewWriter, intents: Intents) => unknown,
): Promise<void> {
  const intents = watchIntents(invocation, options.maxIntents);
  const offsets = new Map<QName, number>();
  const views = viewWriter(invocation, transaction, intents, offsets, options.only);
  await callExtension(invocation.runtime, invocation.name, () => run(views, intents)).finally(intents.end);
  for (const [view, offset] of offsets)
    await announceOffset(invocation.runtime, transaction, invocation.wsid, view, offset);
}

export function projectorCode(
  projector: Projector,
  run: (context: api.SyncProjectorContext) => unknown,
): ProjectorCode {
  return ({ runtime, transaction, workspace, event, replay }) => {
    const invocation: Invocation = {
      ...invocationOf(runtime, projector.name, workspace, transaction),
      eventOffset: event.offset,
      ...(replay && { ranges: replay.ranges, isReplay: true }),
    };
    return writeViews(
      invocation,
      transaction,
      { maxIntents: MAX_INTENTS, only: replay?.onlyViews },
      (views, intents) => {
        const context = projector.sync
          ? { ...baseContext(invocation), views }
          : backgroundContext(invocation, transaction, intents, views);
        return run({ ...context, event: exportEvent(runtime.app, event) });
      },
    );
  };
}

export function jobCode({ name }: Job, run: (context: api.JobContext) => unknown): JobCode {
  return ({ runtime, transaction, wsid }) => {
    const invocation = invocationOf(runtime, name, { wsid, kind: APP_WORKSPACE }, transaction);
    return writeViews(invocation, transaction, { maxIntents: MAX_JOB_INTENTS }, (views, intents) =>
      run(backgroundContext(invocation, transaction, intents, views)),
    );
  };
}

export function deviceCheck(name: QName, run: (context: api.DeviceContext) => unknown): DeviceCheck {
  return async (runtime, workspace, { login, profile }) => {
    const context = {
      ...baseContext(invocationOf(runtime, name, workspace, runtime.store)),
      device: { login, profileWSID: profile },
    };
    return (await callExtension(runtime, name, () => run(context))) === true;
  };
}
