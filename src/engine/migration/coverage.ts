/** Says whether a node can work with a store that has another schema than its own. */
import type { QName } from '../../model/app.js';
import { allowedTargets } from '../../model/field-types/fields.js';
import type { Relation } from '../../storage/relation.js';
import type { StoredApp } from '../../storage/store.js';
import { argumentChanges } from './logged-arguments.js';
import {
  projectorsOf,
  type StoredField,
  type StoredSchema,
  type StoredStructure,
  uniquesText,
} from './stored-schema.js';
import { isShorter, scalarOf, typeText, valuesBeyond } from './value-types.js';

/** One version of an app, as the store sees it. */
export interface Shape {
  readonly relations: readonly Relation[];
  readonly schema: StoredSchema;
}

export function shapeOf({ relations, schema }: StoredApp): Shape {
  return { relations, schema: JSON.parse(schema) as StoredSchema };
}

export function byName<T extends { readonly name: string }>(items: readonly T[]): Map<string, T> {
  return new Map(items.map((item) => [item.name, item]));
}

export function includesAll(all: readonly unknown[], some: readonly unknown[]): boolean {
  const known = new Set(all.map((item) => JSON.stringify(item)));
  return some.every((item) => known.has(JSON.stringify(item)));
}

/** What every node that writes a field must agree on. */
function rulesOf(field: StoredField): string {
  const { notNull, nocase, serverDefault, stampsUpdates, onDelete } = field;
  return JSON.stringify([
    typeText(field),
    scalarOf(field).pattern,
    notNull,
    nocase,
    serverDefault,
    stampsUpdates,
    onDelete,
  ]);
}

function coversField(full: StoredField | undefined, own: StoredField): boolean {
  if (!full || rulesOf(full) !== rulesOf(own)) return false;
  const [allowed, used] = [allowedTargets(full), allowedTargets(own)];
  const allowsTargets = !allowed || (used !== undefined && includesAll(allowed, used));
  return allowsTargets && !isShorter(full, own) && valuesBeyond(own, full).length === 0;
}

/** Whether a node may write records without knowing that they have this field. */
const canBeIgnored = ({ notNull, serverDefault, stampsUpdates, onDelete }: StoredField): boolean =>
  !(notNull || serverDefault || stampsUpdates || onDelete);

function coversStructure(full: StoredStructure | undefined, own: StoredStructure): boolean {
  if (full?.form !== own.form || full.singletonId !== own.singletonId) return false;
  const [fullFields, ownFields] = [byName(full.fields), byName(own.fields)];
  const isMet = (check: string): boolean =>
    own.checks.includes(check) ||
    (full.metIfUnset?.some(([text, fields]) => text === check && !fields.some((name) => ownFields.has(name))) ?? false);
  return (
    own.fields.every((field) => coversField(fullFields.get(field.name), field)) &&
    full.fields.every((field) => canBeIgnored(field) || ownFields.has(field.name)) &&
    includesAll(full.checks, own.checks) &&
    full.checks.every(isMet) &&
    uniquesText(full) === uniquesText(own) &&
    JSON.stringify([full.search, full.triggers]) === JSON.stringify([own.search, own.triggers]) &&
    includesAll(full.containers, own.containers) &&
    includesAll(full.homes, own.homes)
  );
}

/** Whether a table that `own` lacks has an `ON DELETE` which a deactivation under `own` would have to carry out. */
function missesDeleteActions(full: StoredSchema, own: StoredSchema): boolean {
  const known = byName(own.structures);
  return full.structures
    .filter(({ name }) => !known.has(name))
    .flatMap(({ fields }) => fields)
    .some((field) => field.onDelete && (allowedTargets(field)?.some((table) => known.has(table)) ?? true));
}

function coversRelation(full: Relation | undefined, own: Relation): boolean {
  const columns = byName(full?.columns ?? []);
  return full?.key.join() === own.key.join() && own.columns.every(({ name, type }) => columns.get(name)?.type === type);
}

/**
 * Whether `full` has all that `own` has, and nothing that a write under `own` would get wrong. `declares` says which
 * tables, commands and types `own` knows: a sync projector that it lacks must not be triggered by any of them.
 */
export function covers(full: Shape, own: Shape, declares: (name: QName) => boolean): boolean {
  const [relations, structures] = [byName(full.relations), byName(full.schema.structures)];
  const isKeptCurrent = (projector: QName): boolean =>
    own.schema.liveProjectors.includes(projector) || full.schema.triggers?.[projector]?.some(declares) === false;
  return (
    full.schema.appWorkspaces === own.schema.appWorkspaces &&
    includesAll(full.schema.descriptors, own.schema.descriptors) &&
    own.relations.every((relation) => coversRelation(relations.get(relation.name), relation)) &&
    own.schema.structures.every((structure) => coversStructure(structures.get(structure.name), structure)) &&
    !missesDeleteActions(full.schema, own.schema) &&
    argumentChanges(own.schema.argumentFields, full.schema.argumentFields).length === 0 &&
    argumentChanges(full.schema.argumentFields, own.schema.argumentFields).length === 0 &&
    includesAll(full.schema.liveProjectors, own.schema.liveProjectors) &&
    includesAll(full.schema.otherProjectors, own.schema.otherProjectors) &&
    includesAll(full.schema.asyncProjectors, own.schema.asyncProjectors) &&
    full.schema.liveProjectors.every(isKeptCurrent)
  );
}

export function hasIndexesOf(full: Shape, own: Shape): boolean {
  const relations = byName(full.relations);
  return own.relations.every(({ name, indexes }) => includesAll(relations.get(name)?.indexes ?? [], indexes));
}

/** Whether going from `stored` to `wanted` removes or restricts nothing. */
export function onlyAdds(wanted: Shape, stored: Shape): boolean {
  return covers(wanted, stored, () => false) && hasIndexesOf(wanted, stored);
}

/** Nodes of the first release announce nothing, and run projectors under other locks. So they must stop. */
export function isOfFirstRelease({ schema }: Shape): boolean {
  return schema.triggers === undefined;
}

/** Whether the change is right whatever other nodes write meanwhile. A new projector must find the log at rest. */
export function fitsBesideWriters(wanted: Shape, stored: Shape): boolean {
  return (
    !isOfFirstRelease(stored) &&
    covers(wanted, stored, () => true) &&
    includesAll(projectorsOf(stored.schema), projectorsOf(wanted.schema))
  );
}
