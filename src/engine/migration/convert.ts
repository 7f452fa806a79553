/** Converts the values of fields that get another type, in their tables and in the log. */
import type { QName, Row, Value } from '../../model/app.js';
import { type JsonObject, parseExact } from '../../model/json.js';
import { QNAME } from '../../model/system-fields.js';
import { encodeValue, storedValue } from '../../model/values.js';
import type { Column, Relation } from '../../storage/relation.js';
import type { Alteration, Renames } from '../../storage/store.js';
import type { Layout } from '../runtime/layout.js';
import { type EventBody, stringifyBody } from '../values/events.js';
import { type ConvertedField, convertedFields, type KeptStructure } from './kept-structure.js';
import { argumentType, objectsIn } from './logged-arguments.js';
import type { Migration } from './plan.js';
import { rewriteRows } from './rewrite.js';

/** Marks the column that has a field's old values for the length of a conversion. No name starts with it. */
const FORMER = '<';

/** The shape on the way to the new one, in which each converted field has its old column beside an empty new one. */
export function withFormerColumns(
  relations: readonly Relation[],
  renames: Renames,
  keptStructures: readonly KeptStructure[],
): { relations: Relation[]; renames: Renames } {
  const moved = new Map(renames);
  const former = new Map<QName, Column[]>();
  for (const kept of keptStructures) {
    const columns = convertedFields(kept).map(({ name, source }): Column => {
      moved.set(`${kept.now.name}/${name}`, '').set(`${kept.now.name}/${FORMER}${name}`, source.name);
      return {
        ...(kept.oldRelation.columns.find((column) => column.name === source.name) as Column),
        name: FORMER + name,
      };
    });
    if (columns.length > 0) former.set(kept.now.name, columns);
  }
  const widened = (relation: Relation): Relation => {
    const columns = former.get(relation.name);
    return columns ? { ...relation, columns: [...relation.columns, ...columns] } : relation;
  };
  return { relations: relations.map(widened), renames: moved };
}

/** `relations` are those of `withFormerColumns`. */
export async function convertTables(
  alteration: Alteration,
  relations: readonly Relation[],
  keptStructures: readonly KeptStructure[],
): Promise<void> {
  for (const kept of keptStructures) {
    const fields = convertedFields(kept);
    if (fields.length === 0) continue;
    await rewriteRows(alteration, relations.find(({ name }) => name === kept.now.name) as Relation, (row) => {
      const values = fields
        .filter(({ name }) => row[FORMER + name] !== undefined)
        .map(({ name, conversion }) => [name, conversion.convert(row[FORMER + name] as Value)]);
      return values.length === 0 ? row : ({ ...row, ...Object.fromEntries(values) } as Row);
    });
  }
}

/** The log has the new names by now. An earlier value that does not convert is unset there, so that it is not misread. */
export async function convertLog(alteration: Alteration, layout: Layout, migration: Migration): Promise<void> {
  const fieldsOf = new Map<QName, ConvertedField[]>();
  const add = (owner: QName, field: ConvertedField): unknown =>
    fieldsOf.set(owner, [...(fieldsOf.get(owner) ?? []), field]);
  for (const kept of migration.keptStructures.filter(({ structure }) => structure.kind === 'table')) {
    for (const field of convertedFields(kept)) add(kept.now.name, field);
  }
  for (const { old, now, conversion } of migration.changedArguments) {
    if (!conversion.keepsValues)
      add(now[0], { name: now[1], source: { name: old[1], ...argumentType(old) }, conversion });
  }
  const owners = [...fieldsOf.keys()];
  if (owners.length === 0) return;

  function convertObject(json: JsonObject, owner = json[QNAME]): void {
    for (const { name, source, conversion } of fieldsOf.get(owner as QName) ?? []) {
      if (!Object.hasOwn(json, name)) continue;
      const old = storedValue(source, json[name]);
      const value = old === undefined ? undefined : conversion.convert(old);
      json[name] = value === undefined ? null : encodeValue(value);
    }
  }

  await rewriteRows(alteration, layout.events, (event) => {
    if (!owners.some((owner) => event.body.includes(owner))) return event;
    const body = parseExact(event.body) as EventBody;
    if (body.args && !body.untyped) for (const json of objectsIn(body.args)) convertObject(json);
    for (const { record, replaced } of body.changes) {
      convertObject(record);
      if (replaced) convertObject(replaced, record[QNAME]);
    }
    const text = stringifyBody(body);
    return text === event.body ? event : { ...event, body: text };
  });
}
