/** The options of a field that depend on the table in which it ends up, inherited or pasted. */
import type { Field, ObjectType, Reverse, Table } from '../../model/app.js';
import type { FieldNode, Word } from '../syntax/tree.js';
import { inDescriptor } from './fields.js';
import { type Entry, entriesOf, type Program } from './program.js';
import { type Stored, type Tables, tableOf } from './tables.js';

type Reverses = Map<Stored, Map<string, Reverse>>;

function addReverse(tables: Tables, reverses: Reverses, from: Table, field: Field, name: Word): void {
  const { report } = tables.program;
  for (const target of (field.targets ?? []).map(tables.entryOf)) {
    const { fields, containers } = tables.structureOf(target);
    const known = reverses.get(target) ?? new Map<string, Reverse>();
    reverses.set(target, known);
    const first = known.get(name.text);
    if (first) {
      const message = `${target.name} gets the REVERSE ${name.text} twice: from ${first.of}.${first.field} and from ${from.name}.${field.name}`;
      report.error(name, message, 'Declare each ref in its own table, with a name of its own.');
    } else if (fields.has(name.text) || containers.has(name.text)) {
      const taken = fields.has(name.text) ? 'field' : 'container';
      report.error(name, `${target.name} has a ${taken} ${name.text} already`, 'Give the REVERSE another name.');
    } else known.set(name.text, { name: name.text, of: from.name, field: field.name });
  }
}

function checkTargets({ report }: Program, entry: Entry, field: Field, { reverse, type }: FieldNode): void {
  if (!reverse || field.targets) return;
  if (type.kind === 'ref' && field.type === 'ref' && (type.targets.length === 0 || inDescriptor(entry))) {
    report.error(reverse, 'A ref with REVERSE must name its tables', `Write ${field.name} ref(Table).`);
  }
  report.skipped.add(reverse.text);
}

function checkInTable({ report }: Program, entry: Entry<'table'>, table: Table, node: FieldNode): void {
  const { onDelete, serverDefault, stampsUpdates } = node;
  const never = `The records of ${table.name} never change`;
  if (onDelete && onDelete.text !== 'RESTRICT' && table.family === 'O') {
    report.error(
      onDelete,
      `${never}, so it cannot have ON DELETE ${onDelete.text}`,
      'Write RESTRICT, or leave it out.',
    );
  } else if (onDelete?.text === 'CASCADE' && entry.node.descriptor) {
    report.error(onDelete, 'A descriptor cannot have ON DELETE CASCADE', 'Write RESTRICT or SET NULL.');
  }
  if (stampsUpdates && table.family === 'O') report.warn(stampsUpdates, `${never}, so ON UPDATE NOW has no effect`);
  if (serverDefault?.text === 'CURRENT_USER' && inDescriptor(entry)) {
    const hint = 'The server writes it when it makes the workspace, with no caller.';
    report.error(serverDefault, 'A descriptor cannot have DEFAULT CURRENT_USER', hint);
  }
}

/** In a `TYPE`, `REVERSE` and `ON DELETE` are only for the tables that paste it. */
function cleanType(program: Program, entry: Entry<'type'>, inTables: ReadonlySet<Field>): void {
  const type = program.declarations.get(entry) as ObjectType;
  const fields = new Map(type.fields);
  for (const field of type.fields.values()) {
    const { reverse, onDelete } = program.fieldNodes.get(field) ?? {};
    const at = reverse ?? onDelete;
    if (!at || field.type !== 'ref') continue;
    if (!inTables.has(field)) {
      const message = `${reverse ? 'REVERSE' : 'ON DELETE'} is for the refs of a table, and no table pastes this one`;
      program.report.error(at, message, 'Leave it out.');
    }
    const { onDelete: _, ...plain } = field;
    fields.set(field.name, plain);
  }
  program.declarations.set(entry, { ...type, fields });
}

/** Gives each table its reverse refs, and checks the options that not every table can have. */
export function linkRefs(tables: Tables): void {
  const { program } = tables;
  const reverses: Reverses = new Map();
  const inTables = new Set<Field>();
  for (const entry of entriesOf(program, 'table')) {
    const table = tableOf(program, entry);
    for (const field of table.fields.values()) {
      const node = program.fieldNodes.get(field);
      if (!node) continue;
      inTables.add(field);
      checkTargets(program, entry, field, node);
      if (table.abstract) continue;
      checkInTable(program, entry, table, node);
      if (node.reverse) addReverse(tables, reverses, table, field, node.reverse);
    }
  }
  for (const [entry, found] of reverses) {
    program.declarations.set(entry, { ...(tables.structureOf(entry) as Table), reverses: found });
  }
  for (const entry of entriesOf(program, 'type')) cleanType(program, entry, inTables);
}
