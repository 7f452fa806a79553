import type { Listing, Page } from '../../engine/reads/page.js';
import type { VerandaError } from '../../model/error.js';
import { stringifyJson } from '../../model/json.js';
import { Answer, JSON_TYPE } from './answer.js';

/** How an API wraps the rows of a list. */
export interface ListFormat {
  /** The whole body when there are no rows. */
  empty(last: Page | undefined): string;
  readonly opening: string;
  row?(row: Page['rows'][number]): unknown;
  closing(last: Page | undefined, error?: VerandaError): string;
}

/**
 * Answers with a list. A failure before the first row is thrown, and gets its own status. After that the status has
 * gone out, so the JSON is closed validly with the error beside the rows.
 */
export async function listAnswer(
  call: { report(error: unknown): VerandaError },
  listing: Listing,
  format: ListFormat,
): Promise<Answer> {
  const headers = { 'Content-Type': JSON_TYPE };
  const textOf = ({ rows }: Page): string => stringifyJson(format.row ? rows.map(format.row) : rows).slice(1, -1);
  const pages = listing[Symbol.asyncIterator]();
  let page: Page | undefined;
  do page = (await pages.next()).value;
  while (page && page.rows.length === 0 && !page.last);

  if (!page || page.last) {
    await pages.return?.();
    const body = page?.rows.length ? format.opening + textOf(page) + format.closing(page) : format.empty(page);
    return new Answer(200, headers, body);
  }

  async function* chunks(first: Page): AsyncIterable<string> {
    let last = first;
    try {
      yield format.opening + textOf(first);
      for (let step = await pages.next(); !step.done; step = await pages.next()) {
        last = step.value;
        if (last.rows.length > 0) yield `,${textOf(last)}`;
      }
      yield format.closing(last);
    } catch (error) {
      yield format.closing(last, call.report(error));
    } finally {
      await pages.return?.();
    }
  }
  return new Answer(200, headers, chunks(page));
}
