/** What the store remembers of an app's schema: all that decides whether stored data is valid. */
import type { App, Field, Job, Projector, QName, Table, ValueType, View } from '../../model/app.js';
import { VerandaError } from '../../model/error.js';
import { type FieldTypeName, fieldTypes } from '../../model/field-types/table.js';
import { FIRST_SINGLETON_ID, LAST_SINGLETON_ID } from '../../model/ids.js';
import { allOf, concreteTables } from '../../model/names.js';
import { storedFields } from '../../model/stored-fields.js';
import type { Code } from '../runtime/code.js';
import { checksMetIfUnset } from './unset-checks.js';
import { scalarOf } from './value-types.js';

export type StoredField = ValueType &
  Pick<Field, 'name' | 'notNull' | 'targets' | 'nocase' | 'serverDefault' | 'stampsUpdates' | 'onDelete'>;

/** What a structure does not use is left out, so that a new feature changes no schema that is stored without it. */
export interface StoredStructure {
  readonly name: QName;
  /** How its rows are addressed. Rows cannot move from one form to another. */
  readonly form: string;
  readonly fields: readonly StoredField[];
  /** Pairs of a container's name and its table. */
  readonly containers: readonly (readonly [string, QName])[];
  readonly uniques: readonly (readonly string[])[];
  readonly checks: readonly string[];
  /** Pairs of a check and its fields, where a row that has none of them meets it. Earlier releases did not record it. */
  readonly metIfUnset?: readonly (readonly [string, readonly string[]])[];
  /** A view's key fields; empty for a table. */
  readonly key: readonly string[];
  /** The descriptors of the workspace types that have it. */
  readonly homes: readonly QName[];
  readonly singletonId?: number | undefined;
  /** The positions in `uniques` of those with `NULLS DISTINCT`. */
  readonly nullsDistinct?: readonly number[] | undefined;
  readonly search?: Table['search'];
  readonly triggers?: Table['triggers'];
}

/** A field, of numbers or a list of them, of a `TYPE` that is, or is part of, the argument of a command. */
export type ArgumentField = readonly [owner: QName, name: string, type: FieldTypeName, form?: 'list'];

export interface StoredSchema {
  readonly appWorkspaces: number;
  readonly descriptors: readonly QName[];
  readonly structures: readonly StoredStructure[];
  /** Earlier releases did not record them. */
  readonly argumentFields?: readonly ArgumentField[];
  /** The sync projectors that have code, and so have seen every event. */
  readonly liveProjectors: readonly QName[];
  /** The others, whose progress is in `positions`. */
  readonly otherProjectors: readonly QName[];
  /** Those of the others for which commands leave `pending` rows. */
  readonly asyncProjectors: readonly QName[];
  /** The tables, commands and types that set each projector off. Earlier releases did not record them. */
  readonly triggers?: Readonly<Record<QName, readonly QName[]>>;
  /** Those that are no longer declared. What they wrote may still be in a view. */
  readonly formerProjectors?: readonly QName[] | undefined;
}

/** Equal for structures whose uniques are. */
export function uniquesText({ uniques, nullsDistinct }: StoredStructure): string {
  return JSON.stringify([uniques, nullsDistinct]);
}

export function projectorsOf({ liveProjectors, otherProjectors }: StoredSchema): QName[] {
  return [...liveProjectors, ...otherProjectors];
}

export function viewsWrittenBy({ intents }: Projector | Job): QName[] {
  return intents.filter(({ storage }) => storage === 'sys.View').flatMap(({ entities }) => entities);
}

function argumentFieldsOf({ declarations }: App): ArgumentField[] {
  const names = new Set(allOf(declarations, 'command').flatMap(({ param }) => param ?? []));
  const found: ArgumentField[] = [];
  for (const owner of names) {
    const structure = declarations.get(owner);
    if (structure?.kind !== 'type') continue;
    for (const { of } of structure.containers.values()) names.add(of);
    for (const field of structure.fields.values()) {
      const { type } = scalarOf(field);
      if (fieldTypes[type].comparesAs !== 'a number') continue;
      found.push(field.item ? [owner, field.name, type, 'list'] : [owner, field.name, type]);
    }
  }
  return found.sort();
}

function triggersOf({ triggers }: Projector): QName[] {
  const names = triggers.flatMap((trigger) => [
    ...(trigger.kind === 'execute' ? trigger.commands : trigger.kind === 'param' ? trigger.types : trigger.tables),
  ]);
  return [...new Set(names)].sort();
}

function tablesAndViews(app: App): (Table | View)[] {
  const all = [...concreteTables(app.declarations), ...allOf(app.declarations, 'view')];
  return all.sort((left, right) => (left.name < right.name ? -1 : 1));
}

function formOf(structure: Table | View): string {
  if (structure.kind === 'view') return 'view';
  const form = structure.singleton ? 'singleton' : structure.nested ? 'nested table' : 'document';
  return structure.family === 'O' ? `immutable ${form}` : form;
}

/** The order of an `ENUM`'s values means nothing to the store. */
function storedType({ type, maxLength, pattern, values }: ValueType): ValueType {
  return { type, maxLength, pattern, values: values?.toSorted() };
}

function storedFieldOf(field: Field): StoredField {
  const { name, type, notNull, maxLength, pattern, targets, values, item, serverDefault, onDelete } = field;
  return {
    name,
    type,
    notNull,
    maxLength,
    pattern,
    targets,
    values: values?.toSorted(),
    item: item && storedType(item),
    nocase: field.nocase || undefined,
    serverDefault,
    stampsUpdates: field.stampsUpdates || undefined,
    onDelete,
  };
}

function tableFeatures({ uniques, search, triggers }: Table): Partial<StoredStructure> {
  const distinct = uniques.flatMap(({ nullsDistinct }, position) => (nullsDistinct ? position : []));
  return {
    nullsDistinct: distinct.length > 0 ? distinct : undefined,
    search: search?.length ? search : undefined,
    triggers: triggers?.INSERT.length || triggers?.UPDATE.length ? triggers : undefined,
  };
}

/** A singleton keeps the ID that it has; a new one gets the lowest that is free. */
function singletonIds(app: App, kept: ReadonlyMap<QName, number>): Map<QName, number> {
  const singletons = concreteTables(app.declarations).filter((table) => table.singleton);
  const ids = new Map(singletons.flatMap(({ name }) => (kept.has(name) ? [[name, kept.get(name) as number]] : [])));
  const taken = new Set(ids.values());
  let free = FIRST_SINGLETON_ID;
  for (const { name } of singletons.filter((table) => !ids.has(table.name))) {
    while (taken.has(free)) free++;
    if (free > LAST_SINGLETON_ID) throw new VerandaError(400, `No singleton ID is left for ${name}`);
    ids.set(name, free++);
  }
  return ids;
}

/** `earlier` is the schema that the store has now, with the way from its names to the new ones. */
export function storedSchemaOf(
  app: App,
  code: Code,
  earlier?: { readonly stored: StoredSchema; readonly nameOf: (name: QName) => QName | undefined },
): StoredSchema {
  const ids = singletonIds(app, earlier ? singletonIdsOf(earlier.stored, earlier.nameOf) : new Map());
  const former = [
    ...(earlier?.stored.formerProjectors ?? []),
    ...(earlier ? projectorsOf(earlier.stored).flatMap((name) => earlier.nameOf(name) ?? []) : []),
  ].filter((name) => app.declarations.get(name)?.kind !== 'projector');
  const types = [...app.workspaces.values()].filter((type) => type.descriptor);
  const descriptorsOf = (some: typeof types): QName[] => some.map((type) => type.descriptor as QName).sort();
  const projectors = allOf(app.declarations, 'projector').sort((left, right) => (left.name < right.name ? -1 : 1));
  const live = projectors.filter(({ sync, name }) => sync && code.projectors[name]).map(({ name }) => name);
  return {
    appWorkspaces: app.appWorkspaces,
    descriptors: descriptorsOf(types),
    structures: tablesAndViews(app).map((structure) => ({
      name: structure.name,
      form: formOf(structure),
      fields: storedFields(structure).map(storedFieldOf),
      containers: [...structure.containers.values()].map(({ name, of }) => [name, of]),
      uniques: structure.kind === 'table' ? structure.uniques.map((unique) => unique.fields) : [],
      checks: structure.checks.map((check) => check.text),
      metIfUnset: checksMetIfUnset(structure),
      key: structure.kind === 'view' ? [...structure.partitionKey, ...structure.clusteringColumns] : [],
      homes: descriptorsOf(types.filter((type) => type.members.has(structure.name))),
      singletonId: ids.get(structure.name),
      ...(structure.kind === 'table' && tableFeatures(structure)),
    })),
    argumentFields: argumentFieldsOf(app),
    liveProjectors: live.sort(),
    asyncProjectors: projectors.flatMap(({ sync, name }) => (sync ? [] : name)).sort(),
    otherProjectors: projectors
      .map(({ name }) => name)
      .filter((name) => !live.includes(name))
      .sort(),
    triggers: Object.fromEntries(projectors.map((projector) => [projector.name, triggersOf(projector)])),
    formerProjectors: former.length > 0 ? former.sort() : undefined,
  };
}

export function singletonIdsOf(
  record: StoredSchema,
  nameOf: (name: QName) => QName | undefined = (name) => name,
): Map<QName, number> {
  return new Map(
    record.structures.flatMap(({ name, singletonId }) => {
      const now = nameOf(name);
      return now && singletonId ? [[now, singletonId]] : [];
    }),
  );
}
