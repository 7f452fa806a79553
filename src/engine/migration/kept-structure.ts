import type { Field, Row, Table, View } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { isFloat } from '../../model/field-types/fields.js';
import { fieldTypes } from '../../model/field-types/table.js';
import { QNAME } from '../../model/system-fields.js';
import type { Relation } from '../../storage/relation.js';
import { convertsTo } from '../../storage/reshape.js';
import { WSID } from '../runtime/layout.js';
import { withDefaults } from '../values/events.js';
import type { Mapping } from './mapping.js';
import type { StoredField, StoredStructure } from './stored-schema.js';

/** A stored table or view that lives on in the new schema. */
export interface KeptStructure {
  readonly old: StoredStructure;
  readonly oldRelation: Relation;
  readonly now: StoredStructure;
  readonly structure: Table | View;
  /** For each new field that has one, the stored field from which its values come. */
  readonly sources: ReadonlyMap<string, StoredField>;
  /** Stored fields that have no place in the new schema, and that nobody asked to drop. */
  readonly lost: readonly StoredField[];
}

export function keptStructureOf(
  parts: Pick<KeptStructure, 'old' | 'oldRelation' | 'now' | 'structure'>,
  mapping: Mapping,
): KeptStructure {
  const { old, structure } = parts;
  const sources = new Map<string, StoredField>();
  const lost: StoredField[] = [];
  for (const field of old.fields) {
    const name = mapping.member(old.name, field.name);
    if (name === undefined || name === QNAME) continue;
    const rival = sources.get(name);
    if (rival)
      throw badRequest(`Both ${rival.name} and ${field.name} of ${old.name} would become ${name}; --drop one of them`);
    if (structure.fields.has(name)) sources.set(name, field);
    else lost.push(field);
  }
  return { ...parts, sources, lost };
}

export function keepsValues(from: StoredField, to: Field): boolean {
  return convertsTo(fieldTypes[from.type].column, fieldTypes[to.type].column);
}

/** A stored row under the new names, with the defaults of new `NOT NULL` fields. */
export function convertRow({ structure, sources }: KeptStructure, stored: Row): Row {
  const row: Row = { [WSID]: stored[WSID] };
  for (const { name, type } of structure.fields.values()) {
    const source = sources.get(name);
    const value = source && stored[source.name];
    row[name] = typeof value === 'bigint' && isFloat({ type }) ? Number(value) : value;
  }
  return withDefaults(structure, row);
}

/** Whether a field keeps its name, and every row its value of it. */
export function isUntouched({ structure, sources }: KeptStructure, name: string): boolean {
  const [source, field] = [sources.get(name), structure.fields.get(name) as Field];
  return source?.name === name && source.type === field.type && source.notNull === field.notNull;
}

/** Whether the claims on a table's uniques have to be made anew. */
export function reclaims(kept: KeptStructure): boolean {
  const { old, now } = kept;
  const isSame = old.name === now.name && JSON.stringify(old.uniques) === JSON.stringify(now.uniques);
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
