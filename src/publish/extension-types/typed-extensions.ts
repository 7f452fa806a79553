/** The extension API narrowed to one app. A generated `extensions.gen.ts` applies these types to its schema. */
import type * as api from '../../engine/extensions/api.js';
import type { Listed, TypedFilter, TypedInclude, TypedKey, TypedListQuery } from './typed-queries.js';

export type { Listed, TypedFilter, TypedListQuery, TypedWhere } from './typed-queries.js';

/** The forms of one table's records. `create` and `update` are `never` where extensions may not write. */
export interface TableTypes {
  readonly record: object;
  /** The record without its computed fields, if it has any. */
  readonly stored?: object;
  readonly create: object;
  readonly update: object;
  /** The fields of any one `UNIQUE`. */
  readonly unique: object;
  /** A parameter list, since a singleton needs no ID. */
  readonly id: [id?: number];
  /** The names of its `blob` fields, if it has any. */
  readonly blobs?: string;
  /** By name, the tables that its refs lead to, and those of its containers and reverse refs. */
  readonly refs?: object;
  readonly children?: object;
  /** The names of its `user` and `timestamp` fields. */
  readonly users?: string;
  readonly times?: string;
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

/** A caller's grants may hide any field. */
type Seen<Row, IsBound> = IsBound extends true ? Partial<Row> : Row;

type Stored<Table extends TableTypes> = Table extends { stored: infer Row } ? Row : Table['record'];

/** With `IsBound`, it reads as the caller. */
export interface TypedRecordReader<S extends SchemaTypes, IsBound = false> {
  /** The record, without its containers. Refuses the call with a 404 if there is none. A singleton needs no ID. */
  get<Name extends TableName<S>>(
    table: Name,
    ...id: S['tables'][Name]['id']
  ): Promise<Seen<S['tables'][Name]['record'], IsBound>>;
  /** As `get`, but `undefined` if there is none. */
  find<Name extends TableName<S>>(
    table: Name,
    ...id: S['tables'][Name]['id']
  ): Promise<Seen<S['tables'][Name]['record'], IsBound> | undefined>;
  /** The records that meet the query, as the API lists them. Inactive ones are among them. */
  list<
    Name extends TableName<S>,
    Included extends TypedInclude<S['tables'][Name]> = never,
    Keys extends TypedKey<S['tables'][Name]> = never,
  >(
    table: Name,
    query?: TypedListQuery<S, S['tables'][Name], Included, Keys>,
  ): Promise<Seen<Listed<S, S['tables'][Name], Included, Keys>, IsBound>[]>;
  /** How many records meet the query. */
  count<Name extends TableName<S>>(table: Name, query?: TypedFilter<S, S['tables'][Name]>): Promise<number>;
}

export interface TypedRecordWriter<S extends SchemaTypes, IsBound = false> extends TypedRecordReader<S, IsBound> {
  /** Creates a record, with those in its containers, and returns its ID. */
  create<Name extends TableName<S>>(table: Name, fields: S['tables'][Name]['create']): number;
  /** Changes the fields given: `null` unsets one, `undefined` leaves it. */
  update<Name extends TableName<S>>(table: Name, id: number, fields: S['tables'][Name]['update']): void;
}

/** `asCaller` is bound by the caller's grants and rules. */
type ReadersOfCall<S extends SchemaTypes> = TypedRecordReader<S> & { readonly asCaller: TypedRecordReader<S, true> };
type WritersOfCall<S extends SchemaTypes> = TypedRecordWriter<S> & { readonly asCaller: TypedRecordWriter<S, true> };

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
  /** Removes the row with this whole key, if there is one. */
  delete<Name extends ViewName<S>>(view: Name, key: S['views'][Name]['key']): void;
}

/** `Base` with some members replaced. What the API gains later comes through by itself. */
type Narrowed<Base, Members> = Omit<Base, keyof Members> & Readonly<Members>;

/** Comparing `table` narrows `record`. */
export type TypedChange<S extends SchemaTypes> = {
  [Name in TableName<S>]: Narrowed<
    api.RecordChange,
    { table: Name; record: Stored<S['tables'][Name]>; before?: Stored<S['tables'][Name]> }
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
    { args: Args; unloggedArgs: UnloggedArgs; records: WritersOfCall<S>; blobs: TypedBlobClaims<S> }
  >,
) => Awaitable<Result>;

type QueryContextOf<S extends SchemaTypes, Args> = Context<
  S,
  api.QueryContext,
  { args: Args; records: ReadersOfCall<S>; views: TypedViewRangeReader<S> }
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

/** A record on its way to the store. It is not checked yet, so any field may be unset. */
export type Unchecked<Row> = { [Field in keyof Row as Extract<Field, `sys.${string}`>]: Row[Field] } & {
  [Field in keyof Row as Exclude<Field, `sys.${string}`>]?: Row[Field] | undefined;
};

/** It changes the record by assigning to it or by returning fields, and refuses it by throwing. */
export type TypedTrigger<S extends SchemaTypes, Name extends TableName<S>> = (
  context: Context<
    S,
    api.TriggerContext,
    {
      table: Name;
      record: Unchecked<Stored<S['tables'][Name]>>;
      before?: Readonly<Stored<S['tables'][Name]>>;
      records: ReadersOfCall<S>;
    }
  >,
) => Awaitable<Omit<S['tables'][Name]['update'], 'sys.IsActive'> | undefined> | Awaitable<void>;

/** Decides in which workspaces a device holds `sys.WorkspaceDevice`. */
export type TypedDeviceChecks<S extends SchemaTypes> = api.DeviceChecks<Context<S, api.DeviceContext, NoFields>>;
