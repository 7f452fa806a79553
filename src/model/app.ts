/** The compiled app. Everything here is immutable data: names are resolved and inheritance is flattened. */
import type { FieldTypeName } from './field-types/table.js';

/** `package.Name`. */
export type QName = string;

/** A field's value inside the server. `int64` and `currency` are `bigint`; an unset field is `undefined`. */
export type Value = number | bigint | string | boolean | Uint8Array;

/** A record, view row or argument, by field name. */
export type Row = Record<string, Value | undefined>;

/** A checked record or object with its containers. Every field is a key, so none is ever inherited. */
export interface Tree {
  [name: string]: Value | Tree[] | undefined;
}

export interface Field {
  readonly name: string;
  readonly type: FieldTypeName;
  readonly description?: string;
  readonly notNull?: boolean;
  readonly verifiable?: boolean;
  /** Only a system token and the app's code write it, whatever is granted. */
  readonly reserved?: boolean;
  /** In bytes; for a type that takes a length. Absent means `DEFAULT_MAX_LENGTH`. */
  readonly maxLength?: number;
  /** An RE2 pattern that a written value must contain. */
  readonly pattern?: string;
  /** Applied on create; already a valid value of the field. */
  readonly default?: Value;
  /** The tables that a `ref` may point to. Absent means any. */
  readonly targets?: readonly QName[];
  /** What an `ENUM` may hold. */
  readonly values?: readonly string[];
  /** What a `list` holds: any type but `list`, `json`, `ref` and `blob`. */
  readonly item?: ValueType;
  /** Equality, order and `UNIQUE` go by its folded text. A computed field has it if its value is that of such a field. */
  readonly nocase?: boolean;
  /** What the server puts into a new record that has no value for it. */
  readonly serverDefault?: 'CURRENT_USER' | 'NOW';
  /** `ON UPDATE NOW`. */
  readonly stampsUpdates?: boolean;
  /** It is not stored, and nobody writes it. */
  readonly computed?: Formula;
  /** What becomes of the record when the target of this `ref` is deactivated. */
  readonly onDelete?: 'CASCADE' | 'RESTRICT' | 'SET NULL';
}

/** All that decides which values something can hold. */
export type ValueType = Pick<Field, 'type' | 'maxLength' | 'pattern' | 'values' | 'item'>;

/** The active records of a table that refer to a record, under the name that `REVERSE` gives them. */
export interface Reverse {
  readonly name: string;
  readonly of: QName;
  /** The ref of `of` that leads back. */
  readonly field: string;
}

/** Child records of a table, or child objects of a type. */
export interface Container {
  readonly name: string;
  readonly description?: string;
  /** A record table; in a `TYPE`, another `TYPE`. */
  readonly of: QName;
  /** 0..100 in a table. In a `TYPE` 0..1, or 1..1: there it is written as one object or an array of one. */
  readonly min: number;
  readonly max: number;
  /** In a `TYPE`, for `Other[]`: it is always written as an array. */
  readonly isList?: boolean;
}

/** A step of a path: a ref, or `sys.ParentID`, and the one table that it leads to. */
export interface Step {
  readonly ref: string;
  readonly table: QName;
}

/** Integer literals are `bigint`. A `CHECK` of a structure has only the kinds up to `binary`; all others have no `call`. */
export type Expression =
  | { readonly kind: 'literal'; readonly value: number | bigint | string | boolean | null }
  | { readonly kind: 'field'; readonly name: string }
  | { readonly kind: 'call'; readonly name: QName; readonly args: readonly Expression[] }
  | { readonly kind: 'not'; readonly operand: Expression }
  | { readonly kind: 'isNull'; readonly operand: Expression }
  | { readonly kind: 'in'; readonly operand: Expression; readonly list: readonly Expression[] }
  | {
      readonly kind: 'binary';
      readonly operator: 'AND' | 'OR' | '=' | '<>' | '<' | '<=' | '>' | '>=' | '+' | '-' | '*' | '/' | '%';
      readonly left: Expression;
      readonly right: Expression;
    }
  | { readonly kind: 'currentUser' }
  | { readonly kind: 'now' }
  /** The date in UTC of a time that depends on no field, as when a `date` is compared with `NOW`. */
  | { readonly kind: 'dateOf'; readonly operand: Expression }
  /** A field of the record that one or more steps lead to. */
  | { readonly kind: 'path'; readonly steps: readonly Step[]; readonly name: string }
  /** Over the active records of `link`, a container or reverse ref. `where` and `field` are of those records. */
  | {
      readonly kind: 'aggregate';
      readonly function: 'EXISTS' | 'COUNT' | 'SUM';
      readonly steps: readonly Step[];
      readonly link: string;
      readonly field?: string;
      readonly where?: Expression;
    }
  /** Whether the caller may SELECT the record that `ref` points to, which is in one of `tables`. */
  | {
      readonly kind: 'visible';
      readonly steps: readonly Step[];
      readonly ref: string;
      readonly tables: readonly QName[];
    };

/** The condition of a grant, or the value of a computed field. */
export interface Formula {
  /** As written, for documents and messages. */
  readonly text: string;
  readonly expression: Expression;
}

/** A `CHECK (expr)` of a field or structure. */
export interface Check {
  readonly name?: string;
  /** The expression as written, for messages. */
  readonly text: string;
  readonly expression: Expression;
}

export interface Unique {
  /** `pkg.Table$uniques$Name`. */
  readonly name: string;
  readonly fields: readonly string[];
  /** A record that has one of the fields unset clashes with none. */
  readonly nullsDistinct?: boolean;
}

interface Named {
  readonly name: QName;
  readonly description?: string;
}

interface Tagged extends Named {
  readonly tags: readonly QName[];
}

interface Fielded extends Tagged {
  /** The system fields of its kind (see `system-fields.ts`), then inherited, pasted and own fields. */
  readonly fields: ReadonlyMap<string, Field>;
  readonly containers: ReadonlyMap<string, Container>;
  readonly checks: readonly Check[];
}

export interface Table extends Fielded {
  readonly kind: 'table';
  readonly family: 'C' | 'W' | 'O';
  /** A `CRecord`, `WRecord` or `ORecord`, as opposed to a document. */
  readonly nested: boolean;
  /** Descriptors are singletons too. */
  readonly singleton: boolean;
  readonly abstract: boolean;
  readonly uniques: readonly Unique[];
  readonly indexes: readonly (readonly string[])[];
  readonly reverses?: ReadonlyMap<string, Reverse>;
  /** The fields of `SEARCH`, the weightiest first. */
  readonly search?: readonly string[];
  /** The names of its `TRIGGER`s, in the order in which they are declared and run. */
  readonly triggers?: Readonly<Record<'INSERT' | 'UPDATE', readonly QName[]>>;
}

export interface ObjectType extends Fielded {
  readonly kind: 'type';
}

/** Key fields are `notNull`. It has no containers or checks. */
export interface View extends Fielded {
  readonly kind: 'view';
  readonly partitionKey: readonly string[];
  readonly clusteringColumns: readonly string[];
  /** The projector or job of `AS RESULT OF`. */
  readonly producer: QName;
}

/** The longest text in a view's key: what both databases can keep in an index, with room for the rest of the key. */
export const MAX_KEY_TEXT_BYTES = 2000;

export type Structure = Table | ObjectType | View;

/** The `any` of an argument or result. `void` is an absent member. */
export const ANY: QName = 'sys.ANY';

/** One entry of `STATE` or `INTENTS`. */
export interface StorageUse {
  readonly storage: QName;
  readonly entities: readonly QName[];
}

interface Extension extends Tagged {
  readonly state: readonly StorageUse[];
  readonly intents: readonly StorageUse[];
}

export interface Command extends Extension {
  readonly kind: 'command';
  readonly param?: QName;
  readonly unloggedParam?: QName;
  readonly result?: QName;
}

export interface Query extends Extension {
  readonly kind: 'query';
  readonly param?: QName;
  readonly result?: QName;
}

export type WriteOperation = 'INSERT' | 'UPDATE' | 'ACTIVATE' | 'DEACTIVATE';

/** Targets are concrete: `sys.ODoc`, `sys.CRecord` and `sys.WRecord` are expanded to all such tables of the app. */
export type Trigger =
  | { readonly kind: 'execute'; readonly commands: ReadonlySet<QName> }
  | { readonly kind: 'param'; readonly types: ReadonlySet<QName> }
  | { readonly kind: 'change'; readonly changes: ReadonlySet<WriteOperation>; readonly tables: ReadonlySet<QName> };

export interface Projector extends Extension {
  readonly kind: 'projector';
  readonly sync: boolean;
  readonly triggers: readonly Trigger[];
}

/** A `TRIGGER`: code that sees a record before it is written. */
export interface RecordTrigger extends Extension {
  readonly kind: 'trigger';
  readonly table: QName;
  readonly operations: readonly ('INSERT' | 'UPDATE')[];
}

export type Schedule =
  | { readonly kind: 'cron'; readonly pattern: string; readonly timeZone?: string }
  | { readonly kind: 'every'; readonly milliseconds: number };

export interface Job extends Extension {
  readonly kind: 'job';
  /** A cron pattern has five fields; `@daily` and its kin are spelt out. */
  readonly schedule: Schedule;
}

/** A `FUNCTION`, which `CHECK` expressions call. A type that is not a data type is `undefined`. */
export interface CheckFunction extends Named {
  readonly kind: 'function';
  readonly params: readonly { readonly name?: string; readonly type?: FieldTypeName }[];
  readonly result?: FieldTypeName;
}

export interface Role extends Named {
  readonly kind: 'role';
  readonly published: boolean;
  /** Only the operator gives it. */
  readonly reserved?: boolean;
}

export interface Tag extends Named {
  readonly kind: 'tag';
  readonly feature?: string;
}

export type Declaration = Structure | Command | Query | Projector | Job | RecordTrigger | CheckFunction | Role | Tag;

export type DeclarationOf<Kind extends Declaration['kind']> = Extract<Declaration, { kind: Kind }>;

export type Operation = 'SELECT' | 'EXECUTE' | WriteOperation;

/** A `GRANT` or `REVOKE` on resources. A statement with several field lists becomes several rules. */
export interface Rule {
  readonly effect: 'grant' | 'revoke';
  readonly role: QName;
  readonly operations: ReadonlySet<Operation>;
  /** `ON ALL …` and `WITH TAG` are expanded. */
  readonly resources: ReadonlySet<QName>;
  readonly fields?: readonly string[];
  /** The rows to which a grant applies. A rule with this or with `check` has one resource. */
  readonly where?: Formula;
  /** What a written row must meet. It bears on INSERT and UPDATE only. */
  readonly check?: Formula;
}

/** What a request counts as under a `LIMIT`. */
export type LimitedOperation = readonly [Operation, QName];

export interface Rate {
  readonly count: number;
  readonly periodSeconds: number;
  readonly perWorkspace: boolean;
  readonly per?: 'subject' | 'ip';
}

export interface Limit extends Named {
  readonly operations: ReadonlySet<Operation>;
  readonly resources: ReadonlySet<QName>;
  /** Whether every resource has a bucket of its own, as opposed to all sharing one. */
  readonly each: boolean;
  readonly rate: Rate;
}

export interface WorkspaceType extends Named {
  readonly abstract: boolean;
  /** Absent only in an abstract workspace. */
  readonly descriptor?: QName;
  /** Its own declarations, those of `ALTER` blocks, and those of all its ancestors. */
  readonly members: ReadonlyMap<QName, Declaration>;
  /** In the order in which they apply, ancestors first. */
  readonly rules: readonly Rule[];
  /** For each role, the roles that `GRANT role TO role` gives its holders directly, here and in the ancestors. */
  readonly roleGrants: ReadonlyMap<QName, readonly QName[]>;
  /** Its own and its ancestors'. */
  readonly limits: readonly Limit[];
}

export interface Package {
  /** The prefix of its qualified names. */
  readonly name: string;
  /** Where its files and its `extensions.ts` are. Absent for a built-in package. */
  readonly folder?: string;
}

/** The most that one tenant may have. What is absent has no bound. */
export interface Quotas {
  readonly workspacesPerLogin?: number;
  readonly rowsPerWorkspace?: number;
  readonly blobBytesPerWorkspace?: number;
}

/** What `app.json` decides. */
export interface AppSettings {
  /** `owner/app`. */
  readonly name: string;
  /** How many app workspaces it has. */
  readonly appWorkspaces: number;
  readonly quotas: Quotas;
  /** Whether callers can create devices. */
  readonly devices: boolean;
}

export interface App extends AppSettings {
  readonly packages: readonly Package[];
  readonly workspaces: ReadonlyMap<QName, WorkspaceType>;
  /** Everything declared in any package, `sys` included. */
  readonly declarations: ReadonlyMap<QName, Declaration>;
}
