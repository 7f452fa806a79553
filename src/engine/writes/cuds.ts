import { badRequest } from '../../model/error.js';
import { isJsonObject } from '../../model/json.js';
import { ID, QNAME } from '../../model/system-fields.js';
import { decodeValue } from '../../model/values.js';
import { memberOf } from '../access/admission.js';
import type { Scope } from '../runtime/scope.js';
import { located } from '../values/faults.js';
import { atField } from '../values/refusals.js';
import type { DocumentChange } from './document-change.js';
import { MAX_CHANGES } from './documents.js';

function parseCud(scope: Scope, cud: unknown, place: string): DocumentChange {
  if (!isJsonObject(cud) || !isJsonObject(cud.fields))
    throw badRequest(`${place} must have an object "fields"`, { code: 'required', field: `${place}.fields` });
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
    throw badRequest(`${place} needs ${ID}: a raw ID inside "fields" to create, or a stored ID beside it to update`, {
      code: 'required',
      field: `${place}.${ID}`,
    });
  }
  if (typeof fields[QNAME] !== 'string')
    throw badRequest(`${place}.fields needs ${QNAME}, the name of the table`, {
      code: 'required',
      field: `${place}.fields.${QNAME}`,
    });
  const name = fields[QNAME];
  try {
    return { kind: 'create', table: atField(QNAME, () => memberOf(scope, 'table', name, 400)), fields, label: place };
  } catch (error) {
    throw located(place, error);
  }
}

/** Reads the `cuds` of a `sys.CUD` call. */
export function parseCuds(scope: Scope, cuds: readonly unknown[]): DocumentChange[] {
  if (cuds.length === 0 || cuds.length > MAX_CHANGES) {
    throw badRequest(`"cuds" must have from 1 to ${MAX_CHANGES} entries, not ${cuds.length}`, {
      code: cuds.length === 0 ? 'required' : 'limit_exceeded',
      field: 'cuds',
    });
  }
  return cuds.map((cud, index) => parseCud(scope, cud, `cuds[${index}]`));
}
