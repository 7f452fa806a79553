import { badRequest } from '../../model/error.js';
import { isJsonObject } from '../../model/json.js';
import { ID, QNAME } from '../../model/system-fields.js';
import { decodeValue } from '../../model/values.js';
import { memberOf } from '../access/admission.js';
import type { Scope } from '../runtime/scope.js';
import { type DocumentChange, MAX_CHANGES } from './documents.js';

function parseCud(scope: Scope, cud: unknown, place: string): DocumentChange {
  if (!isJsonObject(cud) || !isJsonObject(cud.fields)) throw badRequest(`${place} must have an object "fields"`);
  const { fields } = cud;
  if (cud[ID] !== undefined && cud[ID] !== null) {
    return {
      kind: 'update',
      id: decodeValue('ref', cud[ID], `${place}.${ID}`) as number,
      fields,
      ignoreNull: true,
      label: place,
    };
  }
  if (fields[ID] === undefined || fields[ID] === null) {
    throw badRequest(`${place} needs ${ID}: a raw ID inside "fields" to create, or a stored ID beside it to update`);
  }
  if (typeof fields[QNAME] !== 'string') throw badRequest(`${place}.fields needs ${QNAME}, the name of the table`);
  return { kind: 'create', table: memberOf(scope, 'table', fields[QNAME], 400), fields, label: place };
}

/** Reads the `cuds` of a `sys.CUD` call. */
export function parseCuds(scope: Scope, cuds: readonly unknown[]): DocumentChange[] {
  if (cuds.length === 0 || cuds.length > MAX_CHANGES) {
    throw badRequest(`"cuds" must have from 1 to ${MAX_CHANGES} entries, not ${cuds.length}`);
  }
  return cuds.map((cud, index) => parseCud(scope, cud, `cuds[${index}]`));
}
