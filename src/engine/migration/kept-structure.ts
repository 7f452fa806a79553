import type { Field, Row, Table, ValueType, View } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { storedFields } from '../../model/stored-fields.js';
import { QNAME } from '../../model/system-fields.js';
import type { Relation } from '../../storage/relation.js';
import { WSID } from '../runtime/layout.js';
import { withDefaults } from '../values/events.js';
import { type Conversion, conversionOf } from './conversions.js';
import type { Mapping } from './mapping.js';
import { type StoredField, type StoredStructure, uniquesText } from './stored-schema.js';
import { typeText } from './value-types.js';

/** A stored table or view that lives on in the new schema. */
export interface KeptStructure {
  readonly old: StoredStructure;
  readonly oldRelation: Relation;
  readonly now: StoredStructure;
  readonly structure: Table | View;
  /** For each new field that has one, the stored field from which its values come. */
  readonly sources: ReadonlyMap<string, StoredField>;
  /** For each of those whose type changes, what becomes of its values. */
  readonly conversions: ReadonlyMap<string, Conversion>;
  /** Stored fields that have no place in the new schema, and that nobody asked to drop. */
  readonly lost: readonly StoredField[];
}

export function keptStructureOf(
  parts: Pick<KeptStructure, 'old' | 'oldRelation' | 'now' | 'structure'>,
  mapping: Mapping,
): KeptStructure {
  const { old, now, structure } = parts;
  const sources = new Map<string, StoredField>();
  const lost: StoredField[] = [];
  for (const field of old.fields) {
    const name = mapping.member(old.name, field.name);
    if (name === undefined || name === QNAME) continue;
    const rival = sources.get(name);
    if (rival)
      throw badRequest(`Both ${rival.name} and ${field.name} of ${old.name} would become ${name}; --drop one of them`);
    if (now.fields.some((stored) => stored.name === name)) sources.set(name, field);
    else lost.push(field);
  }
  const conversions = new Map<string, Conversion>();
  for (const [name, source] of sources) {
    const field = structure.fields.get(name) as Field;
    if (typeText(field) !== typeText(source))
      conversions.set(name, conversionOf(source, field, mapping.converted.get(`${old.name}.${source.name}`)));
  }
  return { ...parts, sources, conversions, lost };
}

export interface ConvertedField {
  readonly name: string;
  readonly source: ValueType & Pick<StoredField, 'name'>;
  readonly conversion: Conversion;
}

/** The fields whose stored values must not be taken over as they are. */
export function convertedFields({ conversions, sources }: KeptStructure): ConvertedField[] {
  return [...conversions].flatMap(([name, conversion]) =>
    conversion.keepsValues ? [] : { name, source: sources.get(name) as StoredField, conversion },
  );
}

/** A stored row under the new names and types, with the defaults of new `NOT NULL` fields. What does not convert is unset. */
export function convertRow({ structure, sources, conversions }: KeptStructure, stored: Row): Row {
  const row: Row = { [WSID]: stored[WSID] };
  for (const { name } of storedFields(structure)) {
    const [source, conversion] = [sources.get(name), conversions.get(name)];
    const value = source && stored[source.name];
    row[name] = conversion && value !== undefined ? conversion.convert(value) : value;
  }
  return withDefaults(structure, row);
}

/** Whether a field keeps its name and its way to compare, and every row its value of it. */
export function isUntouched({ structure, sources, conversions }: KeptStructure, name: string): boolean {
  const [source, field] = [sources.get(name), structure.fields.get(name) as Field];
  return (
    source?.name === name &&
    !conversions.has(name) &&
    source.notNull === field.notNull &&
    !source.nocase === !field.nocase
  );
}

/** Whether the claims on a table's uniques have to be made anew. */
export function reclaims(kept: KeptStructure): boolean {
  const { old, now } = kept;
  const isSame = old.name === now.name && uniquesText(old) === uniquesText(now);
  return (
    old.uniques.length + now.uniques.length > 0 &&
    !(isSame && now.uniques.flat().every((name) => isUntouched(kept, name)))
  );
}

/** Whether some rows get a value for a field that has become `NOT NULL` with a `DEFAULT`. */
export function fillsDefaults({ structure, sources }: KeptStructure): boolean {
  return [...structure.fields.values()].some(
    (field) => field.notNull && field.default !== undefined && !sources.get(field.name)?.notNull,
  );
}
