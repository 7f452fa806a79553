import type { Row } from '../model/app.js';
import type { Batch } from './batch.js';
import type { Tenant } from './fair-pool.js';
import type { Group, Grouping } from './grouping.js';
import type { Key, Relation } from './relation.js';
import type { Select } from './select.js';
import type { StagedWrite } from './staging.js';

export interface Getter {
  /** The row with this key. Callers must not change it. */
  get<R extends Row>(relation: Relation<R>, key: Key): Promise<R | undefined>;
}

/** A getter that sees staged writes, and tells which they are. */
export interface StagedReader extends Getter {
  /** By the text of their keys. A selection of the store does not see them yet. */
  stagedWrites(relation: Relation): ReadonlyMap<string, StagedWrite>;
}

/** What lists and conditions read through: the store, or an `Overlay` on it. */
export type Reader = Pick<Store, 'get' | 'getAll' | 'count' | 'firstBatch' | 'batches'>;

/** Stages writes. `get` sees them; nobody else does before they are committed. */
export interface Transaction extends StagedReader {
  /** Adds a row whose key is known to be free. */
  insert<R extends Row>(relation: Relation<R>, row: R): void;
  /** Adds a row, or replaces the one with its key. */
  put<R extends Row>(relation: Relation<R>, row: R): void;
  delete(relation: Relation, key: Key): void;
  /** Tells the listeners of every node, once committed. At most 4000 bytes, without line breaks. */
  notify(message: string): void;
  /** Calls `action` on this node once the writes are committed. */
  afterCommit(action: () => void): void;
  /** The rows that have been staged for a relation, which a selection does not see yet. */
  stagedRows<R extends Row>(relation: Relation<R>): R[];
  /** Runs `work` so that its writes count only if it succeeds. */
  attempt<T>(work: (transaction: Transaction) => Promise<T>): Promise<T>;
}

export interface TransactionOptions {
  /** The work waits for nothing but the store, so it may share a commit with work under other locks. */
  readonly storeOnly?: boolean;
  /** Whose share of the connections it uses. */
  readonly tenant?: Tenant;
  /** The login whose turn it takes among those who wait for the lock, if that is not the tenant's. */
  readonly queuedAs?: string;
}

export interface Listener {
  message(message: string): void;
  /** Messages may have been missed, because the connection to the database was lost for a while. */
  gap?(): void;
}

/** How an app is stored. */
export interface StoredApp {
  readonly relations: readonly Relation[];
  /** What the engine records about the app's schema, as JSON. */
  readonly schema: string;
}

/**
 * Old names by new ones. A column's key is its relation's new name, a slash, and its own new name. An old name that
 * nothing has makes the table or column start empty.
 */
export type Renames = ReadonlyMap<string, string>;

/** What a change means to running nodes: each judges whether it can go on, or all must stop. */
export type Continuity = 'judged' | 'broken';

/** An app as one node works with it. */
export interface UsedApp {
  readonly name: string;
  readonly relations: readonly Relation[];
  /** Hears of another node's change before this node's next write, and says whether it can go on writing. */
  follow(stored: StoredApp): boolean;
}

export interface AlterOptions {
  /** Other nodes go on writing until `excludeWriters` is called. */
  readonly besideWriters?: boolean;
  /** Called again and again while other sessions of the database are in the way. It gives up by throwing. */
  onWait?(obstacle: { readonly wanted: string; readonly pids: readonly number[] }): void;
}

/** One consistent view of the whole store. */
export interface Snapshot extends Getter {
  apps(): ReadonlyMap<string, StoredApp>;
  /** A value that belongs to the store as a whole, such as the signing key. */
  setting(name: string): Promise<string | undefined>;
  /** Whether a running node has announced this name. */
  isAnnounced(name: string): Promise<boolean>;
  /** The rows of a selection that has an order, in batches of about a megabyte at most. */
  stream<R extends Row>(select: Select<R>): AsyncIterable<R[]>;
  /** Every row, in key order and in such batches. */
  scan<R extends Row>(relation: Relation<R>): AsyncIterable<R[]>;
}

/** A transaction that may change the store's shape. Only one runs at a time. */
export interface Alteration extends Snapshot {
  /** Lets the running writes of all nodes finish, and holds further ones back until the alteration ends. */
  excludeWriters(): Promise<void>;
  /** Creates, renames and drops tables, columns and indexes until the app has these relations. */
  reshape(name: string, app: StoredApp, renames?: Renames, continuity?: Continuity): Promise<void>;
  setSetting(name: string, value: string): Promise<void>;
  put<R extends Row>(relation: Relation<R>, rows: readonly R[]): Promise<void>;
  delete(relation: Relation, keys: readonly Key[]): Promise<void>;
  clear(relation: Relation): Promise<void>;
  /** Runs `work` as `Store.transact` would, and applies its writes within this alteration. It should end once `isFull`. */
  stage(work: (transaction: Transaction, isFull: () => boolean) => Promise<void>): Promise<void>;
}

/** The database. Reads see only what is committed. */
export interface Store extends Getter {
  /** Those of the rows with these IDs that exist, read with one statement. The key must be a WSID and an ID. */
  getAll<R extends Row>(relation: Relation<R>, wsid: number, ids: readonly number[], tenant: Tenant): Promise<R[]>;
  /** All the rows at once; for selections that are known to be small. */
  select<R extends Row>(select: Select<R>): Promise<R[]>;
  /** How many rows meet the selection's condition. */
  count(select: Select): Promise<number>;
  groups(grouping: Grouping): Promise<Group[]>;
  /** As many of the rows as fit into one batch. */
  firstBatch<R extends Row>(select: Select<R>): Promise<Batch<R>>;
  /** The rows in batches, from one snapshot, read only as fast as they are taken. */
  batches<R extends Row>(select: Select<R>): AsyncIterable<Batch<R>>;
  /** The rows of `batches`. */
  stream<R extends Row>(select: Select<R>): AsyncIterable<R[]>;
  /**
   * Runs `work` while no other work with this lock runs, on any node, and resolves once its writes are durable.
   * If it throws, nothing of it is stored. It must not wait for another transaction. It is run once more if
   * the database refuses the commit that it shares with others.
   */
  transact<T>(lock: string, work: (transaction: Transaction) => Promise<T>, options?: TransactionOptions): Promise<T>;
  /** Returns the function that ends the listening. */
  listen(listener: Listener): () => void;
  snapshot<T>(work: (snapshot: Snapshot) => Promise<T>): Promise<T>;
  /** `work` is rolled back and run again if a lock is not to be had at once. */
  alter<T>(work: (alteration: Alteration) => Promise<T>, options?: AlterOptions): Promise<T>;
  /** Builds and drops the indexes that alterations have left for later. `onStep` is told each table's name. */
  buildIndexes(onStep: (table: string) => void): Promise<void>;
  /** Lets other nodes see these names for as long as this one runs. */
  announce(names: readonly string[]): Promise<void>;
  isAnnounced(name: string): Promise<boolean>;
  /** Works with these apps from now on, in the shape that the last snapshot or alteration left them in. */
  use(apps: readonly UsedApp[]): void;
  /** Throws a 503 unless the store can take requests. */
  check(): Promise<void>;
  close(): Promise<void>;
}
