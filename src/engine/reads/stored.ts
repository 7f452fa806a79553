/** Reads of tables and views: plan, run, present. */
import type { Table, View } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import type { JsonObject } from '../../model/json.js';
import { BATCH_ROWS } from '../../storage/store.js';
import type { Scope } from '../scope.js';
import { noSuchRecord } from '../writes/draft.js';
import { planStoredRead } from './plan.js';
import { present } from './present.js';
import type { ReadRequest } from './request.js';
import { planShape } from './shape.js';

/** Some rows of a list. */
export interface Page {
  readonly rows: readonly JsonObject[];
  /** No page follows. A list may also end without saying so. */
  readonly last?: boolean;
}

/** A list is read as its pages are taken. A request that cannot be planned fails at the first page. */
export type Listing = AsyncIterable<Page>;

export async function* listRows(scope: Scope, structure: Table | View, request: ReadRequest): Listing {
  const { select, shape } = planStoredRead(scope, structure, request);
  for await (const batch of scope.runtime.store.stream(select)) {
    yield { rows: await present(scope, shape, batch), last: batch.length < BATCH_ROWS };
  }
}

/** Reads one record. A singleton goes by the ID 0. */
export async function readRecord(
  scope: Scope,
  table: Table,
  id: number | bigint,
  request: ReadRequest,
): Promise<JsonObject> {
  const { store, layout, singletonIds } = scope.runtime;
  if (table.singleton && id !== 0) throw badRequest(`${table.name} is a singleton: read it with the ID 0`);
  const shape = planShape(scope, table, request);
  const row = await store.get(layout.of(table.name), [scope.wsid, singletonIds.get(table.name) ?? id]);
  if (!row) throw noSuchRecord(table, id);
  return (await present(scope, shape, [row]))[0] as JsonObject;
}
