import type { Routes } from '../../../generated/v2/routes.gen.js';
import { memberOf } from '../../engine/access/admission.js';
import type { Scope } from '../../engine/runtime/scope.js';
import { type DocumentChange, located, patchOf, writeDocuments } from '../../engine/writes/documents.js';
import { badRequest } from '../../model/error.js';
import { IS_ACTIVE } from '../../model/system-fields.js';
import { admitting } from '../request/handler.js';
import type { Input } from '../request/input.js';
import { scopeOf } from '../request/scope.js';
import { allowedVersions } from './entity-tags.js';
import type { Handlers } from './handlers.js';
import { writeOnce } from './idempotency.js';

type Entry = Input<Routes['writeBatch']>['body']['changes'][number];

function changeOf(scope: Scope, { op, table: name, id, fields, ifMatch }: Entry): DocumentChange {
  const table = memberOf(scope, 'table', name, 400);
  if (op === 'create') {
    if (!fields || id !== undefined || ifMatch !== undefined)
      throw badRequest('"create" takes fields, and neither id nor ifMatch');
    return { kind: 'create', table, fields };
  }
  if (id === undefined || (op === 'update') !== (fields !== undefined)) {
    throw badRequest(`"${op}" takes an id and ${op === 'update' ? '' : 'no '}fields`);
  }
  return patchOf(table, id, fields ?? { [IS_ACTIVE]: false }, allowedVersions(ifMatch));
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
          throw located(label, error);
        }
      });
      return writeOnce(call, scope, (keyed) => writeDocuments(keyed, changes, { numberAroundGivenIds: true }));
    };
  }),
} satisfies Partial<Handlers>;
