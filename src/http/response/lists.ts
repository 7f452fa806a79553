import type { Listing, Page } from '../../engine/reads/page.js';
import type { Allowance } from '../../engine/runtime/allowance.js';
import type { VerandaError } from '../../model/error.js';
import { stringifyJson } from '../../model/json.js';
import { Answer, JSON_TYPE } from './answer.js';
import { largeJson } from './large-json.js';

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
  call: { readonly allowance: Allowance; report(error: unknown): VerandaError },
  listing: Listing,
  format: ListFormat,
): Promise<Answer> {
  const headers = { 'Content-Type': JSON_TYPE };
  const { allowance } = call;
  const shown = ({ rows }: Page): readonly unknown[] => (format.row ? rows.map(format.row) : rows);
  const textOf = (page: Page): string => {
    const text = stringifyJson(shown(page)).slice(1, -1);
    allowance.use(text.length);
    return text;
  };
  const pages = listing[Symbol.asyncIterator]();
  let page: Page | undefined;
  let text = '';
  try {
    do page = (await pages.next()).value;
    while (page && page.rows.length === 0 && !page.last);
    if (page && !page.isLarge) text = textOf(page);
  } catch (error) {
    await pages.return?.();
    throw error;
  }

  if (!page || (page.last && !page.isLarge)) {
    await pages.return?.();
    return new Answer(200, headers, page && text ? format.opening + text + format.closing(page) : format.empty(page));
  }

  async function* chunks(): AsyncIterable<string> {
    try {
      for (let before = format.opening; page; ) {
        if (page.isLarge) {
          yield before;
          yield* largeJson(allowance, shown(page));
        } else if (text) yield before + text;
        allowance.free(text.length);
        before = ',';
        const step = await pages.next();
        if (step.done) break;
        page = step.value;
        text = step.value.isLarge ? '' : textOf(step.value);
      }
      yield format.closing(page);
    } catch (error) {
      yield format.closing(page, call.report(error));
    } finally {
      await pages.return?.();
    }
  }
  return new Answer(200, headers, chunks());
}
