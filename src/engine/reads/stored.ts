/** Reads of tables and views: plan, run, present. */
import type { Row, Table, View } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import type { JsonObject } from '../../model/json.js';
import { ID } from '../../model/system-fields.js';
import { BATCH_ROWS } from '../../storage/store.js';
import { requireRead } from '../access/grants.js';
import { VERSION } from '../runtime/layout.js';
import type { Scope } from '../runtime/scope.js';
import { noSuchRecord } from '../values/refusals.js';
import { cursorsOf, selectsAfter } from './cursors.js';
import { operandValue } from './in-memory.js';
import { planStoredRead, type StoredPlan } from './plan.js';
import { present } from './present.js';
import type { ReadRequest } from './request.js';
import { planShape } from './shape.js';
import { type Tally, windowOf } from './window.js';

/** Some rows of a list. */
export interface Page {
  readonly rows: readonly JsonObject[];
  /** No page follows. A list may also end without saying so. */
  readonly last?: boolean;
  /** On the last page, if they were asked for. There is no cursor when no row follows. */
  readonly count?: number | undefined;
  readonly nextCursor?: string | undefined;
}

/** A list is read as its pages are taken. A request that cannot be planned fails at the first page. */
export type Listing = AsyncIterable<Page>;

/** Yields the page that follows the request's cursor, and returns the cursor of the next one. */
async function* pageAfter(
  scope: Scope,
  structure: Table | View,
  { select, shape }: StoredPlan,
  request: ReadRequest,
): AsyncGenerator<Page, string | undefined> {
  // A cursor shows the values by which the rows are ordered.
  requireRead(scope, structure, ...(structure.kind === 'view' ? structure.clusteringColumns : [ID]));
  const cursors = cursorsOf(scope, structure.name, request);
  const oneMore = { ...select, limit: select.limit && select.limit + 1 };
  async function* batches(): AsyncIterable<Row[]> {
    for (const part of cursors.given ? selectsAfter(oneMore, cursors.given) : [oneMore])
      yield* scope.runtime.store.stream(part);
  }
  const tally: Tally = { seen: 0, hasMore: false };
  let last: Row = {};
  for await (const batch of windowOf(batches(), { limit: request.limit, cursor: request.cursor }, tally)) {
    last = batch.at(-1) as Row;
    yield { rows: await present(scope, shape, batch) };
  }
  if (!tally.hasMore) return undefined;
  return cursors.write(await Promise.all(select.order.map(({ operand }) => operandValue(scope, operand, last))));
}

export async function* listRows(scope: Scope, structure: Table | View, request: ReadRequest): Listing {
  const { store } = scope.runtime;
  const plan = planStoredRead(scope, structure, request);
  const count = request.count ? await store.count(plan.select) : undefined;
  if (request.cursor !== undefined) {
    const nextCursor = yield* pageAfter(scope, structure, plan, request);
    return yield { rows: [], last: true, count, nextCursor };
  }
  for await (const batch of store.stream(plan.select)) {
    yield { rows: await present(scope, plan.shape, batch), last: batch.length < BATCH_ROWS, count };
  }
}

/** Reads one record. A singleton goes by the ID 0. */
export async function readRecord(
  scope: Scope,
  table: Table,
  id: number | bigint,
  request: ReadRequest,
): Promise<{ json: JsonObject; version: number }> {
  const { store, layout, singletonIds } = scope.runtime;
  if (table.singleton && id !== 0) throw badRequest(`${table.name} is a singleton: read it with the ID 0`);
  const shape = planShape(scope, table, request);
  const row = await store.get(layout.of(table.name), [scope.wsid, singletonIds.get(table.name) ?? id]);
  if (!row) throw noSuchRecord(table, id);
  return {
    json: (await present(scope, shape, [row]))[0] as JsonObject,
    version: (row[VERSION] as number | undefined) ?? 0,
  };
}
