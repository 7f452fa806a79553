/** What the names in a read stand for. */

import type { Field, Structure } from '../../model/app.js';
import { linkNamed } from '../../model/links.js';
import { tableOf } from '../../model/names.js';
import { ID } from '../../model/system-fields.js';
import { requireRead } from '../access/grants.js';
import type { Scope } from '../runtime/scope.js';

export const ID_ALIAS = 'id';

/** The field that a name stands for. `id` means `sys.ID` unless the structure has something of that name. */
export function fieldNamed(structure: Structure, name: string): Field | undefined {
  const isAlias = name === ID_ALIAS && !structure.fields.has(name) && !isLink(structure, name);
  return structure.fields.get(isAlias ? ID : name);
}

/** Whether a name is that of a container or a reverse ref. */
export function isLink(structure: Structure, name: string): boolean {
  return structure.containers.has(name) || linkNamed(structure, name) !== undefined;
}

export function hasMember(structure: Structure, name: string): boolean {
  return fieldNamed(structure, name) !== undefined || isLink(structure, name);
}

/** A reverse ref tells what the ref of its records holds, so that must be readable too. */
export function requireLinkRead(scope: Scope, structure: Structure, name: string): void {
  const link = linkNamed(structure, name);
  if (link) requireRead(scope, tableOf(scope.runtime.app, link.of), ...(link.container ? [] : [link.ref]));
}
