/** Which fields a structure stores, and who gives them their values. */
import type { Field, Structure } from './app.js';
import { isSystemField } from './system-fields.js';

const stored = new WeakMap<Structure, readonly Field[]>();

/** All its fields but the computed ones. */
export function storedFields(structure: Structure): readonly Field[] {
  let fields = stored.get(structure);
  if (!fields) {
    fields = [...structure.fields.values()].filter((field) => !field.computed);
    stored.set(structure, fields);
  }
  return fields;
}

/** Whether the server writes it, so that a caller may do so only under a grant that names it. */
export function isServerSet({ serverDefault, stampsUpdates }: Field): boolean {
  return serverDefault !== undefined || stampsUpdates === true;
}

const serverSet = new WeakMap<Structure, readonly Field[]>();

export function serverSetFields(structure: Structure): readonly Field[] {
  let fields = serverSet.get(structure);
  if (!fields) {
    fields = storedFields(structure).filter(isServerSet);
    serverSet.set(structure, fields);
  }
  return fields;
}

/** Whether a new record needs a value for it, and gets none from the schema. */
export function mustBeGiven(field: Field): boolean {
  return field.notNull === true && field.default === undefined && !field.serverDefault && !isSystemField(field.name);
}
