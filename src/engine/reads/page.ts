import type { JsonObject } from '../../model/json.js';
/** Some rows of a list. */
export interface Page<R = JsonObject> {
  readonly rows: readonly R[];
  /** With all that they include, the rows are too large to be written out at once. */
  readonly isLarge?: boolean;
  /** No page follows. A list may also end without saying so. */
  readonly last?: boolean;
  /** On the last page, if they were asked for. There is no cursor when no row follows. */
  readonly count?: number | undefined;
  readonly nextCursor?: string | undefined;
}

/** A list is read as its pages are taken. A request that cannot be planned fails at the first page. */
export type Listing = AsyncIterable<Page>;
