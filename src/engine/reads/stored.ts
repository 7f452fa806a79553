/** Fetches the rows of a table or view. The database applies the plan. */

import type { Row, Table, View } from '../../model/app.js';
import { rowsFor } from '../access/gate/rows.js';
import type { Scope } from '../runtime/scope.js';
import { cursorsOf, hiddenIn, selectsAfter } from './cursors.js';
import type { Page } from './page.js';
import type { ReadPlan } from './plan.js';
import type { ReadRequest } from './request.js';
import { type Tally, windowOf } from './window.js';

/** Yields the rows that follow the request's cursor, and returns the cursor of the next page. */
async function* pageAfter(
  scope: Scope,
  structure: Table | View,
  plan: ReadPlan,
  request: ReadRequest,
  computes: readonly string[],
): AsyncGenerator<Page<Row>, string | undefined> {
  const cursors = cursorsOf(scope, structure.name, request);
  const oneMore = { ...plan, limit: request.limit && request.limit + 1 };
  const extras = plan.order.map(({ operand }, at) => ({ name: `#position${at}`, operand }));
  const readable = rowsFor(scope, structure, { computes, extras });
  async function* batches(): AsyncIterable<Row[]> {
    for (const part of cursors.given ? selectsAfter(oneMore, cursors.given) : [oneMore])
      for await (const { rows } of readable.batches(part)) yield rows;
  }
  const tally: Tally = { seen: 0, hasMore: false };
  let last: Row = {};
  for await (const rows of windowOf(batches(), { limit: request.limit, cursor: request.cursor }, tally)) {
    last = rows.at(-1) as Row;
    yield { rows };
  }
  if (!tally.hasMore) return undefined;
  return cursors.write(
    extras.map(({ name }) => last[name]),
    hiddenIn(scope, structure, plan.order),
  );
}

export async function* fetchStored(
  scope: Scope,
  structure: Table | View,
  plan: ReadPlan,
  request: ReadRequest,
  computes: readonly string[],
): AsyncIterable<Page<Row>> {
  const readable = rowsFor(scope, structure, { computes });
  const count = request.count ? await readable.count(plan.where) : undefined;
  if (request.cursor !== undefined) {
    const nextCursor = yield* pageAfter(scope, structure, plan, request, computes);
    return yield { rows: [], last: true, count, nextCursor };
  }
  const { skip, limit } = request;
  for await (const { rows, isLast } of readable.batches({ where: plan.where, order: plan.order, skip, limit })) {
    yield { rows, last: isLast, count };
  }
}
