/** Turns the paths of a read into what the store can compare, and checks the grants on their way. */
import type { Field, Structure, Table } from '../../model/app.js';
import { badRequest, type VerandaError } from '../../model/error.js';
import { isComparable, isReference } from '../../model/field-types/fields.js';
import { fieldTypes } from '../../model/field-types/table.js';
import { isFollowable, linkNamed, targetsOf } from '../../model/links.js';
import { tableOf } from '../../model/names.js';
import { isSystemField } from '../../model/system-fields.js';
import { type Condition, type Operand, onlyWhen } from '../../storage/select.js';
import { rowsFor, STORED_ONLY } from '../access/gate/rows.js';
import { fieldCondition, formulasFor } from '../access/gate/sight.js';
import { mayRead, requireRead } from '../access/grants.js';
import type { Scope } from '../runtime/scope.js';
import { atField, unknownField } from '../values/refusals.js';
import { fieldNamed, hasMember, isLink, requireLinkRead } from './names.js';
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

export interface PathOptions {
  readonly unsetIsZero?: boolean | undefined;
  /** Gives a `NOCASE` field as it was written, and not as it is compared. */
  readonly asWritten?: boolean;
}

const refusal = (message: string, code = 'invalid_filter'): VerandaError => badRequest(message, { code });

export function columnOf({ fields }: Structure, name: string): Operand {
  return { kind: 'column', name, type: fieldTypes[(fields.get(name) as Field).type].column };
}

/** Writes store empty text and bytes as unset, except in a view's key, and keep a reference of 0 as it is. */
function emptinessOf(
  structure: Structure,
  field: Field,
  isZeroed: boolean,
  mayBeHidden: boolean,
): Emptiness | undefined {
  const { zero: value, zeroIsEmpty } = fieldTypes[field.type];
  if (!zeroIsEmpty) return undefined;
  const isKey =
    structure.kind === 'view' && [...structure.partitionKey, ...structure.clusteringColumns].includes(field.name);
  if (isKey || isZeroed) return { value, heldAs: mayBeHidden && !isZeroed ? 'both' : 'value', isInRanges: true };
  const mayBeZero = !field.notNull && !isSystemField(field.name) && isReference(field);
  return { value, heldAs: mayBeZero || field.computed ? 'both' : 'unset', isInRanges: false };
}

/** The end of a path is also unset where a ref on its way leads nowhere. */
function emptinessThroughRef(ends: readonly Resolved[]): Emptiness | undefined {
  if (ends.some(({ empty }) => !empty)) return undefined;
  const zero = ends.find(({ empty }) => empty?.heldAs !== 'unset')?.empty;
  return zero ? { ...zero, heldAs: 'both' } : ends[0]?.empty;
}

function readableField(scope: Scope, structure: Structure, name: string, parameter: string): Field {
  if (isLink(structure, name)) {
    const what = structure.containers.has(name) ? 'container' : 'reverse ref';
    const hint = parameter === 'where' && structure.kind === 'table' ? '; give it $some or $none' : '';
    throw refusal(`${parameter} cannot use the ${what} ${name} of ${structure.name}${hint}`);
  }
  const field = fieldNamed(structure, name);
  if (!field) throw unknownField(structure, name, parameter, { mayName: (known) => mayRead(scope, structure, known) });
  requireRead(scope, structure, field.name);
  return field;
}

/** Follows the refs of a path, and has `end` resolve its last name in each table that they may lead to. */
function follow(
  scope: Scope,
  root: Structure,
  path: Path,
  parameter: string,
  end: (structure: Structure, name: string) => Resolved,
): Resolved {
  let lookups = 0;
  function resolve(structure: Structure, step: number): Resolved {
    const name = path[step] as string;
    if (step === path.length - 1) return end(structure, name);
    const field = readableField(scope, structure, name, parameter);
    if (!isFollowable(field))
      throw refusal(
        `${parameter} cannot go through ${name} of ${structure.name}: ${field.type === 'json' ? 'no filter looks inside json' : 'it is not a ref'}`,
      );

    const next = path[step + 1] as string;
    const targets = targetsOf(scope.type, structure, field);
    const withField = targets.filter((table) => fieldNamed(table, next));
    const having = withField.length > 0 ? withField : targets.filter((table) => isLink(table, next));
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
    const kindOf = ({ operand, field: last }: Resolved): string =>
      `${operand.type} ${last.nocase} ${isComparable(last) || last.item?.type}`;
    if (found.some((other) => kindOf(other) !== kindOf(first))) {
      throw refusal(`${path.join('.')} in ${parameter} has different types in the tables that ${name} may lead to`);
    }
    const lookupTargets = found.map(({ table, operand }) => rowsFor(scope, table, STORED_ONLY).lookup(operand));
    const lookup: Operand = { kind: 'lookup', ref: field.name, targets: lookupTargets, type: first.operand.type };
    const operand = onlyWhen(fieldCondition(scope, structure, field.name), lookup);
    return { field: first.field, empty: emptinessThroughRef(found), operand };
  }
  return atField(path.join('.'), () => resolve(root, 0));
}

/** The field at the end of a path. It is unset in the rows that do not show it, or a ref on its way. */
export function resolvePath(
  scope: Scope,
  root: Structure,
  path: Path,
  parameter: string,
  { unsetIsZero, asWritten }: PathOptions = {},
): Resolved {
  return follow(scope, root, path, parameter, (structure, name) => {
    const field = readableField(scope, structure, name, parameter);
    const when = fieldCondition(scope, structure, field.name);
    const isPlain = !field.computed && !field.nocase && !isSystemField(field.name);
    const of = onlyWhen(
      when,
      isPlain ? columnOf(structure, field.name) : formulasFor(scope).field(structure, field, !asWritten),
    );
    const isZeroed = unsetIsZero === true && (when !== undefined || !field.notNull) && !isSystemField(field.name);
    const operand: Operand = isZeroed
      ? { kind: 'fallback', of, value: fieldTypes[field.type].zero, type: of.type }
      : of;
    return { field, operand, empty: emptinessOf(structure, field, isZeroed, when !== undefined) };
  });
}

/** True where the container or reverse ref at the end of a path has a record that the caller sees and `plan` admits. */
export function resolveAny(scope: Scope, root: Structure, path: Path, plan: (table: Table) => Condition): Operand {
  return follow(scope, root, path, 'where', (structure, name) => {
    const link = linkNamed(structure, name);
    if (!link) {
      if (!hasMember(structure, name)) readableField(scope, structure, name, 'where');
      throw refusal(
        `$some and $none need a container or reverse ref of a table, which ${name} of ${structure.name} is not`,
      );
    }
    const table = tableOf(scope.runtime.app, link.of);
    requireLinkRead(scope, structure, name);
    const operand = rowsFor(scope, table, STORED_ONLY).any(link, plan(table));
    return { operand, field: { name, type: 'bool' }, empty: undefined };
  }).operand;
}
