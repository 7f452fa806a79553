/** The types of an API's methods, made from the types that hey-api gives an operation. */
import type { Include, Key, Selected } from './constraints.js';
import type { Amount, Group, Grouping, Measurable } from './totals.js';
import type { Update, WatchOptions } from './watch.js';

interface Request {
  url: string;
  headers?: unknown;
  query?: unknown;
  body?: unknown;
}

/** What a method takes: the operation's `path`, `query`, `body` and `headers`, and a signal that cancels the call. */
export type Input<Data> = Omit<Data, 'url'> & { signal?: AbortSignal };

type Arguments<Options> = Record<never, never> extends Options ? [options?: Options] : [options: Options];

export type Method<Data, Answer> = (...options: Arguments<Input<Data>>) => Promise<Answer>;

/** The options of an operation, with some members of its `query` or `body` in a narrower form. */
type Narrowed<Data extends Request, Holder extends 'query' | 'body', Members> = Input<Omit<Data, Holder>> & {
  [Member in keyof Pick<Data, Holder>]: Omit<NonNullable<Data[Holder]>, keyof Members> & Members;
};

interface Shape<Included, Keys> {
  /** The refs and users to replace with their records, and the containers and reverse refs to add. */
  include?: readonly Included[];
  /** The fields to return. `id` stands for `sys.ID`. */
  keys?: readonly Keys[];
}

type Read<Row, Included, Keys> = Selected<Row, Included, [Keys] extends [never] ? true : Keys>;

export type GetMethod<Data extends Request, Row> = <
  Included extends Include<Row> = never,
  Keys extends Key<Row> = never,
>(
  options: Narrowed<Data, 'query', Shape<Included, Keys>>,
) => Promise<Read<Row, Included, Keys>>;

export interface Page<Row> {
  results: Row[];
  /** With `count: 1`, the number of all rows that meet `where`. */
  count?: number;
  /** With `cursor`, if a row follows this page. */
  nextCursor?: string;
}

export interface ListMethod<Data extends Request, Row, Holder extends 'query' | 'body' = 'query'> {
  <Included extends Include<Row> = never, Keys extends Key<Row> = never>(
    options: Narrowed<Data, Holder, Shape<Included, Keys>>,
  ): Promise<Page<Read<Row, Included, Keys>>>;
  /** Every row, fetched by cursor as it is needed. `limit` is the size of a page, 100 by default. */
  each<Included extends Include<Row> = never, Keys extends Key<Row> = never>(
    options: Narrowed<Data, Holder, Shape<Included, Keys>>,
  ): AsyncGenerator<Read<Row, Included, Keys>, void>;
}

/** A list whose constraints are in the `body`. */
export type FindMethod<Data extends Request, Row> = ListMethod<Data, Row, 'body'>;

export type TotalsMethod<Data extends Request, Row> = <
  By extends Grouping<Row> = never,
  Sum extends Amount<Row> = never,
  Avg extends Amount<Row> = never,
  Min extends Measurable<Row> = never,
  Max extends Measurable<Row> = never,
>(
  options: Narrowed<
    Data,
    'query',
    { by?: readonly By[]; sum?: readonly Sum[]; avg?: readonly Avg[]; min?: readonly Min[]; max?: readonly Max[] }
  >,
) => Promise<{ results: Group<Row, By, Sum, Avg, Min, Max>[] }>;

/** A record in the answer to a write has nothing included. */
type Written<Value> = Value extends readonly (infer Each)[]
  ? Written<Each>[]
  : Value extends object
    ? Selected<Value>
    : Value;

export type WriteMethod<Data, Answer> = Method<
  Data,
  { [Member in keyof Answer]: Member extends 'record' | 'records' ? Written<Answer[Member]> : Answer[Member] }
>;

export type UploadMethod<Data extends Request, Answer> = (
  options: Input<Omit<Data, 'body'>> & {
    body: Blob | ArrayBuffer | Uint8Array | string;
    /** By default, the name of a `File`. */
    name?: string;
    /** By default, the type of a `Blob` or `File`. */
    contentType?: string;
  },
) => Promise<Answer>;

export type WatchMethod<View extends string> = (options: WatchOptions<View>) => AsyncGenerator<Update<View>, void>;
