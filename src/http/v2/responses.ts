/** How API v2 spells what the engine returns. */
import type { CommandResponse } from '../../../generated/v2/sdk/types.gen.js';
import type { Page } from '../../engine/reads/page.js';
import type { Outcome } from '../../engine/runtime/command.js';
import type { VerandaError } from '../../model/error.js';
import { errorJson } from '../response/errors.js';
import type { ListFormat } from '../response/lists.js';

export function commandResponse({ offset, newIds, result }: Outcome): CommandResponse {
  return { currentWLogOffset: offset, newIDs: Object.keys(newIds).length > 0 ? newIds : undefined, result };
}

function closing(last: Page | undefined, error?: VerandaError): string {
  const rest = JSON.stringify(
    error ? { error: errorJson(error) } : { count: last?.count, nextCursor: last?.nextCursor },
  );
  return rest === '{}' ? ']}' : `],${rest.slice(1)}`;
}

const opening = '{"results":[';

export const RESULTS: ListFormat = { opening, closing, empty: (last) => opening + closing(last) };
