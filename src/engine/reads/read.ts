import type { Table, View } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import type { JsonObject } from '../../model/json.js';
import { BATCH_BYTES, BATCH_ROWS, bytesOf } from '../../storage/batch.js';
import { allOfThese } from '../../storage/select.js';
import { rowsFor, STORED_ONLY } from '../access/gate/rows.js';
import { VERSION } from '../runtime/layout.js';
import type { Scope } from '../runtime/scope.js';
import { noSuchRecord } from '../values/refusals.js';
import { planFilter } from './conditions.js';
import type { Listing, Page } from './page.js';
import { defaultOrder, planOrder, type ReadPlan } from './plan.js';
import { nextPartSize } from './present.js';
import { type QueryCall, runQuery } from './query-rows.js';
import type { ReadRequest } from './request.js';
import { declaredForm, type RowForm, untypedForm } from './row-form.js';
import { planRows, planSearch } from './search.js';
import { fetchStored } from './stored.js';
export type Source = Table | View | QueryCall;

function formOf(scope: Scope, source: Source, request: ReadRequest): RowForm {
  if (source.kind !== 'query') return declaredForm(scope, source, request);
  return source.structure ? declaredForm(scope, source.structure, request) : untypedForm(source.query, request);
}

/** The way of every list, once its caller is admitted and its request parsed: plan, fetch, present. */
export async function* read(scope: Scope, source: Source, request: ReadRequest): Listing {
  // Plan: names and grants are resolved, and nothing is read yet.
  const form = formOf(scope, source, request);
  const search = planSearch(scope, source.kind === 'query' ? source.structure : source, request.search);
  const filter = planFilter(request.where, form.names);
  const where = search ? allOfThese(filter, search.where) : filter;
  const firstOrder =
    search && !request.order ? [{ operand: search.rank, descending: true }] : planOrder(request, form.names);
  const plan: ReadPlan = {
    where,
    order: [...firstOrder, ...(source.kind === 'query' ? [] : defaultOrder(source, where))],
  };

  // Fetch: stored rows come through the gate, and a query's from its code, a batch at a time.
  const pages =
    source.kind === 'query'
      ? runQuery(scope, source, plan, request)
      : fetchStored(scope, source, plan, request, form.computes);

  // Present: each batch takes its shape, and `include` goes through the gate again. If that adds much, it is in parts.
  let size = BATCH_ROWS;
  for await (const { rows, last, count, nextCursor } of pages) {
    let done = 0;
    do {
      const part = await form.present(rows.slice(done, done + size));
      done += part.rows.length;
      size = nextPartSize(part);
      await scope.allowance.pace(Math.min(part.includedBytes, BATCH_BYTES));
      const isLarge = part.includedBytes > BATCH_BYTES;
      yield { rows: part.rows, isLarge, last: last && done === rows.length, count, nextCursor };
      scope.allowance.free(part.heldBytes);
    } while (done < rows.length);
  }
}

/** How many rows of a table meet a request's `where` and `search`. */
export function countRows(scope: Scope, table: Table, { where, search }: ReadRequest): Promise<number> {
  return rowsFor(scope, table, STORED_ONLY).count(planRows(scope, table, where, search));
}

export interface ReadRecord extends Pick<Page, 'isLarge'> {
  readonly json: JsonObject;
  readonly version: number;
}

/** The same steps for one record, which needs no filter and no pages. A singleton goes by the ID 0. */
export async function readRecord(
  scope: Scope,
  table: Table,
  id: number | bigint,
  request: ReadRequest,
): Promise<ReadRecord> {
  if (table.singleton && id !== 0) throw badRequest(`${table.name} is a singleton: read it with the ID 0`);
  const form = declaredForm(scope, table, request);
  const row = await rowsFor(scope, table, form).get(scope.runtime.singletonIds.get(table.name) ?? id);
  if (!row) throw noSuchRecord(table, id);
  const bytes = bytesOf(row);
  // It is held once more as the text of the answer.
  scope.allowance.use(2 * bytes);
  const { rows, includedBytes } = await form.present([row]);
  const isLarge = includedBytes > BATCH_BYTES;
  if (!isLarge) scope.allowance.use(includedBytes);
  await scope.allowance.pace(bytes + Math.min(includedBytes, BATCH_BYTES));
  return { json: rows[0] as JsonObject, version: (row[VERSION] as number | undefined) ?? 0, isLarge };
}
