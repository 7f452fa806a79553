/** What a command's code is given, and what a command comes to. */

import type { Operation, QName, Row, Table, Tree, WorkspaceType } from '../../model/app.js';
import type { JsonObject } from '../../model/json.js';
import type { Transaction } from '../../storage/store.js';
import type { Change } from './event.js';
import type { Runtime } from './runtime.js';
import type { Scope } from './scope.js';
import type { WorkspaceRow } from './system-relations.js';

export interface CommandInput {
  readonly args?: unknown;
  readonly unloggedArgs?: unknown;
  readonly cuds?: readonly unknown[] | null;
}

export interface Outcome {
  readonly offset: number;
  readonly newIds: Readonly<Record<string, number>>;
  readonly result?: JsonObject | undefined;
  /** For a document write: the ID of the record of each change. */
  readonly recordIds?: readonly number[] | undefined;
  /** Whether it is that of an earlier request with the same idempotency key. */
  readonly isReplay?: boolean;
}

/** A grant that a write rests on. */
export type UsedGrant = readonly [operation: Operation, table: QName, fields: readonly string[]];

/** The record changes of one command, while they are being collected. */
export interface Draft {
  readonly runtime: Runtime;
  readonly transaction: Transaction;
  readonly type: WorkspaceType;
  /** Stored, as it stands at the end, along with the event. */
  workspace: WorkspaceRow;
  /** How many records have staged changes. */
  readonly size: number;
  /** Stages a new record and those in its containers, and writes their stored IDs into `tree`. */
  create(table: Table, tree: Tree): number;
  /** Stages new values for a record. Whether it exists is found out later. */
  update(table: Table, id: number, fields: Row): void;
  /** The record as it would be if the command ended now. */
  read(table: Table, id: number): Promise<Row | undefined>;
  /** The IDs of the records of a table that have staged changes. */
  stagedIds(table: Table): number[];
  /** What has been staged, unchecked. */
  changesSoFar(): Promise<Change[]>;
  /** By record: the grants that it was staged under, if the caller has rules. Those are tested when the command ends. */
  readonly asked: Map<number, readonly UsedGrant[]>;
}

export interface CommandCall {
  readonly scope: Scope;
  /** An ODoc argument gets its stored IDs when `commit` starts. */
  readonly args: Tree;
  readonly unloggedArgs: Tree;
  /** The arguments as they were sent, with the tokens of verifiable fields still in them. */
  readonly input: CommandInput;
  /** Runs `work` in the workspace's turn, and stores the event. What `work` returns is the command's result. */
  commit(work: (draft: Draft) => Promise<unknown>): Promise<Outcome>;
}
