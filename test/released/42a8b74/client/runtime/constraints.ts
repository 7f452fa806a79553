// Written by `veranda client`. Do not edit.
/** The types of `where`, `order`, `include` and `keys`, and of the rows they give. All follow from a row's type. */

type Name<Row> = keyof Row & string;

/** The rows that a ref or container leads to. */
type Linked<Value> = Value extends readonly (infer Child)[] ? Child : Extract<Value, object>;

/** The name `id`, where it stands for `sys.ID`. */
type IdAlias<Row> = 'sys.ID' extends keyof Row ? Exclude<'id', keyof Row> : never;

/** How many more refs or containers a path may go through. */
type Steps = readonly unknown[];
type TwoSteps = [1, 1];

interface Path<Text extends string = string, Value = unknown> {
  text: Text;
  value: Value;
}

type Under<Parent extends string, Inner> = Inner extends Path
  ? Path<`${Parent}.${Inner['text']}`, Inner['value']>
  : never;

/** Every path from a row. It looks into no value that is a `Closed`. */
type Paths<Row, Closed, Left extends Steps = TwoSteps> = Row extends object
  ?
      | {
          [Field in Name<Row>]: NonNullable<Row[Field]> extends Closed
            ? never
            :
                | Path<Field, Row[Field]>
                | (Left extends [unknown, ...infer Rest]
                    ? Under<Field, Paths<Linked<Row[Field]>, Closed, Rest>>
                    : never);
        }[Name<Row>]
      | ([IdAlias<Row>] extends [never] ? never : Path<'id', number>)
  : never;

/** `where` and `order` do not look into containers. */
type FieldPaths<Row> = Extract<Paths<Row, readonly unknown[]>, Path>;

type Operand<Value> = Value extends bigint ? bigint | number : Value extends object | null | undefined ? never : Value;

/** What a field is compared with. `null` stands for an unset field. */
export type Condition<Value> =
  | Value
  | null
  | {
      $eq?: Value | null;
      $ne?: Value | null;
      $gt?: Value;
      $gte?: Value;
      $lt?: Value;
      $lte?: Value;
      $in?: readonly (Value | null)[];
      $nin?: readonly (Value | null)[];
      $exists?: boolean;
    };

/** A filter: `{ Stock: { $gte: 2 }, 'Category.Name': 'Tea' }`. */
export type Where<Row> = string extends keyof Row
  ? Record<string, unknown>
  : { [Each in FieldPaths<Row> as Each['text']]?: Condition<Operand<Each['value']>> } & {
      $and?: readonly Where<Row>[];
      $or?: readonly Where<Row>[];
    };

/** An entry of `order`: a field, with `-` for descending. */
export type Order<Row> = string extends keyof Row ? string : `${'' | '-'}${FieldPaths<Row>['text']}`;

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
    : NonNullable<Row[Field]> extends readonly unknown[]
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
  NonNullable<Row[Field]> extends readonly (infer Child)[]
    ? Selected<Child, Below<Included, Field>, KeysBelow<Keys, Field>>[]
    : Mentions<Included, Field> extends true
      ?
          | Selected<Linked<Row[Field]>, Below<Included, Field>, KeysBelow<Keys, Field>>
          | ('sys.ID' extends keyof Row ? never : 0)
      : Exclude<Row[Field], object>;

type Flat<Row> = { [Field in keyof Row]: Row[Field] } & {};

/** A row as it is read with these entries of `include` and `keys`. */
export type Selected<Row, Included = never, Keys = true> = Row extends unknown
  ? string extends keyof Row
    ? Row
    : Flat<
        { [Field in keyof Row as Shows<Row, Field, Included, Keys>]: ValueOf<Row, Field, Included, Keys> } & {
          [Alias in IdAlias<Row> & Keys]: number;
        }
      >
  : never;
