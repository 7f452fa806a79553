/**
 * What an app's extensions are given. The types are loose here; `veranda types` narrows them to one app's schema.
 * `int64` and `currency` are read as `bigint` and written as either kind; `bytes` are `Uint8Array`; a field that is
 * unset is absent; a container is an array.
 */

export type Fields = Record<string, unknown>;

/** The constraints of a list in the API. */
export interface TableQuery {
  readonly where?: Fields | undefined;
  readonly search?: string | undefined;
  readonly order?: string | readonly string[] | undefined;
  readonly skip?: number | undefined;
  readonly limit?: number | undefined;
  readonly include?: string | readonly string[] | undefined;
  readonly keys?: string | readonly string[] | undefined;
}

/** Reads the records of this workspace, staged writes included. Grants do not apply, except under `asCaller`. */
export interface RecordReader {
  /** The record, without its containers. Refuses the call with a 404 if there is none. A singleton needs no ID. */
  get(table: string, id?: number): Promise<Fields>;
  /** As `get`, but `undefined` if there is none. */
  find(table: string, id?: number): Promise<Fields | undefined>;
  /** At most 10,000 records. Inactive ones are among them unless `where` leaves them out. */
  list(table: string, query?: TableQuery): Promise<Fields[]>;
  count(table: string, query?: TableQuery): Promise<number>;
}

/** `asCaller` keeps to the caller's grants and rules. Those of a write are tested when the command ends. */
export type WithCaller<Records> = Records & { readonly asCaller: Records };

/** Writes are staged, and stored only if the command succeeds. */
export interface RecordWriter extends RecordReader {
  /** Creates a record, with those in its containers, and returns its ID. */
  create(table: string, fields: Fields): number;
  /** Changes the fields given: `null` unsets one, `undefined` leaves it. `sys.IsActive` may be among them. */
  update(table: string, id: number, fields: Fields): void;
}

/** The ID of a BLOB as a record takes it; `undefined` if none was given. */
export type ClaimedBlob<Id> = Id extends number | bigint ? number : undefined;

export interface BlobClaims {
  /**
   * Checks a BLOB ID that the caller sent, and gives it back for writing into this field. Refuses the call with a 403
   * unless the caller uploaded the BLOB for that field and no record has taken it yet.
   */
  claim<Id extends number | bigint | null | undefined>(table: string, field: string, id: Id): Promise<ClaimedBlob<Id>>;
}

export interface UniqueReader {
  /** The ID of the active record that has these values, which must be the fields of one `UNIQUE`. */
  find(table: string, values: Fields): Promise<number | undefined>;
}

export interface ViewReader {
  /** The row with this whole key, or `undefined`. */
  get(view: string, key: Fields): Promise<Fields | undefined>;
}

/** Ranges are for queries, jobs and async projectors. */
export interface ViewRangeReader extends ViewReader {
  /** The rows under the partition key and any leading clustering columns, in key order. */
  read(view: string, key: Fields): AsyncIterable<Fields>;
}

export interface ViewWriter extends ViewReader {
  /** Replaces the row that has the same key. */
  put(view: string, row: Fields): void;
  /** Removes the row with this whole key, if there is one. */
  delete(view: string, key: Fields): void;
}

export interface WorkspaceInfo {
  readonly id: number;
  /** The name of its descriptor table. */
  readonly kind: string;
}

export interface CallerInfo {
  readonly kind: 'anonymous' | 'user' | 'device' | 'system' | 'api';
  readonly login?: string;
  readonly profileWSID?: number;
  /** All the roles that the caller holds in this workspace. */
  readonly roles: readonly string[];
  readonly token?: string;
}

export interface Logger {
  info(message: string): void;
  warn(message: string): void;
  error(message: string): void;
}

export interface RecordChange {
  readonly table: string;
  readonly isNew: boolean;
  /** The whole record as the event left it. */
  readonly record: Fields;
  /** For a change to an existing record: the record as it was. */
  readonly before?: Fields;
}

export interface Event {
  readonly offset: number;
  /** Unix milliseconds. */
  readonly time: number;
  readonly command: string;
  /** Empty if the command takes no argument. Unlogged arguments are never here. */
  readonly args: Fields;
  readonly changes: readonly RecordChange[];
}

export interface EventReader {
  /** The event of this workspace at an offset, or `undefined`. */
  get(offset: number | bigint): Promise<Event | undefined>;
}

export interface EventRangeReader extends EventReader {
  /** The events from an offset on, in order. Leave the loop when you have enough. */
  read(from?: number | bigint): AsyncIterable<Event>;
}

export interface Secrets {
  /** A secret that the server was given. It is an error if there is none of this name. */
  get(name: string): string;
}

export interface TokenIssuer {
  /** An API token: its holder has these roles of the app in this workspace and nowhere else. It cannot be revoked. */
  issue(token: { readonly roles: readonly string[]; readonly seconds: number }): string;
}

export interface HttpRequest {
  /** GET by default, or POST if there is a body. */
  readonly method?: string;
  readonly headers?: Record<string, string>;
  readonly body?: string | Uint8Array;
  /** Sent as the body, with its content type. */
  readonly json?: unknown;
}

export interface HttpResponse {
  readonly status: number;
  readonly ok: boolean;
  readonly headers: Record<string, string>;
  readonly bytes: Uint8Array;
  text(): string;
  /** An integer that a `number` would round becomes a `bigint`. */
  json(): unknown;
}

export interface HttpClient {
  /** Resolves for any status, with the whole body. */
  request(url: string, request?: HttpRequest): Promise<HttpResponse>;
}

export interface FederationTarget {
  /** Another app of this server, as `owner/app`. */
  readonly app?: string;
  /** Whose grants apply. By default none do, as for a system token. */
  readonly token?: string;
}

/** Reaches any workspace as a caller would. */
export interface Federation {
  /** Runs a command, which is committed whatever becomes of this call. A refusal is thrown. */
  command(
    wsid: number | bigint,
    name: string,
    args?: Fields,
    options?: FederationTarget & { readonly unloggedArgs?: Fields; readonly cuds?: readonly Fields[] },
  ): Promise<{ readonly offset: number; readonly newIDs: Record<string, number>; readonly result: Fields | undefined }>;
  /** Reads a BLOB by its ID or SUUID. */
  readBlob(
    wsid: number | bigint,
    id: number | string,
    options?: FederationTarget,
  ): Promise<{ readonly contentType: string; readonly bytes: Uint8Array }>;
}

export interface OutgoingMail {
  readonly to: string | readonly string[];
  readonly subject: string;
  readonly text: string;
  readonly html?: string;
}

export interface MailSender {
  /** Stages a mail. It is queued if this call succeeds, and tried until it is delivered. */
  send(mail: OutgoingMail): void;
  /** Sends at once, and throws if that fails. */
  sendNow(mail: OutgoingMail): Promise<void>;
}

/** What every kind of extension gets. */
export interface BaseContext {
  readonly workspace: WorkspaceInfo;
  /** The server's time at the call, in Unix milliseconds. */
  readonly now: number;
  readonly records: RecordReader;
  readonly uniques: UniqueReader;
  readonly views: ViewReader;
  readonly events: EventReader;
  readonly secrets: Secrets;
  readonly logger: Logger;
}

/** What queries, async projectors and jobs get. */
export interface OutsideContext extends BaseContext {
  readonly views: ViewRangeReader;
  readonly events: EventRangeReader;
  readonly http: HttpClient;
  readonly federation: Federation;
}

export interface CommandContext extends BaseContext {
  /** An ODoc argument already has its stored IDs. */
  readonly args: Fields;
  readonly unloggedArgs: Fields;
  readonly caller: CallerInfo;
  readonly records: WithCaller<RecordWriter>;
  readonly blobs: BlobClaims;
  readonly tokens: TokenIssuer;
}

export interface QueryContext extends OutsideContext {
  readonly args: Fields;
  readonly caller: CallerInfo;
  readonly records: WithCaller<RecordReader>;
  readonly tokens: TokenIssuer;
}

/** `record` is as it would be stored. A trigger changes it by assigning to it, or by returning fields. */
export interface TriggerContext extends BaseContext, RecordChange {
  /** Absent where the server itself writes. */
  readonly caller?: CallerInfo | undefined;
  readonly records: WithCaller<RecordReader>;
}

export interface SyncProjectorContext extends BaseContext {
  readonly event: Event;
  readonly views: ViewWriter;
}

export interface JobContext extends OutsideContext {
  readonly views: ViewWriter & ViewRangeReader;
  readonly mail: MailSender;
}

export interface AsyncProjectorContext extends JobContext {
  readonly event: Event;
}

export interface DeviceContext extends BaseContext {
  readonly device: { readonly login: string; readonly profileWSID: number };
}

/** Runs on each request of a device outside its profile. `true` gives it `sys.WorkspaceDevice` in that workspace. */
export interface DeviceChecks<Context = DeviceContext> {
  isAllowed(context: Context): boolean | Promise<boolean>;
}

type Rows = Iterable<Fields> | AsyncIterable<Fields>;

/** The default export of a package's `extensions.ts`. Members go by their names without the package. */
export interface UntypedExtensions {
  readonly commands?: Record<string, (context: CommandContext) => unknown>;
  /** A query is a generator of rows, or returns a list of them. */
  readonly queries?: Record<string, (context: QueryContext) => Rows | Promise<Rows | undefined> | undefined>;
  readonly projectors?: Record<string, (context: AsyncProjectorContext) => unknown>;
  readonly jobs?: Record<string, (context: JobContext) => unknown>;
  readonly triggers?: Record<string, (context: TriggerContext) => unknown>;
  readonly devices?: DeviceChecks;
  /** For `CHECK` expressions: gets the arguments in order (`undefined` for NULL) and returns the value at once. */
  readonly functions?: Record<string, (...args: never[]) => unknown>;
}
