import { readRecord } from '../../engine/reads/read.js';
import { parseConstraints } from '../../engine/reads/request.js';
import { admitWrite, patchOf } from '../../engine/writes/documents.js';
import { IS_ACTIVE } from '../../model/system-fields.js';
import { admitting } from '../request/handler.js';
import { scopeOf } from '../request/scope.js';
import { allowedVersions } from './entity-tags.js';
import type { Handlers } from './handlers.js';
import { admitRead } from './lists.js';
import { recordAnswer } from './record-answer.js';
import { writeRecord } from './record-writes.js';

export const documentHandlers = {
  createDocument: admitting(async (call) => {
    const scope = await scopeOf(call);
    const table = admitWrite(scope, call.path.table, 'INSERT');
    return async ({ body }) => writeRecord(call, scope, { kind: 'create', table, fields: body });
  }),

  updateDocument: admitting(async (call) => {
    const scope = await scopeOf(call);
    const table = admitWrite(scope, call.path.table, 'UPDATE', 'ACTIVATE', 'DEACTIVATE');
    return async ({ body, headers }) => {
      const change = patchOf(table, call.path.id, body, allowedVersions(headers['if-match']));
      return writeRecord(call, scope, change);
    };
  }),

  deactivateDocument: admitting(async (call) => {
    const scope = await scopeOf(call);
    const table = admitWrite(scope, call.path.table, 'DEACTIVATE');
    return async ({ headers }) => {
      const change = patchOf(table, call.path.id, { [IS_ACTIVE]: false }, allowedVersions(headers['if-match']));
      return writeRecord(call, scope, change);
    };
  }),

  readDocument: admitting(async (call) => {
    const scope = await scopeOf(call);
    const table = await admitRead(scope, call.path.table);
    return async ({ query, headers }) => {
      const record = await readRecord(scope, table, call.path.id, parseConstraints(query));
      return recordAnswer(call.allowance, record, headers['if-none-match']);
    };
  }),
} satisfies Partial<Handlers>;
