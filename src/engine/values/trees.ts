/** Records and objects with their containers: from JSON, and back to it. */

import type { App, Container, Field, QName, Row, Structure, Tree, Value } from '../../model/app.js';
import { badRequest, type VerandaError } from '../../model/error.js';
import { fieldTypes } from '../../model/field-types/table.js';
import { exactMember, isJsonObject, type JsonObject, MAX_JSON_DEPTH } from '../../model/json.js';
import { linkNamed } from '../../model/links.js';
import { structureOf } from '../../model/names.js';
import { storedFields } from '../../model/stored-fields.js';
import { CONTAINER, isSystemField, QNAME } from '../../model/system-fields.js';
import { decodeField, encodeAs, encodeValue, exportAs } from '../../model/values.js';
import { VERSION, WSID } from '../runtime/layout.js';
import { about } from './faults.js';
import { placeOf, unknownField } from './refusals.js';
import { type Occasion, serverValue } from './server-values.js';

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
  /** Gives the server's defaults. Without it they are left to whoever stores the record, as is their `NOT NULL`. */
  readonly occasion?: Occasion;
  /** Set for what a function returns. It is not stored, so no trigger fills it, and it may have computed fields. */
  readonly isResult?: boolean;
  /** The status for a name that does not exist; 400 by default. */
  readonly unknownNameStatus?: number;
}

export function unknownMember(structure: Structure, name: string, place: string, rules: InputRules): VerandaError {
  const reverse = linkNamed(structure, name);
  if (reverse) {
    const message = `${name} is a reverse ref and cannot be written. Write ${reverse.ref} of ${reverse.of} instead`;
    return badRequest(message, { code: 'immutable_field', field: placeOf(place, name) });
  }
  const mayName = (known: string): boolean => rules.mayName?.(structure, known) ?? true;
  return unknownField(structure, name, place, { status: rules.unknownNameStatus, parent: place, mayName });
}

/** Nobody writes a computed field. That is said before any grant is looked at, since none could allow it. */
export function refuseComputed(structure: Structure, name: string, parent: string, rules: InputRules): void {
  if (!structure.fields.get(name)?.computed || rules.isResult) return;
  const place = placeOf(parent, name);
  throw badRequest(`${place} is computed and cannot be written`, { code: 'immutable_field', field: place });
}

/** What an object has for a field. Only a `json` field takes a number just as it was written. */
export function inputFor(field: Field, object: JsonObject): unknown {
  return field.type === 'json' ? exactMember(object, field.name) : object[field.name];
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

/** Refuses a row that lacks a `NOT NULL` value. A ref or user of 0 counts as lacking. */
export function requireValues(fields: Iterable<Field>, row: Tree, place: string, structure?: Structure): void {
  for (const field of fields) {
    if (!field.notNull) continue;
    const value = row[field.name];
    if (value !== undefined && !(value === 0 && fieldTypes[field.type].zeroIsEmpty)) continue;
    const here = placeOf(place, field.name);
    const cause = value === 0 ? `; a ${field.type === 'user' ? 'user' : 'reference'} of 0 is none` : '';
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
  const items = isType && !container.isList && isJsonObject(input) ? [input] : (input ?? []);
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

/** The fields whose `NOT NULL` can be checked before the record is staged. */
function settledFields(structure: Structure, { occasion, isResult }: InputRules): readonly Field[] {
  const fields = storedFields(structure);
  if (structure.kind !== 'table' || isResult) return fields;
  if (structure.triggers?.INSERT.length) return [];
  return occasion ? fields : fields.filter((field) => !field.serverDefault);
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
      if (input[name] === null || input[name] === undefined) continue;
      refuseComputed(structure, name, place, rules);
      sent.push(name);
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
  for (const field of structure.fields.values()) {
    tree[field.name] = field.serverDefault && rules.occasion ? serverValue(field, rules.occasion) : field.default;
  }
  for (const name of sent) {
    const field = structure.fields.get(name) as Field;
    tree[name] = decodeMember(structure, field, inputFor(field, input), place, rules);
  }
  tree[QNAME] = structure.name;
  requireValues(settledFields(structure, rules), tree, place, structure);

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

/** The form in the log, without unset fields and empty containers. `json` values and lists are text there. */
export function encodeTree(tree: Tree): JsonObject {
  const copy: JsonObject = {};
  for (const name in tree) {
    const value = tree[name];
    if (value === undefined || name === WSID || name === VERSION) continue;
    if (!Array.isArray(value)) copy[name] = encodeValue(value);
    else if (value.length > 0) copy[name] = value.map(encodeTree);
  }
  return copy;
}

/** An old argument may be of a type that is no longer declared. */
function structureNamed(app: App, name: unknown): Structure | undefined {
  const declaration = app.declarations.get(name as QName);
  return declaration && 'fields' in declaration ? declaration : undefined;
}

function copyTree(app: App, tree: Tree, structure: Structure | undefined, forExtension: boolean): JsonObject {
  const copy: JsonObject = {};
  if (!structure) return copy;
  for (const name in tree) {
    const [value, field] = [tree[name], structure.fields.get(name)];
    if (value === undefined) {
      // Otherwise an unset field named `toString` would read as the inherited function.
      if (forExtension && field && name in copy) copy[name] = undefined;
    } else if (field) copy[name] = (forExtension ? exportAs : encodeAs)(field, value as Value);
    else if (name === QNAME) copy[name] = value;
    else if (Array.isArray(value)) {
      const container = structure.containers.get(name);
      if (!container || !(forExtension || container.isList || value.length > 0)) continue;
      copy[name] = value.map((child) =>
        copyTree(app, child, structureNamed(app, child[QNAME] ?? container.of), forExtension),
      );
    }
  }
  return copy;
}

/** The JSON form for a caller, without unset fields, and without empty containers unless they are lists. */
export function answerTree(app: App, tree: Tree, structure = structureNamed(app, tree[QNAME])): JsonObject {
  return copyTree(app, tree, structure, false);
}

/** A copy for an extension: the declared fields that are set, and the containers. What it does to it changes nothing. */
export function exportTree(app: App, tree: Tree, structure = structureNamed(app, tree[QNAME])): JsonObject {
  return copyTree(app, tree, structure, true);
}

/** The stored fields of a tree, without its containers. */
export function rowOf(structure: Structure, tree: Tree): Row {
  const row: Row = {};
  for (const { name } of storedFields(structure)) row[name] = tree[name] as Value | undefined;
  return row;
}
