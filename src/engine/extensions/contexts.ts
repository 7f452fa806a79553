/** Wraps an app's functions so that the engine can call them as it calls the built-in ones. */
import { ANY, type Command, type Projector, type Query } from '../../model/app.js';
import { DEVICE } from '../callers.js';
import type { CommandCode, ProjectorCode, QueryCode } from '../code.js';
import type { Event } from '../events.js';
import { workspaceTypeOf } from '../runtime.js';
import type { Scope } from '../scope.js';
import { exportTree, type Tree } from '../trees.js';
import type { Draft } from '../writes/draft.js';
import type * as api from './api.js';
import { callExtension, watchIntents } from './calling.js';
import { recordReader, recordWriter, uniqueReader } from './records.js';
import { misuse, type Site } from './site.js';
import { viewRangeReader, viewReader, viewWriter } from './views.js';

export const MAX_INTENTS = 1000;

function baseContext(site: Site, draft?: Draft): api.BaseContext {
  const { runtime, wsid, name } = site;
  const logAt = (level: keyof api.Logger) => (message: string) =>
    runtime.log[level]({ app: runtime.app.name, wsid, extension: name }, String(message));
  return {
    workspace: { id: wsid, kind: site.type.descriptor as string },
    now: runtime.clock.now(),
    records: recordReader(site, draft),
    uniques: uniqueReader(site, draft),
    views: viewReader(site),
    logger: { info: logAt('info'), warn: logAt('warn'), error: logAt('error') },
  };
}

function callerInfo({ caller, access, credentials }: Scope): api.CallerInfo {
  const roles = [...access.roles];
  if (!caller) return { kind: 'anonymous', roles };
  const { token } = credentials;
  if (caller.kind !== 'principal') return { kind: caller.kind, roles, token };
  const kind = caller.subjectKind === DEVICE ? 'device' : 'user';
  return { kind, login: caller.login, profileWSID: caller.profile, roles, token };
}

function exportArgument(argument: Tree, isUntyped: boolean): api.Fields {
  return isUntyped ? structuredClone(argument) : exportTree(argument);
}

function exportEvent({ offset, time, command, args = {}, untyped = false, changes }: Event): api.Event {
  return {
    offset,
    time,
    command,
    args: exportArgument(args, untyped),
    changes: changes.map(({ table, record, replaced }) => ({
      table: table.name,
      isNew: !replaced,
      record: exportTree(record),
      ...(replaced && { before: exportTree({ ...record, ...replaced }) }),
    })),
  };
}

export function commandCode(command: Command, run: (context: api.CommandContext) => unknown): CommandCode {
  const { name } = command;
  return ({ scope, args, unloggedArgs, commit }) =>
    commit((draft) => {
      const site: Site = {
        runtime: scope.runtime,
        name,
        wsid: scope.wsid,
        type: scope.type,
        reader: draft.transaction,
      };
      const intents = watchIntents(site, MAX_INTENTS);
      const context: api.CommandContext = {
        ...baseContext(site, draft),
        args: exportArgument(args, command.param === ANY),
        unloggedArgs: exportArgument(unloggedArgs, command.unloggedParam === ANY),
        caller: callerInfo(scope),
        records: recordWriter(site, draft, intents),
      };
      return callExtension(scope.runtime, name, () => run(context)).finally(intents.end);
    });
}

export function queryCode(query: Query, run: (context: api.QueryContext) => unknown): QueryCode {
  const { name } = query;
  return async function* (scope, args) {
    const { runtime } = scope;
    const site: Site = { runtime, name, wsid: scope.wsid, type: scope.type, reader: runtime.store };
    const context: api.QueryContext = {
      ...baseContext(site),
      args: exportArgument(args, query.param === ANY),
      caller: callerInfo(scope),
      views: viewRangeReader(site),
    };
    const rows = ((await callExtension(runtime, name, () => run(context))) ?? []) as Partial<
      Iterable<unknown> & AsyncIterable<unknown>
    >;
    const iterator = rows[Symbol.asyncIterator]?.() ?? rows[Symbol.iterator]?.();
    if (!iterator) throw misuse(site, 'must yield its rows, or return a list of them');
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

export function projectorCode(
  projector: Projector,
  run: (context: api.SyncProjectorContext) => unknown,
): ProjectorCode {
  const { name } = projector;
  return async ({ runtime, transaction, workspace, event, replay }) => {
    const site: Site = {
      runtime,
      name,
      wsid: workspace.wsid,
      type: workspaceTypeOf(runtime, workspace.kind),
      reader: transaction,
    };
    const intents = watchIntents(site, MAX_INTENTS);
    const context: api.SyncProjectorContext = {
      ...baseContext(site),
      event: exportEvent(event),
      views: viewWriter(site, transaction, intents, replay?.onlyViews),
    };
    await callExtension(runtime, name, () => run(context)).finally(intents.end);
  };
}
