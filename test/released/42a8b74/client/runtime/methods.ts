// Written by `veranda client`. Do not edit.
/** The types of an API's methods, made from the types that hey-api gives an operation. */
import type { Include, Key, Selected } from './constraints.js';
import type { Update, WatchOptions } from './watch.js';

interface Request {
  url: string;
  headers?: unknown;
  query?: unknown;
}

/** What a method takes: the operation's `path`, `query`, `body` and `headers`, and a signal that cancels the call. */
export type Input<Data> = Omit<Data, 'url'> & { signal?: AbortSignal };

type Arguments<Options> = Record<never, never> extends Options ? [options?: Options] : [options: Options];

export type Method<Data, Answer> = (...options: Arguments<Input<Data>>) => Promise<Answer>;

type ReadInput<Data extends Request, Included, Keys> = Input<Omit<Data, 'query'>> & {
  [Member in keyof Pick<Data, 'query'>]: Omit<NonNullable<Data['query']>, 'include' | 'keys'> & {
    /** The refs to replace with their records, and the containers to add. */
    include?: readonly Included[];
    /** The fields to return. `id` stands for `sys.ID`. */
    keys?: readonly Keys[];
  };
};

type Read<Row, Included, Keys> = Selected<Row, Included, [Keys] extends [never] ? true : Keys>;

export type GetMethod<Data extends Request, Row> = <
  Included extends Include<Row> = never,
  Keys extends Key<Row> = never,
>(
  options: ReadInput<Data, Included, Keys>,
) => Promise<Read<Row, Included, Keys>>;

export interface Page<Row> {
  results: Row[];
  /** With `count: 1`, the number of all rows that meet `where`. */
  count?: number;
  /** With `cursor`, if a row follows this page. */
  nextCursor?: string;
}

export interface ListMethod<Data extends Request, Row> {
  <Included extends Include<Row> = never, Keys extends Key<Row> = never>(
    options: ReadInput<Data, Included, Keys>,
  ): Promise<Page<Read<Row, Included, Keys>>>;
  /** Every row, fetched by cursor as it is needed. `limit` is the size of a page, 100 by default. */
  each<Included extends Include<Row> = never, Keys extends Key<Row> = never>(
    options: ReadInput<Data, Included, Keys>,
  ): AsyncGenerator<Read<Row, Included, Keys>, void>;
}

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
