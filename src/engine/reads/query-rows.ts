/** Fetches the rows of a query: runs its code, and applies the plan in memory to what it yields. */

import { ANY, type Query, type Structure, type Tree } from '../../model/app.js';
import { structureOf } from '../../model/names.js';
import { CONTAINER } from '../../model/system-fields.js';
import { ECHO } from '../access/enter.js';
import { counted } from '../access/gate/metering.js';
import { codeOf } from '../runtime/code.js';
import type { Scope } from '../runtime/scope.js';
import { decodeResult } from '../values/arguments.js';
import { withFoldedColumns } from '../values/stored-rows.js';
import { encodeUntyped } from '../values/untyped.js';
import { inBatches } from './batches.js';
import { cursorsOf } from './cursors.js';
import { filterAndSort } from './in-memory.js';
import type { Page } from './page.js';
import type { ReadPlan } from './plan.js';
import type { ReadRequest } from './request.js';
import { type Tally, windowOf } from './window.js';

/** A query with its checked argument. */
export interface QueryCall {
  readonly kind: 'query';
  readonly query: Query;
  readonly args: Tree;
  /** That of its rows, unless they are untyped. */
  readonly structure: Structure | undefined;
}

/** The API's specification has the rows of `sys.Echo` repeat their text in a field that no schema can declare. */
export function rowStructure(scope: Scope, query: Query): Structure | undefined {
  if (query.result === undefined || query.result === ANY) return undefined;
  const declared = structureOf(scope.runtime.app, query.result);
  if (query.name !== ECHO) return declared;
  return { ...declared, fields: new Map(declared.fields).set(CONTAINER, { name: CONTAINER, type: 'varchar' }) };
}

function decodeRow({ runtime }: Scope, { query, structure }: QueryCall, row: unknown): Tree {
  if (!structure) return encodeUntyped(query.name, row) as Tree;
  const tree = withFoldedColumns(structure, decodeResult(runtime, query, structure.name, row));
  return query.name === ECHO ? { ...tree, [CONTAINER]: tree.Res } : tree;
}

/** A query's rows have no key, so its cursor only counts them: every page runs the query from its start. */
export async function* runQuery(
  scope: Scope,
  call: QueryCall,
  plan: ReadPlan,
  request: ReadRequest,
): AsyncIterable<Page<Tree>> {
  const { query, args } = call;
  const cursors = request.cursor === undefined ? undefined : cursorsOf(scope, [query.name, args], request);
  const skip = (cursors?.given?.[0] as number | undefined) ?? request.skip ?? 0;
  const tally: Tally = { seen: 0, hasMore: false };

  const yielded = codeOf(scope.runtime.code.queries, query.name)(scope, args);
  const batches = counted(
    scope,
    inBatches(yielded, (row) => decodeRow(scope, call, row)),
  );
  for await (const rows of windowOf(filterAndSort(scope, batches, plan), { ...request, skip }, tally)) {
    if (query.result !== undefined) yield { rows };
  }
  const nextCursor = tally.hasMore ? cursors?.write([skip + (request.limit as number)]) : undefined;
  yield { rows: [], last: true, count: request.count ? tally.seen : undefined, nextCursor };
}
