import type { Field, Structure } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { fieldTypes } from '../../model/field-types/table.js';
import { isFollowable, targetsOf } from '../../model/links.js';
import { isSystemField, QNAME } from '../../model/system-fields.js';
import type { Operand } from '../../storage/select.js';
import { rowsFor } from '../access/gate/rows.js';
import { mayRead, requireRead } from '../access/grants.js';
import type { Scope } from '../runtime/scope.js';
import { unknownField } from '../values/refusals.js';
import { fieldNamed } from './names.js';
import type { Path } from './request.js';

/** How many tables one path may look into, when its refs have several targets. */
const MAX_LOOKUPS = 32;

export interface Resolved {
  readonly operand: Operand;
  /** The field at the end of the path. */
  readonly field: Field;
}

export function columnOf({ fields }: Structure, name: string): Operand {
  return { kind: 'column', name, type: fieldTypes[(fields.get(name) as Field).type].column };
}

function operandOf(structure: Structure, { name, type: typeName, notNull }: Field, unsetIsZero: boolean): Operand {
  const { column: type, zero } = fieldTypes[typeName];
  if (name === QNAME) return { kind: 'constant', value: structure.name, type };
  const column: Operand = { kind: 'column', name, type };
  return unsetIsZero && !notNull && !isSystemField(name) ? { kind: 'fallback', of: column, value: zero, type } : column;
}

/** Turns a path of `where` or `order` into what the store can compare, and checks the grants on its way. */
export function resolvePath(
  scope: Scope,
  root: Structure,
  path: Path,
  parameter: string,
  unsetIsZero = false,
): Resolved {
  let lookups = 0;

  function resolve(structure: Structure, step: number): Resolved {
    const name = path[step] as string;
    const field = fieldNamed(structure, name);
    if (structure.containers.has(name))
      throw badRequest(`${parameter} cannot use the container ${name} of ${structure.name}`);
    if (!field) throw unknownField(structure, name, parameter);
    requireRead(scope, structure, field.name);
    if (step === path.length - 1) return { field, operand: operandOf(structure, field, unsetIsZero) };
    if (!isFollowable(field))
      throw badRequest(`${parameter} cannot go through ${name} of ${structure.name}: it is not a ref`);

    const next = path[step + 1] as string;
    const targets = targetsOf(scope.type, structure, field);
    const having = targets.filter((table) => fieldNamed(table, next));
    // A ref to any table looks only into those that the caller may read.
    const readable = field.targets
      ? having
      : having.filter((table) => mayRead(scope, table, fieldNamed(table, next)?.name));
    const tables = [readable, having.slice(0, 1), targets.slice(0, 1)].find((list) => list.length > 0) ?? [];
    lookups += tables.length;
    if (lookups > MAX_LOOKUPS)
      throw badRequest(`${path.join('.')} in ${parameter} leads into more than ${MAX_LOOKUPS} tables`);

    const found = tables.map((table) => ({ table, ...resolve(table, step + 1) }));
    const [first] = found;
    if (!first) throw badRequest(`${name} of ${structure.name} leads to no table of this workspace`);
    if (found.some(({ operand }) => operand.type !== first.operand.type)) {
      throw badRequest(`${path.join('.')} in ${parameter} has different types in the tables that ${name} may lead to`);
    }
    const lookupTargets = found.map(({ table, operand }) => rowsFor(scope, table).lookup(operand));
    return {
      field: first.field,
      operand: { kind: 'lookup', ref: field.name, targets: lookupTargets, type: first.operand.type },
    };
  }

  return resolve(root, 0);
}
