/** The contract of the code that the engine calls. Through it, a lower layer reaches what a higher one provides. */
import type { QName, Row, Table, Tree } from '../../model/app.js';
import { VerandaError } from '../../model/error.js';
import type { Store, Transaction } from '../../storage/store.js';
import type { PrincipalClaims } from './claims.js';
import type { CommandCall, Draft, Outcome } from './command.js';
import type { Change, Event } from './event.js';
import type { Runtime } from './runtime.js';
import type { Scope } from './scope.js';
import type { TaskRow } from './service-relations.js';
import type { WorkspaceRow } from './system-relations.js';

export interface ProjectorCall {
  readonly runtime: Runtime;
  readonly transaction: Transaction;
  readonly workspace: WorkspaceRow;
  readonly event: Event;
  /** Set when the event is replayed during a schema change. Writes to views other than `onlyViews` are ignored. */
  readonly replay?: { readonly onlyViews?: ReadonlySet<QName> | undefined; readonly ranges: Pick<Store, 'stream'> };
}

/** A command calls `commit` once. Slow steps, such as hashing a password, go before it. */
export type CommandCode = (call: CommandCall) => Promise<Outcome>;
export type QueryCode = (scope: Scope, args: Tree) => AsyncIterable<unknown>;
/** A query whose rows are those of a table, or the one with `id`, so that the caller's constraints run in the database. */
export type TableQueryCode = (scope: Scope, args: Tree) => Promise<{ table: Table; id: number | undefined }>;
export type ProjectorCode = (call: ProjectorCall) => Promise<void>;
export type JobCode = (
  call: Pick<ProjectorCall, 'runtime' | 'transaction'> & { readonly wsid: number },
) => Promise<void>;
/** It may be run more than once for one task. With `postpone`, it is run again after that many milliseconds. */
export type TaskCode = (
  runtime: Runtime,
  payload: unknown,
  task: TaskRow,
) => Promise<{ readonly postpone: number } | undefined>;
/** Whether a device is let into a workspace that is not its profile. */
export type DeviceCheck = (runtime: Runtime, workspace: WorkspaceRow, device: PrincipalClaims) => Promise<boolean>;
/** Gives the fields that it changes. */
export type TriggerCode = (call: {
  readonly draft: Draft;
  readonly scope: Scope | undefined;
  readonly change: Change;
}) => Promise<Row>;

export type FunctionCode = (...args: unknown[]) => unknown;
/** Sees a change that a caller asked for through the document routes. It may adjust the record, or refuse. */
export type WriteGuard = (scope: Scope, change: Change) => void;

/** An event whose changes have been checked and staged, and which is not committed yet. */
export interface StagedEvent {
  readonly draft: Draft;
  readonly event: Event;
  /** The workspace as it was before the event. */
  readonly workspace: WorkspaceRow;
  /** Absent for an event of the server's own. */
  readonly scope: Scope | undefined;
  /** Whether the caller wrote the records, as opposed to code. */
  readonly sentRecords: boolean;
}

/** Adds to the commit of every event, before the sync projectors run. It may refuse the event. */
export type CommitHook = (staged: StagedEvent) => void | Promise<void>;
/** Deletes some of what has expired, and returns whether there may be more. */
export type Cleanup = (runtime: Runtime, isStopped: () => boolean) => Promise<boolean>;

/** The code behind an app's declarations, built-in or the app's own, by qualified name. */
export interface Code {
  readonly commands: Readonly<Record<QName, CommandCode>>;
  readonly queries: Readonly<Record<QName, QueryCode>>;
  readonly tableQueries: Readonly<Record<QName, TableQueryCode>>;
  readonly projectors: Readonly<Record<QName, ProjectorCode>>;
  readonly jobs: Readonly<Record<QName, JobCode>>;
  readonly triggers: Readonly<Record<QName, TriggerCode>>;
  readonly functions: Readonly<Record<QName, FunctionCode>>;
  /** By package. */
  readonly deviceChecks: Readonly<Record<string, DeviceCheck>>;
  /** By kind of task. */
  readonly tasks: Readonly<Record<string, TaskCode>>;
  /** The declared name of each function that answers under another too. */
  readonly aliases: Readonly<Record<QName, QName>>;
  /** By table. */
  readonly guards: Readonly<Record<QName, WriteGuard>>;
  readonly commitHooks: readonly CommitHook[];
  readonly cleanups: readonly Cleanup[];
}

export function mergeCode(...parts: readonly Partial<Code>[]): Code {
  const merged = <Kind extends keyof Code>(kind: Kind): Code[Kind] =>
    Object.assign({}, ...parts.map((part) => part[kind]));
  return {
    commands: merged('commands'),
    queries: merged('queries'),
    tableQueries: merged('tableQueries'),
    projectors: merged('projectors'),
    functions: merged('functions'),
    jobs: merged('jobs'),
    triggers: merged('triggers'),
    deviceChecks: merged('deviceChecks'),
    tasks: merged('tasks'),
    aliases: merged('aliases'),
    guards: merged('guards'),
    commitHooks: parts.flatMap((part) => part.commitHooks ?? []),
    cleanups: parts.flatMap((part) => part.cleanups ?? []),
  };
}

export function codeOf<T>(table: Readonly<Record<QName, T>>, name: QName): T {
  const code = table[name];
  if (!code) throw new VerandaError(501, `${name} is declared in the schema, but has no code yet`);
  return code;
}
