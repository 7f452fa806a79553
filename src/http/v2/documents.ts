import { admit, memberOf } from '../../engine/access/admission.js';
import { read, readRecord } from '../../engine/reads/read.js';
import { parseConstraints } from '../../engine/reads/request.js';
import { admitWrite, patchOf, writeDocuments } from '../../engine/writes/documents.js';
import { isListable } from '../../model/capabilities.js';
import { badRequest } from '../../model/error.js';
import { stringifyJson } from '../../model/json.js';
import { IS_ACTIVE } from '../../model/system-fields.js';
import { scopeOf } from '../request/scope.js';
import { Answer, JSON_TYPE, matchesTag } from '../response/answer.js';
import { listAnswer } from '../response/lists.js';
import { allowedVersions, entityTag } from './entity-tags.js';
import type { Handlers } from './handlers.js';
import { writeOnce } from './idempotency.js';
import { RESULTS } from './responses.js';

export const documentHandlers = {
  async createDocument(call) {
    const scope = await scopeOf(call);
    const table = admitWrite(scope, call.path.table, 'INSERT');
    const { body } = await call.input();
    return writeOnce(call, scope, (keyed) => writeDocuments(keyed, [{ kind: 'create', table, fields: body }]), true);
  },

  async updateDocument(call) {
    const scope = await scopeOf(call);
    const table = admitWrite(scope, call.path.table, 'UPDATE', 'ACTIVATE', 'DEACTIVATE');
    const { body, headers } = await call.input();
    const change = patchOf(table, call.path.id, body, allowedVersions(headers['if-match']));
    return writeOnce(call, scope, (keyed) => writeDocuments(keyed, [change]), true);
  },

  async deactivateDocument(call) {
    const scope = await scopeOf(call);
    const table = admitWrite(scope, call.path.table, 'DEACTIVATE');
    const { headers } = await call.input();
    const change = patchOf(table, call.path.id, { [IS_ACTIVE]: false }, allowedVersions(headers['if-match']));
    return writeOnce(call, scope, (keyed) => writeDocuments(keyed, [change]), true);
  },

  async readDocument(call) {
    const scope = await scopeOf(call);
    const table = memberOf(scope, 'table', call.path.table);
    await admit(scope, table.name, 'SELECT');
    const { query, headers } = await call.input();
    const { json, version } = await readRecord(scope, table, call.path.id, parseConstraints(query));
    const body = stringifyJson(json);
    const ETag = entityTag(version, query.include ? body : undefined);
    if (matchesTag(headers['if-none-match'], ETag)) return new Answer(304, { ETag });
    return new Answer(200, { 'Content-Type': JSON_TYPE, ETag }, body);
  },

  async listDocuments(call) {
    const scope = await scopeOf(call);
    const table = memberOf(scope, 'table', call.path.table);
    await admit(scope, table.name, 'SELECT');
    if (!isListable(table)) throw badRequest(`${table.name} is not a CDoc, so it cannot be listed; read it by its ID`);
    const { query } = await call.input();
    return listAnswer(call, read(scope, table, parseConstraints(query)), RESULTS);
  },

  async readView(call) {
    const scope = await scopeOf(call);
    const view = memberOf(scope, 'view', call.path.view);
    await admit(scope, view.name, 'SELECT');
    const { query } = await call.input();
    return listAnswer(call, read(scope, view, parseConstraints(query)), RESULTS);
  },
} satisfies Partial<Handlers>;
