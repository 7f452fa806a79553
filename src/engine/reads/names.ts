/** What the names in a read stand for. */
import type { Field, Structure } from '../../model/app.js';
import { ID } from '../../model/system-fields.js';

export const ID_ALIAS = 'id';

/** The field that a name stands for. `id` means `sys.ID` unless the structure has something of that name. */
export function fieldNamed(structure: Structure, name: string): Field | undefined {
  const isAlias = name === ID_ALIAS && !structure.fields.has(name) && !structure.containers.has(name);
  return structure.fields.get(isAlias ? ID : name);
}
