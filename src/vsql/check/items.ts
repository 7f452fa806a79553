import type { Container, Field } from '../../model/app.js';
import { MAX_LIST_ITEMS } from '../../model/field-types/table.js';
import { objectSystemFields, tableSystemFields } from '../../model/system-fields.js';
import type { Place } from '../diagnostics.js';
import { explainDataType } from '../syntax/data-types.js';
import type { FieldNode, Item, Name, TypeNode, Word } from '../syntax/tree.js';
import { compileCheck } from './conditions.js';
import { addIndex, addSearch, addUnique } from './constraints.js';
import { refuseOptions } from './field-options.js';
import { asDataType, checkPattern, compact, compileField, familyProblem, resolveTargets } from './fields.js';
import type { Entry, Program } from './program.js';
import { lookUp, peekEntry } from './resolve.js';
import type { Shape } from './shape.js';
import { rootName, type TableKinds } from './table-kinds.js';

const MAX_CHILD_RECORDS = 100;

export type Owner = Entry<'table' | 'type'>;

/** What compiling the items of one table or type works with. */
export interface ItemContext {
  readonly program: Program;
  readonly kinds: TableKinds;
  readonly owner: Owner;
  readonly shape: Shape;
  /** The names that the base brought. */
  readonly inherited: ReadonlySet<string>;
  readonly shapeOf: (entry: Owner, from: Place) => Shape | undefined;
}

/** All fields of a table or type: the system fields, then those of its shape. */
export function withSystemFields(owner: Owner, kinds: TableKinds, shape: Shape): Map<string, Field> {
  const kind = kinds.get(owner);
  const system = kind ? tableSystemFields(kind) : objectSystemFields;
  return new Map([...system.map((field) => [field.name, field] as const), ...shape.fields]);
}

function addContainer({ shape }: ItemContext, id: Word, container: Omit<Container, 'name'> | undefined): void {
  if (shape.claim(id.text, id) && container) shape.containers.set(id.text, compact({ name: id.text, ...container }));
}

function childTable(context: ItemContext, child: Entry<'table'>, at: Place): Omit<Container, 'name'> | undefined {
  const { report } = context.program;
  const [outer, inner] = [context.kinds.get(context.owner), context.kinds.get(child)];
  if (child.node.abstract) return report.error(at, `A container cannot hold the abstract table ${child.name}`);
  if (inner && !inner.nested) {
    const hint = `To point to one, write ref(${child.node.id.text}). A child table inherits sys.${inner.family}Record.`;
    return report.error(at, `A container cannot hold the document ${child.name}`, hint);
  }
  if (outer && inner && outer.family !== inner.family) {
    const hint = `Its child tables inherit sys.${outer.family}Record.`;
    return report.error(at, `A ${rootName(outer)} cannot contain the ${rootName(inner)} ${child.name}`, hint);
  }
  return { of: child.name, min: 0, max: MAX_CHILD_RECORDS };
}

/** Resolves the type of a field that has no data type: a table in a table, a type in a type. */
function resolveChild({ program, owner }: ItemContext, name: Name): Owner | undefined {
  const found = lookUp(program, owner.scope, name, [owner.kind]);
  if (!found || !('message' in found)) return found;
  const other = peekEntry(program, owner.scope, name);
  const misspelt = name.qualifier === undefined && !other ? explainDataType(name.text) : undefined;
  const hints: Record<string, string> = {
    type: `To paste its fields here, write only its name: ${name.text}.`,
    table: `To point to one of its records, write ref(${name.text}).`,
  };
  const hint = found.hint ?? (other && hints[other.kind]);
  const message = misspelt?.message ?? found.message.replace(/^Unknown /, 'Unknown data type or ');
  return program.report.error(name, message, misspelt?.hint ?? hint);
}

function childObject({ name }: Owner, { type, notNull }: FieldNode): Omit<Container, 'name'> {
  if (type.list) return { of: name, min: 0, max: MAX_LIST_ITEMS, isList: true };
  return { of: name, min: Number(notNull), max: 1 };
}

function addNamedField(context: ItemContext, node: FieldNode, name: Name): void {
  const { report } = context.program;
  const child = resolveChild(context, name);
  const container = child?.kind === 'table' ? childTable(context, child, name) : child && childObject(child, node);
  addContainer(context, node.id, container && { ...container, description: node.description });
  if (!container) return;
  checkPattern(report, node.pattern);
  refuseOptions(report, node);
  if (node.type.list && child?.kind === 'table') {
    report.error(node.type.list, 'A container of records takes no []', 'It holds many records already.');
  } else if (node.type.list && node.notNull) report.warn(node.id, 'NOT NULL has no effect on a list of objects');
  if (node.notNull && child?.kind === 'table') report.warn(node.id, 'NOT NULL has no effect on a container of records');
  if (node.verifiable) report.warn(node.id, 'VERIFIABLE has no effect on a container');
  for (const literal of node.defaults) report.warn(literal, 'This DEFAULT is ignored: a container cannot have one');
}

/** Grants decide on the fields of stored records only, so `RESERVED` would protect nothing elsewhere. */
function checkReserved({ program: { report }, kinds, owner }: ItemContext, { reserved, type }: FieldNode): void {
  if (!reserved) return;
  if (type.kind === 'named') report.error(reserved, 'A container cannot be RESERVED', 'Mark the fields inside it.');
  else if (owner.kind === 'type' || kinds.get(owner)?.family === 'O') {
    const hint = 'Whoever may call a function sends all of its argument. Declare the field in a C or W table.';
    report.error(reserved, `A field of ${owner.kind === 'type' ? 'a TYPE' : 'an ODoc'} cannot be RESERVED`, hint);
  }
}

/** What the schema declares wins over a data type of the same name. */
function typeOf({ program, owner }: ItemContext, type: TypeNode): TypeNode {
  if (type.kind !== 'named' || !type.otherwise) return type;
  if (peekEntry(program, owner.scope, type.name)?.kind !== owner.kind) return asDataType(type);
  const found = lookUp(program, owner.scope, type.name, [owner.kind]);
  return found && 'message' in found ? asDataType(type) : type;
}

function addField(context: ItemContext, written: FieldNode): void {
  const { program, kinds, owner, shape } = context;
  const node = { ...written, type: typeOf(context, written.type) };
  const { type } = node;
  checkReserved(context, node);
  if (type.kind === 'named') {
    addNamedField(context, node, type.name);
    return;
  }
  const targets = type.kind === 'ref' ? resolveTargets(program, kinds, owner, type.targets) : [];
  const names = targets.map(({ name }) => name);
  const field = compileField(program.report, owner, node, type, names);
  program.fieldNodes.set(field, node);
  if (node.computed && owner.kind === 'type') {
    program.report.error(
      node.computed.at,
      'A TYPE cannot have a computed field',
      'Only a table can. To share one, use an ABSTRACT TABLE.',
    );
  }
  for (const target of targets) shape.targets.add(target);
  if (shape.claim(field.name, node.id)) shape.fields.set(field.name, field);
}

function addInlineTable(context: ItemContext, { id, description, table }: Extract<Item, { kind: 'inline' }>): void {
  const { program, owner } = context;
  const child = peekEntry(program, owner.scope, table.id);
  if (owner.kind === 'type') {
    program.report.error(id, 'A TYPE cannot contain a table', 'Give the field another TYPE, or use an ODoc.');
  }
  const usable = owner.kind === 'table' && child?.kind === 'table' && child.node === table;
  const container = usable ? childTable(context, child, table.id) : undefined;
  addContainer(context, id, container && { ...container, description });
}

function addFieldSet({ program, kinds, owner, shape, shapeOf }: ItemContext, name: Name): void {
  const { report } = program;
  const found = lookUp(program, owner.scope, name, ['type']);
  if (found && 'message' in found) {
    report.error(
      name,
      found.message,
      found.hint ?? 'A name alone pastes the fields of a TYPE. A field needs a data type.',
    );
  }
  const pasted = found && !('message' in found) ? shapeOf(found, name) : undefined;
  shape.include(pasted, name);
  if (!pasted || owner.kind === 'type') return;
  for (const container of pasted.containers.values()) {
    report.error(name, `A table cannot hold the field ${container.name}, which is of the type ${container.of}`);
  }
  for (const target of pasted.targets) {
    const problem = familyProblem(kinds.get(owner), target, kinds);
    if (problem) report.error(name, problem.message, problem.hint);
  }
}

/** Adds the items of a table or type to its shape. Indexes and checks come last, since they may name any field. */
export function addItems(context: ItemContext): void {
  const { program, kinds, owner, shape } = context;
  const { items } = owner.node;
  const declared = new Set(items.flatMap((item) => (item.kind === 'field' ? [item.id.text] : [])));
  for (const item of items) {
    if (item.kind === 'field') addField(context, item);
    else if (item.kind === 'inline') addInlineTable(context, item);
    else if (item.kind === 'fieldSet') addFieldSet(context, item.name);
    else {
      if (item.id) shape.claimConstraint(item.id.text, item.id);
      if (item.kind === 'UNIQUE' || item.kind === 'UNIQUEFIELD') addUnique(context, item, declared);
    }
  }
  let fields: Map<string, Field> | undefined;
  for (const item of items) {
    if (item.kind === 'INDEX') addIndex(context, item);
    if (item.kind === 'SEARCH') addSearch(context, item);
    if (shape.damaged || !('check' in item) || !item.check || ('computed' in item && item.computed)) continue;
    fields ??= withSystemFields(owner, kinds, shape);
    const check = compileCheck(program, owner, fields, item.check, item.kind === 'CHECK' ? item.id?.text : undefined);
    if (check) shape.checks.add(check);
  }
}
