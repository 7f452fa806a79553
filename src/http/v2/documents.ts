import { admit, memberOf } from '../../engine/access/admission.js';
import { read, readRecord } from '../../engine/reads/read.js';
import { parseConstraints } from '../../engine/reads/request.js';
import { admitWrite, patchOf, writeDocuments } from '../../engine/writes/documents.js';
import { isListable } from '../../model/capabilities.js';
import { badRequest } from '../../model/error.js';
import { IS_ACTIVE } from '../../model/system-fields.js';
import { admitting } from '../request/handler.js';
import { scopeOf } from '../request/scope.js';
import { listAnswer } from '../response/lists.js';
import { allowedVersions } from './entity-tags.js';
import type { Handlers } from './handlers.js';
import { writeOnce } from './idempotency.js';
import { recordAnswer } from './record-answer.js';
import { RESULTS } from './responses.js';

export const documentHandlers = {
  createDocument: admitting(async (call) => {
    const scope = await scopeOf(call);
    const table = admitWrite(scope, call.path.table, 'INSERT');
    return async ({ body }) =>
      writeOnce(call, scope, (keyed) => writeDocuments(keyed, [{ kind: 'create', table, fields: body }]), true);
  }),

  updateDocument: admitting(async (call) => {
    const scope = await scopeOf(call);
    const table = admitWrite(scope, call.path.table, 'UPDATE', 'ACTIVATE', 'DEACTIVATE');
    return async ({ body, headers }) => {
      const change = patchOf(table, call.path.id, body, allowedVersions(headers['if-match']));
      return writeOnce(call, scope, (keyed) => writeDocuments(keyed, [change]), true);
    };
  }),

  deactivateDocument: admitting(async (call) => {
    const scope = await scopeOf(call);
    const table = admitWrite(scope, call.path.table, 'DEACTIVATE');
    return async ({ headers }) => {
      const change = patchOf(table, call.path.id, { [IS_ACTIVE]: false }, allowedVersions(headers['if-match']));
      return writeOnce(call, scope, (keyed) => writeDocuments(keyed, [change]), true);
    };
  }),

  readDocument: admitting(async (call) => {
    const scope = await scopeOf(call);
    const table = memberOf(scope, 'table', call.path.table);
    await admit(scope, table.name, 'SELECT');
    return async ({ query, headers }) => {
      const record = await readRecord(scope, table, call.path.id, parseConstraints(query));
      return recordAnswer(call.allowance, record, headers['if-none-match']);
    };
  }),

  listDocuments: admitting(async (call) => {
    const scope = await scopeOf(call);
    const table = memberOf(scope, 'table', call.path.table);
    await admit(scope, table.name, 'SELECT');
    if (!isListable(table)) throw badRequest(`${table.name} is not a CDoc, so it cannot be listed; read it by its ID`);
    return async ({ query }) => listAnswer(call, read(scope, table, parseConstraints(query)), RESULTS);
  }),

  readView: admitting(async (call) => {
    const scope = await scopeOf(call);
    const view = memberOf(scope, 'view', call.path.view);
    await admit(scope, view.name, 'SELECT');
    return async ({ query }) => listAnswer(call, read(scope, view, parseConstraints(query)), RESULTS);
  }),
} satisfies Partial<Handlers>;
