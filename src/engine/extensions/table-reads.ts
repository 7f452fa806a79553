/** `records.get`, `list` and `count`: an extension's reads take the way of a caller's, and see what is staged. */

import { accessOf } from '../../model/access.js';
import type { Table } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { isJsonObject } from '../../model/json.js';
import { findMember } from '../../model/names.js';
import { SYSTEM } from '../../model/roles.js';
import { bytesOf } from '../../storage/batch.js';
import { Overlay } from '../../storage/overlay.js';
import { Staging } from '../../storage/staging.js';
import { requireRead } from '../access/grants.js';
import { countRows, read } from '../reads/read.js';
import { parseConstraints, type ReadRequest } from '../reads/request.js';
import { Allowance } from '../runtime/allowance.js';
import type { Scope } from '../runtime/scope.js';
import type { WorkspaceRow } from '../runtime/system-relations.js';
import { noteSelectingProjector } from '../writes/lone-writes.js';
import { stagedSoFar } from '../writes/record-rows.js';
import type { Fields, TableQuery } from './api.js';
import { type Invocation, misuse } from './invocation.js';

export const MAX_LISTED_ROWS = 10_000;
export const MAX_LISTED_BYTES = 32 * 1024 * 1024;

const QUERY_MEMBERS: readonly string[] = ['where', 'search', 'order', 'skip', 'limit', 'include', 'keys'];

/** Whose grants a read keeps to. */
export type Binding = 'none' | 'caller';

export async function scopeFor(
  invocation: Invocation,
  table: Table,
  binding: Binding,
  withWords = false,
): Promise<Scope> {
  const { runtime, wsid, type, scope, tenant, ranges, isReplay, draft } = invocation;
  if (findMember(type, 'projector', invocation.name)?.sync) noteSelectingProjector(type);
  const staged = draft ? await stagedSoFar(draft, { withWords }) : new Staging(invocation.reader);
  const reader = new Overlay(isReplay ? ranges : runtime.store, staged, tenant);
  if (binding === 'caller') {
    requireRead(scope as Scope, table);
    return { ...(scope as Scope), reader };
  }
  const workspace = scope?.workspace ?? ((await reader.get(runtime.layout.workspaces, [wsid])) as WorkspaceRow);
  const around = scope ?? { caller: undefined, credentials: { address: '' }, allowance: new Allowance(tenant) };
  return { ...around, runtime, wsid, workspace, type, access: accessOf(type, [SYSTEM]), reader };
}

function requestOf(invocation: Invocation, query: TableQuery): ReadRequest {
  const unknown = isJsonObject(query)
    ? Object.keys(query).find((name) => !QUERY_MEMBERS.includes(name))
    : String(query);
  if (unknown !== undefined)
    throw misuse(invocation, `asks for records with ${unknown}; a query has ${QUERY_MEMBERS.join(', ')}`);
  const { order, include, keys, skip, limit, search, where } = query;
  // These often come from a caller's arguments.
  for (const [name, value] of Object.entries({ skip, limit })) {
    if (value === undefined || (Number.isSafeInteger(value) && value >= 0)) continue;
    throw badRequest(`${name} must be an integer from 0`, { code: 'invalid_value' });
  }
  const [orderText, includeText, keysText] = [order, include, keys].map((names) => names?.toString());
  const constraints = {
    where,
    search: search?.toString(),
    skip,
    limit,
    order: orderText,
    include: includeText,
    keys: keysText,
  };
  return { ...parseConstraints(constraints), forCode: true };
}

export async function listRecords(
  invocation: Invocation,
  table: Table,
  binding: Binding,
  query: TableQuery,
): Promise<Fields[]> {
  const request = requestOf(invocation, query);
  const scope = await scopeFor(invocation, table, binding, request.search !== undefined);
  const limit = Math.min(request.limit ?? Number.POSITIVE_INFINITY, MAX_LISTED_ROWS + 1);
  const records: Fields[] = [];
  let bytes = 0;
  for await (const { rows } of read(scope, table, { ...request, limit })) {
    bytes += bytesOf(rows);
    if (records.push(...rows) <= MAX_LISTED_ROWS && bytes <= MAX_LISTED_BYTES) continue;
    const most = `${MAX_LISTED_ROWS} records or ${MAX_LISTED_BYTES} bytes`;
    throw badRequest(`${invocation.name} lists more than ${most} of ${table.name} at once`, { code: 'limit_exceeded' });
  }
  return records;
}

export async function countRecords(
  invocation: Invocation,
  table: Table,
  binding: Binding,
  query: TableQuery,
): Promise<number> {
  const request = requestOf(invocation, query);
  return countRows(await scopeFor(invocation, table, binding, request.search !== undefined), table, request);
}
