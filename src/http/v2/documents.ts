import { admit, memberOf } from '../../engine/access/admission.js';
import { read, readRecord } from '../../engine/reads/read.js';
import { parseConstraints } from '../../engine/reads/request.js';
import { admitWrite, patchOf, writeDocuments } from '../../engine/writes/documents.js';
import { isListable } from '../../model/capabilities.js';
import { badRequest } from '../../model/error.js';
import { stringifyJson } from '../../model/json.js';
import { IS_ACTIVE } from '../../model/system-fields.js';
import { admitting } from '../request/handler.js';
import { scopeOf } from '../request/scope.js';
import { Answer, JSON_TYPE, matchesTag } from '../response/answer.js';
import { listAnswer } from '../response/lists.js';
import { allowedVersions, entityTag } from './entity-tags.js';
import type { Handlers } from './handlers.js';
import { writeOnce } from './idempotency.js';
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
      const { json, version } = await readRecord(scope, table, call.path.id, parseConstraints(query));
      const body = stringifyJson(json);
      const ETag = entityTag(version, body);
      if (matchesTag(headers['if-none-match'], ETag)) return new Answer(304, { ETag });
      return new Answer(200, { 'Content-Type': JSON_TYPE, ETag }, body);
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
