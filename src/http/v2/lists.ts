/** The routes that read many rows of a table or view. */
import { admit, memberOf } from '../../engine/access/admission.js';
import { read } from '../../engine/reads/read.js';
import { parseConstraints } from '../../engine/reads/request.js';
import { readTotals } from '../../engine/reads/totals.js';
import { parseTotals } from '../../engine/reads/totals-request.js';
import type { Scope } from '../../engine/runtime/scope.js';
import type { Table } from '../../model/app.js';
import { isListable } from '../../model/capabilities.js';
import { badRequest } from '../../model/error.js';
import { admitting } from '../request/handler.js';
import { scopeOf } from '../request/scope.js';
import { jsonAnswer } from '../response/answer.js';
import { listAnswer } from '../response/lists.js';
import type { Handlers } from './handlers.js';
import { RESULTS } from './responses.js';

export async function admitRead(scope: Scope, name: string): Promise<Table> {
  const table = memberOf(scope, 'table', name);
  await admit(scope, table.name, 'SELECT');
  return table;
}

export const listHandlers = {
  listDocuments: admitting(async (call) => {
    const scope = await scopeOf(call);
    const table = await admitRead(scope, call.path.table);
    if (!isListable(table))
      throw badRequest(`${table.name} is not a CDoc, so it cannot be listed here; use docs/${table.name}`);
    return async ({ query }) => listAnswer(call, read(scope, table, parseConstraints(query)), RESULTS);
  }),

  listRecords: admitting(async (call) => {
    const scope = await scopeOf(call);
    const table = await admitRead(scope, call.path.table);
    return async ({ query }) => listAnswer(call, read(scope, table, parseConstraints(query)), RESULTS);
  }),

  findRecords: admitting(async (call) => {
    const scope = await scopeOf(call);
    const table = await admitRead(scope, call.path.table);
    return async ({ body }) => listAnswer(call, read(scope, table, parseConstraints(body)), RESULTS);
  }),

  readTotals: admitting(async (call) => {
    const scope = await scopeOf(call);
    const table = await admitRead(scope, call.path.table);
    return async ({ query }) => jsonAnswer(200, { results: await readTotals(scope, table, parseTotals(query)) });
  }),

  readView: admitting(async (call) => {
    const scope = await scopeOf(call);
    const view = memberOf(scope, 'view', call.path.view);
    await admit(scope, view.name, 'SELECT');
    return async ({ query }) => listAnswer(call, read(scope, view, parseConstraints(query)), RESULTS);
  }),
} satisfies Partial<Handlers>;
