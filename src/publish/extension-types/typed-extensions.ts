/** The extension API narrowed to one app. A generated `extensions.gen.ts` applies these types to its schema. */
import type * as api from '../../engine/extensions/api.js';

/** The forms of one table's records. `create` and `update` are `never` where extensions may not write. */
export interface TableTypes {
  readonly record: object;
  readonly create: object;
  readonly update: object;
  /** The fields of any one `UNIQUE`. */
  readonly unique: object;
  /** A parameter list, since a singleton needs no ID. */
  readonly id: [id?: number];
  /** The names of its `blob` fields, if it has any. */
  readonly blobs?: string;
}

export interface ViewTypes {
  readonly row: object;
  readonly put: object;
  readonly key: object;
  /** The partition key and any leading clustering columns. */
  readonly range: object;
}

/** Everything by qualified name. `commands` has the argument of each. */
export interface SchemaTypes {
  readonly tables: Readonly<Record<string, TableTypes>>;
  readonly views: Readonly<Record<string, ViewTypes>>;
  readonly commands: Readonly<Record<string, object>>;
}

type TableName<S extends SchemaTypes> = keyof S['tables'] & string;
type ViewName<S extends SchemaTypes> = keyof S['views'] & string;
type CommandName<S extends SchemaTypes> = keyof S['commands'] & string;

/** The argument of a function that takes none. */
export type NoFields = Record<never, never>;

/** What an update takes: any of the fields that a new record takes. */
export type UpdateOf<Input, Containers extends keyof Input = never> = {
  [Name in keyof Input as Exclude<Name, Containers | `sys.${string}`>]?: Input[Name] | undefined;
} & { 'sys.IsActive'?: boolean };

export interface TypedRecordReader<S extends SchemaTypes> {
  /** The record, without its containers. Refuses the call with a 404 if there is none. A singleton needs no ID. */
  get<Name extends TableName<S>>(table: Name, ...id: S['tables'][Name]['id']): Promise<S['tables'][Name]['record']>;
  /** As `get`, but `undefined` if there is none. */
  find<Name extends TableName<S>>(
    table: Name,
    ...id: S['tables'][Name]['id']
  ): Promise<S['tables'][Name]['record'] | undefined>;
}

export interface TypedRecordWriter<S extends SchemaTypes> extends TypedRecordReader<S> {
  /** Creates a record, with those in its containers, and returns its ID. */
  create<Name extends TableName<S>>(table: Name, fields: S['tables'][Name]['create']): number;
  /** Changes the fields given: `null` unsets one, `undefined` leaves it. */
  update<Name extends TableName<S>>(table: Name, id: number, fields: S['tables'][Name]['update']): void;
}

type BlobField<Table extends TableTypes> = Table extends { blobs: infer Name } ? Name : never;

export interface TypedBlobClaims<S extends SchemaTypes> {
  /**
   * Checks a BLOB ID that the caller sent, and gives it back for writing into this field. Refuses the call with a 403
   * unless the caller uploaded the BLOB for that field and no record has taken it yet.
   */
  claim<Name extends TableName<S>, Id extends number | bigint | null | undefined>(
    table: Name,
    field: BlobField<S['tables'][Name]>,
    id: Id,
  ): Promise<api.ClaimedBlob<Id>>;
}

export interface TypedUniqueReader<S extends SchemaTypes> {
  /** The ID of the active record that has these values in one `UNIQUE`. */
  find<Name extends TableName<S>>(table: Name, values: S['tables'][Name]['unique']): Promise<number | undefined>;
}

export interface TypedViewReader<S extends SchemaTypes> {
  /** The row with this whole key, or `undefined`. */
  get<Name extends ViewName<S>>(view: Name, key: S['views'][Name]['key']): Promise<S['views'][Name]['row'] | undefined>;
}

export interface TypedViewRangeReader<S extends SchemaTypes> extends TypedViewReader<S> {
  /** The rows under the partition key and any leading clustering columns, in key order. */
  read<Name extends ViewName<S>>(view: Name, key: S['views'][Name]['range']): AsyncIterable<S['views'][Name]['row']>;
}

export interface TypedViewWriter<S extends SchemaTypes> extends TypedViewReader<S> {
  /** Replaces the row that has the same key. */
  put<Name extends ViewName<S>>(view: Name, row: S['views'][Name]['put']): void;
}

/** `Base` with some members replaced. What the API gains later comes through by itself. */
type Narrowed<Base, Members> = Omit<Base, keyof Members> & Readonly<Members>;

/** Comparing `table` narrows `record`. */
export type TypedChange<S extends SchemaTypes> = {
  [Name in TableName<S>]: Narrowed<
    api.RecordChange,
    { table: Name; record: S['tables'][Name]['record']; before?: S['tables'][Name]['record'] }
  >;
}[TableName<S>];

/** An event of one of the commands. Comparing `command` narrows `args`. */
export type TypedEvent<S extends SchemaTypes, Commands extends CommandName<S> = CommandName<S>> = {
  [Name in Commands]: Narrowed<
    api.Event,
    { command: Name; args: S['commands'][Name]; changes: readonly TypedChange<S>[] }
  >;
}[Commands];

export interface TypedEventReader<S extends SchemaTypes> {
  /** The event of this workspace at an offset, or `undefined`. */
  get(offset: number | bigint): Promise<TypedEvent<S> | undefined>;
}

export interface TypedEventRangeReader<S extends SchemaTypes> extends TypedEventReader<S> {
  /** The events from an offset on, in order. Leave the loop when you have enough. */
  read(from?: number | bigint): AsyncIterable<TypedEvent<S>>;
}

interface Readers<S extends SchemaTypes, Base> {
  records: TypedRecordReader<S>;
  uniques: TypedUniqueReader<S>;
  views: TypedViewReader<S>;
  events: Base extends api.OutsideContext ? TypedEventRangeReader<S> : TypedEventReader<S>;
}

type Context<S extends SchemaTypes, Base, Members> = Narrowed<Base, Narrowed<Readers<S, Base>, Members>>;

type Awaitable<Result> = Result | Promise<Result>;

export type TypedCommand<S extends SchemaTypes, Args, UnloggedArgs, Result> = (
  context: Context<
    S,
    api.CommandContext,
    { args: Args; unloggedArgs: UnloggedArgs; records: TypedRecordWriter<S>; blobs: TypedBlobClaims<S> }
  >,
) => Awaitable<Result>;

type QueryContextOf<S extends SchemaTypes, Args> = Context<
  S,
  api.QueryContext,
  { args: Args; views: TypedViewRangeReader<S> }
>;

/** A generator of rows, or a function that returns a list of them. */
export type TypedQuery<S extends SchemaTypes, Args, Row> = (
  context: QueryContextOf<S, Args>,
) => Awaitable<Iterable<Row> | AsyncIterable<Row>>;

/** A query that is declared with `RETURNS void`. */
export type TypedVoidQuery<S extends SchemaTypes, Args> = (
  context: QueryContextOf<S, Args>,
) => Awaitable<void> | AsyncIterable<never>;

export type TypedSyncProjector<S extends SchemaTypes, Commands extends CommandName<S> = CommandName<S>> = (
  context: Context<S, api.SyncProjectorContext, { event: TypedEvent<S, Commands>; views: TypedViewWriter<S> }>,
) => unknown;

export type TypedAsyncProjector<S extends SchemaTypes, Commands extends CommandName<S> = CommandName<S>> = (
  context: Context<
    S,
    api.AsyncProjectorContext,
    { event: TypedEvent<S, Commands>; views: TypedViewWriter<S> & TypedViewRangeReader<S> }
  >,
) => unknown;

export type TypedJob<S extends SchemaTypes> = (
  context: Context<S, api.JobContext, { views: TypedViewWriter<S> & TypedViewRangeReader<S> }>,
) => unknown;

/** Decides in which workspaces a device holds `sys.WorkspaceDevice`. */
export type TypedDeviceChecks<S extends SchemaTypes> = api.DeviceChecks<Context<S, api.DeviceContext, NoFields>>;
