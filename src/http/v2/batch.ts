import type { Routes } from '../../../generated/v2/routes.gen.js';
import { memberOf } from '../../engine/access/admission.js';
import type { Scope } from '../../engine/runtime/scope.js';
import { located } from '../../engine/values/faults.js';
import { atField } from '../../engine/values/refusals.js';
import type { DocumentChange } from '../../engine/writes/document-change.js';
import { patchOf } from '../../engine/writes/documents.js';
import { admitUpdate, requireAnyWrite } from '../../engine/writes/write-grants.js';
import { badRequest } from '../../model/error.js';
import { IS_ACTIVE } from '../../model/system-fields.js';
import { admitting } from '../request/handler.js';
import type { Input } from '../request/input.js';
import { scopeOf } from '../request/scope.js';
import { allowedVersions } from './entity-tags.js';
import type { Handlers } from './handlers.js';
import { writeBatch } from './record-writes.js';

type Entry = Input<Routes['writeBatch']>['body']['changes'][number];

/** The grants on the table are checked here, so that a retry needs them too. */
function changeOf(scope: Scope, { op, table: name, id, fields, ifMatch, by }: Entry): DocumentChange {
  const table = atField('table', () => memberOf(scope, 'table', name, 400));
  if (by && op !== 'upsert') throw badRequest('"by" is for "upsert" only');
  if (op === 'create' || op === 'upsert') {
    if (!fields || id !== undefined || ifMatch !== undefined)
      throw badRequest(`"${op}" takes fields, and neither id nor ifMatch`);
    requireAnyWrite(scope, table, op === 'create' ? ['INSERT'] : ['INSERT', 'UPDATE']);
    return { kind: op, table, fields, by };
  }
  if (id === undefined || (op === 'update') !== (fields !== undefined)) {
    throw badRequest(`"${op}" takes an id and ${op === 'update' ? '' : 'no '}fields`);
  }
  const written = fields ?? { [IS_ACTIVE]: false };
  admitUpdate(scope, table, written);
  const versions = atField('ifMatch', () => allowedVersions(ifMatch));
  return patchOf(table, id, written, versions);
}

export const batchHandlers = {
  writeBatch: admitting(async (call) => {
    const scope = await scopeOf(call);
    return async ({ body }) => {
      const changes = body.changes.map((entry, index) => {
        const label = `changes[${index}]`;
        try {
          return { ...changeOf(scope, entry), label };
        } catch (error) {
          throw located(label, error, label);
        }
      });
      return writeBatch(call, scope, changes);
    };
  }),
} satisfies Partial<Handlers>;
