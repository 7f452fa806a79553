import type { Field, Structure } from '../../model/app.js';
import { badRequest, type VerandaError } from '../../model/error.js';
import { isReference } from '../../model/field-types/fields.js';
import { fieldTypes } from '../../model/field-types/table.js';
import { isFollowable, targetsOf } from '../../model/links.js';
import { isSystemField, QNAME } from '../../model/system-fields.js';
import type { Operand } from '../../storage/select.js';
import { rowsFor } from '../access/gate/rows.js';
import { mayRead, requireRead } from '../access/grants.js';
import type { Scope } from '../runtime/scope.js';
import { atField, unknownField } from '../values/refusals.js';
import { fieldNamed } from './names.js';
import type { Emptiness } from './operators.js';
import type { Path } from './request.js';

/** How many tables one path may look into, when its refs have several targets. */
const MAX_LOOKUPS = 32;

export interface Resolved {
  readonly operand: Operand;
  /** The field at the end of the path. */
  readonly field: Field;
  readonly empty: Emptiness | undefined;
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

/** Writes store empty text and bytes as unset, except in a view's key, and keep a reference of 0 as it is. */
function emptinessOf(structure: Structure, field: Field, unsetIsZero: boolean): Emptiness | undefined {
  const { zero: value, zeroIsEmpty } = fieldTypes[field.type];
  if (!zeroIsEmpty) return undefined;
  const isKey =
    structure.kind === 'view' && [...structure.partitionKey, ...structure.clusteringColumns].includes(field.name);
  const isOptional = !field.notNull && !isSystemField(field.name);
  if (isKey || (isOptional && unsetIsZero)) return { value, heldAs: 'value', isInRanges: true };
  return { value, heldAs: isOptional && isReference(field) ? 'both' : 'unset', isInRanges: false };
}

/** The end of a path is also unset where a ref on its way leads nowhere. */
function emptinessThroughRef(ends: readonly Resolved[]): Emptiness | undefined {
  if (ends.some(({ empty }) => !empty)) return undefined;
  const zero = ends.find(({ empty }) => empty?.heldAs !== 'unset')?.empty;
  return zero ? { ...zero, heldAs: 'both' } : ends[0]?.empty;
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
  const refusal = (message: string, code = 'invalid_filter'): VerandaError => badRequest(message, { code });

  function resolve(structure: Structure, step: number): Resolved {
    const name = path[step] as string;
    const field = fieldNamed(structure, name);
    if (structure.containers.has(name))
      throw refusal(`${parameter} cannot use the container ${name} of ${structure.name}`);
    if (!field)
      throw unknownField(structure, name, parameter, { mayName: (known) => mayRead(scope, structure, known) });
    requireRead(scope, structure, field.name);
    if (step === path.length - 1) {
      const empty = emptinessOf(structure, field, unsetIsZero);
      return { field, empty, operand: operandOf(structure, field, unsetIsZero) };
    }
    if (!isFollowable(field))
      throw refusal(`${parameter} cannot go through ${name} of ${structure.name}: it is not a ref`);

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
      throw refusal(`${path.join('.')} in ${parameter} leads into more than ${MAX_LOOKUPS} tables`, 'limit_exceeded');

    const found = tables.map((table) => ({ table, ...resolve(table, step + 1) }));
    const [first] = found;
    if (!first) throw refusal(`${name} of ${structure.name} leads to no table of this workspace`);
    if (found.some(({ operand }) => operand.type !== first.operand.type)) {
      throw refusal(`${path.join('.')} in ${parameter} has different types in the tables that ${name} may lead to`);
    }
    const lookupTargets = found.map(({ table, operand }) => rowsFor(scope, table).lookup(operand));
    return {
      field: first.field,
      empty: emptinessThroughRef(found),
      operand: { kind: 'lookup', ref: field.name, targets: lookupTargets, type: first.operand.type },
    };
  }

  return atField(path.join('.'), () => resolve(root, 0));
}
