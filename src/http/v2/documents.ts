import { parseConstraints } from '../../engine/reads/request.js';
import { listRows, readRecord } from '../../engine/reads/stored.js';
import { admit, memberOf } from '../../engine/scope.js';
import { admitWrite, patchOf, writeDocuments } from '../../engine/writes/documents.js';
import { isListable } from '../../model/capabilities.js';
import { badRequest } from '../../model/error.js';
import { IS_ACTIVE } from '../../model/system-fields.js';
import { scopeOf } from '../entry.js';
import { listAnswer } from '../lists.js';
import { commandResponse, type Handlers, RESULTS } from './forms.js';

export const documentHandlers = {
  async createDocument(call) {
    const scope = await scopeOf(call);
    const table = admitWrite(scope, call.path.table, 'INSERT');
    const { body } = await call.input();
    return commandResponse(await writeDocuments(scope, [{ kind: 'create', table, fields: body }]));
  },

  async updateDocument(call) {
    const scope = await scopeOf(call);
    const table = admitWrite(scope, call.path.table, 'UPDATE', 'ACTIVATE', 'DEACTIVATE');
    const { body } = await call.input();
    return commandResponse(await writeDocuments(scope, [patchOf(table, call.path.id, body)]));
  },

  async deactivateDocument(call) {
    const scope = await scopeOf(call);
    const table = admitWrite(scope, call.path.table, 'DEACTIVATE');
    await call.input();
    return commandResponse(await writeDocuments(scope, [patchOf(table, call.path.id, { [IS_ACTIVE]: false })]));
  },

  async readDocument(call) {
    const scope = await scopeOf(call);
    const table = memberOf(scope, 'table', call.path.table);
    await admit(scope, table.name, 'SELECT');
    const { query } = await call.input();
    return readRecord(scope, table, call.path.id, parseConstraints(query));
  },

  async listDocuments(call) {
    const scope = await scopeOf(call);
    const table = memberOf(scope, 'table', call.path.table);
    await admit(scope, table.name, 'SELECT');
    if (!isListable(table)) throw badRequest(`${table.name} is not a CDoc, so it cannot be listed; read it by its ID`);
    const { query } = await call.input();
    return listAnswer(call, listRows(scope, table, parseConstraints(query)), RESULTS);
  },

  async readView(call) {
    const scope = await scopeOf(call);
    const view = memberOf(scope, 'view', call.path.view);
    await admit(scope, view.name, 'SELECT');
    const { query } = await call.input();
    return listAnswer(call, listRows(scope, view, parseConstraints(query)), RESULTS);
  },
} satisfies Partial<Handlers>;
