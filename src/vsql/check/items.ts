import type { Container, Field } from '../../model/app.js';
import { objectSystemFields, tableSystemFields } from '../../model/system-fields.js';
import type { Place } from '../diagnostics.js';
import { explainDataType } from '../syntax/data-types.js';
import type { ConstraintNode, FieldNode, Item, Name, Word } from '../syntax/tree.js';
import { compileCheck } from './conditions.js';
import { checkPattern, compact, compileField, familyProblem, resolveTargets } from './fields.js';
import type { Entry, Program } from './program.js';
import { lookUp, peekEntry, unknownField } from './resolve.js';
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
  const asDataType = name.qualifier === undefined && !other ? explainDataType(name.text) : undefined;
  const hints: Record<string, string> = {
    type: `To paste its fields here, write only its name: ${name.text}.`,
    table: `To point to one of its records, write ref(${name.text}).`,
  };
  const hint = found.hint ?? (other && hints[other.kind]);
  const message = asDataType?.message ?? found.message.replace(/^Unknown /, 'Unknown data type or ');
  return program.report.error(name, message, asDataType?.hint ?? hint);
}

function addNamedField(context: ItemContext, node: FieldNode, name: Name): void {
  const { report } = context.program;
  const child = resolveChild(context, name);
  const container =
    child?.kind === 'table'
      ? childTable(context, child, name)
      : child && { of: child.name, min: Number(node.notNull), max: 1 };
  addContainer(context, node.id, container && { ...container, description: node.description });
  if (!container) return;
  checkPattern(report, node.pattern);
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

function addField(context: ItemContext, node: FieldNode): void {
  const { program, kinds, owner, shape } = context;
  const { type } = node;
  checkReserved(context, node);
  if (type.kind === 'named') {
    addNamedField(context, node, type.name);
    return;
  }
  const targets = type.kind === 'ref' ? resolveTargets(program, kinds, owner, type.targets) : [];
  const names = targets.map(({ name }) => name);
  const field = compileField(program.report, owner, node, type, names);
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

function reportUnusable({ program, owner, shape }: ItemContext, field: Word, known: Iterable<string>): void {
  if (shape.containers.has(field.text)) program.report.error(field, `${field.text} is a container, not a field`);
  else if (!shape.incomplete && !shape.names.has(field.text)) {
    const { message, hint } = unknownField(program, owner.name, field.text, known);
    program.report.missing(field.text, field, message, hint);
  }
}

function addUnique(context: ItemContext, { kind, at, id, fields }: ConstraintNode, later: ReadonlySet<string>): void {
  const { program, shape, inherited } = context;
  for (const field of fields) {
    if (inherited.has(field.text)) {
      program.report.error(field, `${field.text} is inherited`, `Put the ${kind} in the table that declares it.`);
    } else if (later.has(field.text) && !shape.names.has(field.text)) {
      program.report.error(field, `${field.text} is declared below this ${kind}`, `Move the ${kind} after its fields.`);
    } else if (!shape.fields.has(field.text)) reportUnusable(context, field, shape.fields.keys());
  }
  if (kind === 'UNIQUE') shape.addUnique(id?.text, fields, at);
  else {
    if (shape.uniqueField) {
      const message = `This UNIQUEFIELD replaces the one on ${shape.uniqueField.fields.join()}: only the last counts`;
      program.report.warn(at, message, 'To keep both, write UNIQUE (…) for each.');
    }
    shape.uniqueField = { name: id?.text, fields: fields.map(({ text }) => text) };
  }
}

/** PostgreSQL's 32 columns, less the workspace and record IDs that an index starts and ends with. */
export const MAX_INDEX_FIELDS = 30;

function addIndex(context: ItemContext, { at, fields }: ConstraintNode): void {
  const { program, shape } = context;
  const listed = new Set<string>();
  for (const field of fields) {
    if (listed.has(field.text)) program.report.error(field, `${field.text} is listed twice in this INDEX`);
    if (!shape.fields.has(field.text)) reportUnusable(context, field, shape.fields.keys());
    listed.add(field.text);
  }
  if (listed.size > MAX_INDEX_FIELDS) program.report.error(at, `An INDEX has at most ${MAX_INDEX_FIELDS} fields`);
  shape.indexes.set([...listed].join(), [...listed]);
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
    if (shape.damaged || !('check' in item) || !item.check) continue;
    fields ??= withSystemFields(owner, kinds, shape);
    const check = compileCheck(program, owner, fields, item.check, item.kind === 'CHECK' ? item.id?.text : undefined);
    if (check) shape.checks.add(check);
  }
}
