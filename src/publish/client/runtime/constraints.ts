/** The types of `where`, `order`, `include` and `keys`, and of the rows they give. All follow from a row's type. */
import type { Operators } from '../../../../generated/operators.gen.js';

type Name<Row> = keyof Row & string;

/**
 * What a row's type does not tell, by its `sys.QName` and member: that a `number` is a `timestamp`, or a `string` a
 * `date`. `sdk/types.gen.ts` fills it in. Rows without a `sys.QName` are under the empty name.
 */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be added to
export interface FieldKinds {}

type RowName<Row> = 'sys.QName' extends keyof Row ? Row['sys.QName'] & string : '';

type KindOf<Row, Field> =
  FieldKinds extends Record<RowName<Row>, Record<Field & string, infer Kind extends string>> ? Kind : 'plain';

/** The rows that a ref, user, container or reverse ref leads to. A `json` field leads nowhere. */
type Linked<Value> = unknown extends Value
  ? never
  : Value extends readonly (infer Child)[]
    ? Extract<Child, object>
    : Extract<Value, object>;

/** The name `id`, where it stands for `sys.ID`. */
type IdAlias<Row> = 'sys.ID' extends keyof Row ? Exclude<'id', keyof Row> : never;

/** How many more refs or containers a path may go through. */
type Steps = readonly unknown[];
type TwoSteps = [1, 1];

interface Path<Text extends string = string, Value = unknown, Kind = unknown> {
  text: Text;
  value: Value;
  kind: Kind;
}

type Under<Parent extends string, Inner> = Inner extends Path
  ? Path<`${Parent}.${Inner['text']}`, Inner['value'], Inner['kind']>
  : never;

type Children = 'container' | 'reverse';

/** Every path from a row. It looks into no user, and into no value that is a `Closed`. */
type Paths<Row, Closed, Left extends Steps = TwoSteps> = Row extends object
  ?
      | {
          [Field in Name<Row>]: NonNullable<Row[Field]> extends Closed
            ? Extract<Path<Field, Row[Field], KindOf<Row, Field>>, { kind: Children }>
            :
                | Path<Field, Row[Field], KindOf<Row, Field>>
                | (KindOf<Row, Field> extends 'user'
                    ? never
                    : Left extends [unknown, ...infer Rest]
                      ? Under<Field, Paths<Linked<Row[Field]>, Closed, Rest>>
                      : never);
        }[Name<Row>]
      | ([IdAlias<Row>] extends [never] ? never : Path<'id', number, 'ref'>)
  : never;

/** `where` and `order` do not look into containers and reverse refs. */
type FieldPaths<Row> = Extract<Paths<Row, readonly object[]>, Path>;

/** The paths to values that have an order. */
export type ComparablePaths<Row> = Exclude<FieldPaths<Row>, { kind: Children | 'json' | 'list' | 'timestamps' }>;

/** A field's value, when it is set and nothing is included in its place. */
export type Scalar<Value> = Exclude<Value, object | null | undefined>;

type Operand<Value> = Value extends bigint ? bigint | number : Scalar<Value>;

/** What a field is compared with. `null` stands for an unset field. */
export type Condition<Value> = Value | null | Operators<Value>;

type Comparison<Value> = Value | null | Omit<Operators<Value>, '$startsWith' | '$contains'>;

type ItemOf<List> = List extends readonly (infer Item)[] ? Item : never;

/** A list or a `json` field is compared with nothing. */
type Presence<Item = never> = null | { $exists?: boolean; $eq?: null; $ne?: null; $has?: Item };

interface Quantifiers<Child> {
  $some?: Where<Child>;
  $none?: Where<Child>;
}

type Conditions<Value> = {
  plain: Condition<Operand<Value>>;
  timestamp: Comparison<number | string>;
  timestamps: Presence<number | string>;
  list: Presence<Operand<ItemOf<Value>>>;
  json: Presence;
  container: Quantifiers<Linked<Value>>;
  reverse: Quantifiers<Linked<Value>>;
};

type ConditionOn<Each extends Path> = Each['kind'] extends keyof Conditions<unknown>
  ? Conditions<Each['value']>[Each['kind']]
  : Comparison<Operand<Each['value']>>;

/** A filter: `{ Stock: { $gte: 2 }, 'Category.Name': 'Tea' }`. */
export type Where<Row> = string extends keyof Row
  ? Record<string, unknown>
  : { [Each in FieldPaths<Row> as Each['text']]?: ConditionOn<Each> } & {
      $and?: readonly Where<Row>[];
      $or?: readonly Where<Row>[];
    };

/** An entry of `order`: a field, with `-` for descending. */
export type Order<Row> = string extends keyof Row ? string : `${'' | '-'}${ComparablePaths<Row>['text']}`;

/** An entry of `keys`. */
export type Key<Row> = string extends keyof Row ? string : Extract<Paths<Row, never>, Path>['text'];

type LinkText<Each> = Each extends Path ? ([Linked<Each['value']>] extends [never] ? never : Each['text']) : never;

/** An entry of `include`. */
export type Include<Row> = string extends keyof Row ? string : LinkText<Paths<Row, never>>;

/** What follows a field's name in these paths. */
type Below<Texts, Field> = Texts extends `${Field & string}.${infer Rest}` ? Rest : never;

type Mentions<Texts, Field> = [Extract<Texts, Field> | Below<Texts, Field>] extends [never] ? false : true;

/** `Keys` is `true` for a whole row, and `never` for one that `keys` does not mention, which has no system fields. */
type Shows<Row, Field extends keyof Row, Included, Keys> =
  true extends Mentions<Included | Keys, Field>
    ? Field
    : NonNullable<Row[Field]> extends readonly object[]
      ? 'sys.ID' extends keyof Row
        ? never
        : true extends Keys
          ? Field
          : never
      : true extends Keys
        ? Field
        : [Keys] extends [never]
          ? Exclude<Field, `sys.${string}`>
          : never;

type KeysBelow<Keys, Field> = [Extract<Keys, true | Field>] extends [never] ? Below<Keys, Field> : true;

/** An unset ref shows as 0 in the row of a view or query. */
type ValueOf<Row, Field extends keyof Row, Included, Keys> =
  KindOf<Row, Field> extends 'json' | 'list' | 'timestamps'
    ? Row[Field]
    : NonNullable<Row[Field]> extends readonly (infer Child)[]
      ? Selected<Child, Below<Included, Field>, KeysBelow<Keys, Field>>[]
      : Mentions<Included, Field> extends true
        ?
            | Selected<Linked<Row[Field]>, Below<Included, Field>, KeysBelow<Keys, Field>>
            | ('sys.ID' extends keyof Row ? never : 0)
        : Exclude<Row[Field], object>;

/** A reverse ref that is included is there even if it is empty. */
type Reverses<Row, Included> = {
  [Field in keyof Row as [KindOf<Row, Field>, Mentions<Included, Field>] extends ['reverse', true]
    ? Field
    : never]-?: NonNullable<unknown>;
};

type Flat<Row> = { [Field in keyof Row]: Row[Field] } & {};

/** A row as it is read with these entries of `include` and `keys`. */
export type Selected<Row, Included = never, Keys = true> = Row extends unknown
  ? string extends keyof Row
    ? Row
    : Flat<
        { [Field in keyof Row as Shows<Row, Field, Included, Keys>]: ValueOf<Row, Field, Included, Keys> } & {
          [Alias in IdAlias<Row> & Keys]: number;
        } & Reverses<Row, Included>
      >
  : never;
