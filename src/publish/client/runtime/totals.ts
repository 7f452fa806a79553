/** The types of what totals are asked for, and of the groups that they give. */
import type { ComparablePaths, Scalar } from './constraints.js';

type DayUnit = 'year' | 'month' | 'week' | 'day';

type TextOf<Row, Wanted> = Extract<ComparablePaths<Row>, Wanted & { text: string }>['text'];

/** An entry of `by`: a field, or a time with its unit. */
export type Grouping<Row> =
  | TextOf<Row, unknown>
  | `${TextOf<Row, { kind: 'timestamp' }>}:${DayUnit | 'hour'}`
  | `${TextOf<Row, { kind: 'date' }>}:${DayUnit}`;

/** An entry of `sum` or `avg`. */
export type Amount<Row> = TextOf<Row, { kind: 'plain'; value: number | bigint | undefined }>;

/** An entry of `min` or `max`. */
export type Measurable<Row> = Amount<Row> | TextOf<Row, { kind: 'timestamp' | 'date' }>;

type ValueAt<Row, Text> = Scalar<Extract<ComparablePaths<Row>, { text: Text }>['value']>;

type Asked<Name extends string, Texts, Values> = [Texts] extends [never] ? unknown : { [Member in Name]: Values };

/** One row of totals. It has `sum`, `avg`, `min` and `max` if they were asked for. */
export type Group<
  Row,
  By extends string = never,
  Sum extends string = never,
  Avg extends string = never,
  Min extends string = never,
  Max extends string = never,
> = {
  by: {
    [Text in By as Text extends `${infer Path}:${string}` ? Path : Text]:
      | (Text extends `${string}:${string}` ? string : ValueAt<Row, Text>)
      | null;
  };
  count: number;
} & Asked<'sum', Sum, { [Text in Sum]: ValueAt<Row, Text> }> &
  Asked<'avg', Avg, { [Text in Avg]: number | null }> &
  Asked<'min', Min, { [Text in Min]: ValueAt<Row, Text> | null }> &
  Asked<'max', Max, { [Text in Max]: ValueAt<Row, Text> | null }>;
