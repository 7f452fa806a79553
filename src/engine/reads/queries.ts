/** Reads of query functions: run the code, then apply the constraints to what it yields. */

import type { Tree } from '../../model/app.js';
import { ANY, type Query, type Structure, type Value } from '../../model/app.js';
import { badRequest, quote } from '../../model/error.js';
import type { JsonObject } from '../../model/json.js';
import { structureOf } from '../../model/names.js';
import { CONTAINER } from '../../model/system-fields.js';
import { ECHO } from '../access/enter.js';
import { codeOf } from '../runtime/code.js';
import type { Scope } from '../runtime/scope.js';
import { decodeArgument, decodeResult } from '../values/arguments.js';
import { encodeUntyped } from '../values/untyped.js';
import { inBatches } from './batches.js';
import { planFilter, type Resolve } from './conditions.js';
import { cursorsOf } from './cursors.js';
import { filterAndSort } from './in-memory.js';
import { planOrder, resolverFor } from './plan.js';
import { present } from './present.js';
import type { Path, ReadRequest } from './request.js';
import { narrowedTo } from './request.js';
import { planShape } from './shape.js';
import { type Listing, listRows } from './stored.js';
import { type Tally, windowOf } from './window.js';

/** How the rows of one query are checked, filtered and shown. */
interface Result {
  readonly resolve: Resolve;
  decode(row: unknown): Tree;
  show(rows: Tree[]): Promise<JsonObject[]>;
}

/** The API's specification has the rows of `sys.Echo` repeat their text in a field that no schema can declare. */
function rowStructure(scope: Scope, query: Query): Structure | undefined {
  if (query.result === undefined || query.result === ANY) return undefined;
  const declared = structureOf(scope.runtime.app, query.result);
  if (query.name !== ECHO) return declared;
  return { ...declared, fields: new Map(declared.fields).set(CONTAINER, { name: CONTAINER, type: 'varchar' }) };
}

function typedResult(scope: Scope, query: Query, structure: Structure, request: ReadRequest): Result {
  const shape = planShape(scope, structure, request);
  return {
    resolve: resolverFor(scope, structure, request),
    decode(row) {
      const tree = decodeResult(scope.runtime, query, structure.name, row);
      return query.name === ECHO ? { ...tree, [CONTAINER]: tree.Res } : tree;
    },
    show: (rows) => present(scope, shape, rows),
  };
}

/** Without a declared type, constraints go by the top-level names that the rows happen to have. */
function untypedResult(query: Query, { include, keys }: ReadRequest): Result {
  const nameOf = (path: Path, parameter: string): string => {
    if (query.result === ANY && path.length === 1 && parameter !== 'include') return path[0] as string;
    throw badRequest(`${parameter} cannot use ${quote(path.join('.'))}: ${query.name} declares no result type`);
  };
  for (const path of include ?? []) nameOf(path, 'include');
  const names = keys && new Set(keys.map((path) => nameOf(path, 'keys')));
  const decode = (input: unknown): Value => {
    if (typeof input === 'object') throw badRequest('where must compare with a number, a string, true or false');
    return input as Value;
  };
  return {
    resolve: (path, parameter) => ({
      operand: { kind: 'column', name: nameOf(path, parameter), type: 'text' },
      decode,
    }),
    decode: (row) => encodeUntyped(query.name, row) as Tree,
    show: async (rows) =>
      names ? rows.map((row) => Object.fromEntries(Object.entries(row).filter(([name]) => names.has(name)))) : rows,
  };
}

/** A query's rows have no key, so its cursor only counts them: every page runs the query from its start. */
async function* runCode(scope: Scope, query: Query, args: Tree, result: Result, request: ReadRequest): Listing {
  const constraints = { where: planFilter(request.where, result.resolve), order: planOrder(request, result.resolve) };
  const cursors = request.cursor === undefined ? undefined : cursorsOf(scope, [query.name, args], request);
  const skip = (cursors?.given?.[0] as number | undefined) ?? request.skip ?? 0;
  const tally: Tally = { seen: 0, hasMore: false };

  const source = inBatches(codeOf(scope.runtime.code.queries, query.name)(scope, args), result.decode);
  for await (const rows of windowOf(filterAndSort(scope, source, constraints), { ...request, skip }, tally)) {
    if (query.result !== undefined) yield { rows: await result.show(rows) };
  }
  const nextCursor = tally.hasMore ? cursors?.write([skip + (request.limit as number)]) : undefined;
  yield { rows: [], last: true, count: request.count ? tally.seen : undefined, nextCursor };
}

/** A query whose argument has been checked, and which has not run yet. */
export interface QuerySource {
  /** That of its rows, unless they are untyped. */
  readonly structure: Structure | undefined;
  list(request: ReadRequest): Listing;
}

/** Prepares a query that the caller has been admitted to. */
export async function openQuery(scope: Scope, query: Query, input: unknown): Promise<QuerySource> {
  const args = decodeArgument(scope, query, query.param, input, 'args') ?? {};
  const stored = await scope.runtime.code.tableQueries[query.name]?.(scope, args);
  if (stored) {
    return {
      structure: stored.table,
      list: (request) => listRows(scope, stored.table, narrowedTo(stored.id, request)),
    };
  }
  const structure = rowStructure(scope, query);
  const resultOf = (request: ReadRequest): Result =>
    structure ? typedResult(scope, query, structure, request) : untypedResult(query, request);
  return { structure, list: (request) => runCode(scope, query, args, resultOf(request), request) };
}
