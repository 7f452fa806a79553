/** Records and objects with their containers: from JSON, and back to it. */
import type { App, Container, Field, Row, Structure, Tree, Value } from '../../model/app.js';
import { badRequest, type VerandaError } from '../../model/error.js';
import { isReference } from '../../model/field-types/fields.js';
import { isJsonObject, type JsonObject, MAX_JSON_DEPTH } from '../../model/json.js';
import { structureOf } from '../../model/names.js';
import { CONTAINER, isSystemField, QNAME } from '../../model/system-fields.js';
import { decodeField, encodeValue } from '../../model/values.js';
import { VERSION, WSID } from '../runtime/layout.js';
import { about } from './faults.js';
import { placeOf, unknownField } from './refusals.js';

/** What depends on who wrote the input. */
export interface InputRules {
  /** Sees the names of the ordinary fields that an object gives values for. */
  readonly authorize?: (structure: Structure, fields: readonly string[], place: string) => void;
  /** Whether a field may be suggested for a misspelt name. */
  readonly mayName?: (structure: Structure, field: string) => boolean;
  /** Turns what was sent for a `VERIFIABLE` field into the value. Without it, the value is taken as it is. */
  readonly verify?: (structure: Structure, field: Field, input: unknown, place: string) => unknown;
  /** Whether a table's containers are held to their most rows. A type's always are. */
  readonly bounded?: boolean;
  /** The status for a name that does not exist; 400 by default. */
  readonly unknownNameStatus?: number;
}

export function unknownMember(structure: Structure, name: string, place: string, rules: InputRules): VerandaError {
  const mayName = (known: string): boolean => rules.mayName?.(structure, known) ?? true;
  return unknownField(structure, name, place, { status: rules.unknownNameStatus, parent: place, mayName });
}

/** Reads the value of one field. `sys.QName` may only repeat the structure's name. */
export function decodeMember(
  structure: Structure,
  field: Field,
  input: unknown,
  parent: string,
  rules: InputRules,
): Value | undefined {
  const place = placeOf(parent, field.name);
  const isToken = field.verifiable && rules.verify && input !== null && input !== '';
  try {
    const value = decodeField(field, isToken ? rules.verify(structure, field, input, place) : input, place);
    if (field.name !== QNAME || value === undefined || value === structure.name) return value;
    throw badRequest(`${place} must be ${structure.name}`, { code: 'invalid_value', field: place });
  } catch (error) {
    throw about(error, structure, undefined, [field.name]);
  }
}

/** Refuses a row that lacks a `NOT NULL` value. A ref of 0 counts as lacking. */
export function requireValues(fields: Iterable<Field>, row: Tree, place: string, structure?: Structure): void {
  for (const field of fields) {
    if (!field.notNull) continue;
    const value = row[field.name];
    if (value !== undefined && !(value === 0 && isReference(field))) continue;
    const here = placeOf(place, field.name);
    const cause = value === 0 ? '; a reference of 0 is none' : '';
    const error = badRequest(`${here} is NOT NULL and needs a value${cause}`, { code: 'required', field: here });
    throw structure ? about(error, structure, row, [field.name]) : error;
  }
}

function itemsOf(
  structure: Structure,
  container: Container,
  input: unknown,
  place: string,
  bounded = false,
): unknown[] {
  const isType = structure.kind === 'type';
  const items = isType && isJsonObject(input) ? [input] : (input ?? []);
  if (!Array.isArray(items))
    throw badRequest(`${place} is a container and must be an array`, { code: 'invalid_value', field: place });
  if ((isType || bounded) && (items.length < container.min || items.length > container.max)) {
    const code = items.length < container.min ? 'required' : 'limit_exceeded';
    throw badRequest(`${place} must have from ${container.min} to ${container.max} items, not ${items.length}`, {
      code,
      field: place,
    });
  }
  return items;
}

/** Reads a new record or object: checks names, types, lengths and `NOT NULL`, and applies defaults. */
export function decodeTree(
  app: App,
  structure: Structure,
  input: unknown,
  place: string,
  rules: InputRules,
  depth = 0,
): Tree {
  if (!isJsonObject(input))
    throw badRequest(`${place || 'The body'} must be an object with the fields of ${structure.name}`, {
      code: 'invalid_value',
      field: place || undefined,
    });
  if (depth > MAX_JSON_DEPTH)
    throw badRequest(`${structure.name} nests deeper than ${MAX_JSON_DEPTH} levels`, { code: 'limit_exceeded' });
  const sent: string[] = [];
  for (const name of Object.keys(input)) {
    if (structure.fields.has(name)) {
      if (input[name] !== null && input[name] !== undefined) sent.push(name);
    } else if (!structure.containers.has(name) && !(name === CONTAINER && structure.kind === 'type')) {
      throw unknownMember(structure, name, place, rules);
    }
  }
  rules.authorize?.(
    structure,
    sent.filter((name) => !isSystemField(name)),
    place,
  );

  const tree: Tree = {};
  for (const field of structure.fields.values()) tree[field.name] = field.default;
  for (const name of sent)
    tree[name] = decodeMember(structure, structure.fields.get(name) as Field, input[name], place, rules);
  tree[QNAME] = structure.name;
  requireValues(structure.fields.values(), tree, place, structure);

  if (structure.containers.size === 0) return tree;
  // Containers keep the order of the input, which decides how their records are numbered.
  for (const name of new Set([...Object.keys(input), ...structure.containers.keys()])) {
    const container = structure.containers.get(name);
    if (!container) continue;
    const here = placeOf(place, name);
    const child = structureOf(app, container.of);
    const items = itemsOf(structure, container, Object.hasOwn(input, name) ? input[name] : [], here, rules.bounded);
    tree[name] = items.map((item, index) => decodeTree(app, child, item, `${here}[${index}]`, rules, depth + 1));
  }
  return tree;
}

/** Calls `visit` for a tree and everything in its containers, parents first. */
export function walkTree(tree: Tree, visit: (node: Tree) => void): void {
  visit(tree);
  for (const value of Object.values(tree)) {
    if (Array.isArray(value)) for (const child of value) walkTree(child, visit);
  }
}

function copyTree(tree: Tree, convert: (value: Value) => unknown, forExtension: boolean): JsonObject {
  const copy: JsonObject = {};
  for (const name in tree) {
    const value = tree[name];
    // Otherwise an unset field named `toString` would read as the inherited function.
    if (value === undefined && forExtension && name in copy) copy[name] = undefined;
    if (value === undefined || name === WSID || name === VERSION) continue;
    if (!Array.isArray(value)) copy[name] = convert(value);
    else if (forExtension || value.length > 0) {
      copy[name] = value.map((child) => copyTree(child, convert, forExtension));
    }
  }
  return copy;
}

/** The JSON form, without unset fields and empty containers. */
export function encodeTree(tree: Tree): JsonObject {
  return copyTree(tree, encodeValue, false);
}

/** A copy for an extension, without unset fields. What it does to the copy changes nothing. */
export function exportTree(tree: Tree): JsonObject {
  return copyTree(tree, (value) => (typeof value === 'object' ? Buffer.from(value) : value), true);
}

/** The fields of a tree, without its containers. */
export function rowOf(structure: Structure, tree: Tree): Row {
  const row: Row = {};
  for (const name of structure.fields.keys()) row[name] = tree[name] as Value | undefined;
  return row;
}
