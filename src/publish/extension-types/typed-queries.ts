/** The queries of `records.list` and `records.count`, narrowed to one table, and the records that they give. */
import type { Operators } from '../../../generated/operators.gen.js';
import type { SchemaTypes, TableTypes } from './typed-extensions.js';

type Refs<Table> = Table extends { refs: infer Targets } ? Targets : Record<never, never>;
type Children<Table> = Table extends { children: infer Tables } ? Tables : Record<never, never>;
type Users<Table> = Table extends { users: infer Name extends string } ? Name : never;
type Times<Table> = Table extends { times: infer Name } ? Name : never;

type NameIn<Members> = keyof Members & string;
type FieldName<Table extends TableTypes> = NameIn<Table['record']> | 'id';

/** What follows the first step of a path is checked when the query runs. */
type PathThrough<Links> = `${NameIn<Links>}.${string}`;

type Operand<Value> = Value extends bigint ? bigint | number : Value;

type Condition<Value> = unknown extends Value
  ? null | { $exists?: boolean }
  : [Value] extends [readonly (infer Item)[]]
    ? null | { $exists?: boolean; $has?: Operand<Item> }
    : Operand<Value> | null | Operators<Operand<Value>>;

type Time = number | string | Date;

type WhereOf<S extends SchemaTypes, Name> = Name extends keyof S['tables']
  ? TypedWhere<S, S['tables'][Name]>
  : Record<string, unknown>;

/** A filter: `{ Stock: { $gte: 2 }, 'Maker.Name': 'Acme' }`. */
export type TypedWhere<S extends SchemaTypes, Table extends TableTypes> = {
  [Field in keyof Table['record']]?: Field extends Times<Table>
    ? Time | null | Omit<Operators<Time>, '$startsWith' | '$contains'>
    : Condition<Exclude<Table['record'][Field], undefined>>;
} & {
  [Link in keyof Children<Table>]?: {
    $some?: WhereOf<S, Children<Table>[Link]>;
    $none?: WhereOf<S, Children<Table>[Link]>;
  };
} & { [Path in PathThrough<Refs<Table>> | `sys.ParentID.${string}`]?: unknown } & {
  id?: 'id' extends keyof Table['record'] ? unknown : Condition<number>;
  $and?: readonly TypedWhere<S, Table>[];
  $or?: readonly TypedWhere<S, Table>[];
};

type Links<Table> = Refs<Table> & Children<Table>;

/** An entry of `include`. */
export type TypedInclude<Table> = NameIn<Links<Table>> | Users<Table> | PathThrough<Links<Table>>;

/** An entry of `keys`. */
export type TypedKey<Table extends TableTypes> = FieldName<Table> | TypedInclude<Table>;

type OneOrMore<Entry> = Entry | readonly Entry[];

export interface TypedFilter<S extends SchemaTypes, Table extends TableTypes> {
  readonly where?: TypedWhere<S, Table>;
  /** Words that the `SEARCH` fields must all hold. */
  readonly search?: string;
}

export interface TypedListQuery<S extends SchemaTypes, Table extends TableTypes, Included = never, Keys = never>
  extends TypedFilter<S, Table> {
  /** With `-` for descending. */
  readonly order?: OneOrMore<`${'' | '-'}${FieldName<Table> | PathThrough<Refs<Table>>}`> | `${string},${string}`;
  readonly include?: OneOrMore<Included>;
  readonly keys?: OneOrMore<Keys>;
  readonly skip?: number;
  readonly limit?: number;
}

type Below<Paths, Link> = Paths extends `${Link & string}.${infer Rest}` ? Rest : never;

/** Those of the names that the paths are, or start with. */
type Mentioned<Names, Paths> = Names extends string
  ? [Extract<Paths, Names | `${Names}.${string}`>] extends [never]
    ? never
    : Names
  : never;

type KeysBelow<Keys, Link> = [Extract<Keys, Link>] extends [never] ? Below<Keys, Link> : never;

type Linked<S extends SchemaTypes, Name, Link, Included, Keys> = Name extends keyof S['tables']
  ? Listed<S, S['tables'][Name], Below<Included, Link>, KeysBelow<Keys, Link>>
  : Record<string, unknown>;

type Shown<Table extends TableTypes, Included, Keys> = [Keys] extends [never]
  ? keyof Table['record']
  : Mentioned<keyof Table['record'], Included | Keys>;

/** A record as it is listed with these entries of `include` and `keys`. */
export type Listed<S extends SchemaTypes, Table extends TableTypes, Included = never, Keys = never> = [
  Included | Keys,
] extends [never]
  ? Table['record']
  : {
      [Field in keyof Table['record'] as Field & Shown<Table, Included, Keys>]: Field extends Mentioned<
        keyof Refs<Table>,
        Included
      >
        ? Linked<S, Refs<Table>[Field & keyof Refs<Table>], Field, Included, Keys>
        : Field extends Mentioned<Users<Table>, Included>
          ? { id: number; displayName?: string }
          : Table['record'][Field];
    } & {
      [Link in Mentioned<keyof Children<Table>, Included | Keys>]: Linked<
        S,
        Children<Table>[Link & keyof Children<Table>],
        Link,
        Included,
        Keys
      >[];
    } & { [Alias in Exclude<Keys & 'id', keyof Table['record']>]: number };
