import { RE2JS } from 're2js';
import type { Field, QName, ValueType } from '../../model/app.js';
import { quote } from '../../model/error.js';
import { type FieldTypeName, fieldTypes, isStorableText, typesWhere } from '../../model/field-types/table.js';
import { packageOf } from '../../model/names.js';
import type { Report } from '../diagnostics.js';
import type { DataTypeNode, FieldNode, Name, TypeNode, Word } from '../syntax/tree.js';
import { withOptions } from './field-options.js';
import type { Entry, Program } from './program.js';
import { lookUp, type Problem } from './resolve.js';
import { rootName, type TableKind, type TableKinds } from './table-kinds.js';

/** The most bytes that a `bytes` field can be declared to hold. */
export const MAX_LENGTH = 65535;
/** The same for a `varchar`. */
export const MAX_TEXT_LENGTH = 1_000_000;
export const MAX_ENUM_VALUES = 1000;
export const MAX_ENUM_VALUE_BYTES = 255;

const NOT_IN_LISTS: Partial<Record<FieldTypeName, string>> = {
  json: 'A json field can hold an array itself.',
  ref: 'Use a container or a table of its own, with one ref in each record.',
  blob: 'Use a container, with one blob in each record.',
};

const BLOB = 'sys.BLOB';
const MAY_REFER_TO = { C: 'C', W: 'CW', O: 'CWO' };

type Owner = Entry<'table' | 'type' | 'view'>;

/** Why a table of the kind `from` may not refer to `target`, if so. */
export function familyProblem(from: TableKind | undefined, target: Entry, kinds: TableKinds): Problem | undefined {
  const to = kinds.get(target);
  if (!from || !to || target.name === BLOB || MAY_REFER_TO[from.family].includes(to.family)) return undefined;
  return {
    message: `A ${rootName(from)} cannot refer to the ${rootName(to)} ${target.name}`,
    hint: 'C tables refer to C tables, W tables to C and W tables, and O tables to any.',
  };
}

function findTarget(program: Program, owner: Owner, name: Name): Entry<'table'> | Problem | undefined {
  const found = lookUp(program, owner.scope, name, ['table']);
  if (!found || 'message' in found) return found;
  if (found.node.descriptor) return { message: `A ref cannot point to the descriptor ${found.name}` };
  if (!found.node.abstract) return found;
  return {
    message: `A ref cannot point to the abstract table ${found.name}`,
    hint: 'List the tables that inherit it.',
  };
}

export function inDescriptor(entry: Entry | undefined): boolean {
  return entry?.kind === 'table' && (entry.node.descriptor === true || inDescriptor(entry.parent));
}

/** The tables of a `ref(…)`. Voedger ignores the list in a descriptor, so there its faults are only warnings. */
export function resolveTargets(program: Program, kinds: TableKinds, owner: Owner, names: readonly Name[]): Entry[] {
  const { report } = program;
  const targets = new Set<Entry>();
  let complete = true;
  for (const name of names) {
    const found = findTarget(program, owner, name);
    const problem = !found || 'message' in found ? found : familyProblem(kinds.get(owner), found, kinds);
    if (found && !('message' in found)) targets.add(found);
    else complete = false;
    if (problem && !inDescriptor(owner)) report.error(name, problem.message, problem.hint);
    else if (problem) report.warn(name, problem.message, problem.hint);
  }
  return complete ? [...targets] : [];
}

/** Refuses a pattern on a field whose type takes none, and one that RE2 cannot read. */
export function checkPattern(report: Report, pattern: Word | undefined, type?: FieldTypeName): string | undefined {
  if (!pattern) return undefined;
  if (!type || !fieldTypes[type].takesPattern) {
    const others = typesWhere(({ takesPattern }) => takesPattern === true).join(' or ');
    return report.error(
      pattern,
      `Only a ${others} field can have a pattern`,
      'For other types write CHECK (condition).',
    );
  }
  try {
    RE2JS.compile(pattern.text);
    return pattern.text;
  } catch (error) {
    const reason = (error as Error).message.replace(/^error parsing regexp: /, '').slice(0, 200);
    const hint = 'Patterns use RE2 syntax, which has no look-around and no back-references.';
    return report.error(pattern, `The pattern is not valid: ${reason}`, hint);
  }
}

function lengthOf(report: Report, owner: Owner, { type, length }: DataTypeNode): number | undefined {
  if (!length) return undefined;
  const most = type === 'varchar' ? MAX_TEXT_LENGTH : MAX_LENGTH;
  // Some built-in queries answer with whole documents as JSON text, which is never stored.
  const isBuiltInType = owner.kind === 'type' && packageOf(owner.name) === 'sys';
  if (length.value >= 1 && (length.value <= most || isBuiltInType)) return Number(length.value);
  const hint = length.value > 0 ? 'Keep longer content in a blob field.' : undefined;
  return report.error(length, `A length must be from 1 to ${most}`, hint);
}

function enumValues(report: Report, { at, values }: DataTypeNode): string[] | undefined {
  if (!values) return undefined;
  if (values.length > MAX_ENUM_VALUES) report.error(at, `An ENUM has at most ${MAX_ENUM_VALUES} values`);
  const listed = new Set<string>();
  for (const value of values) {
    const { text } = value;
    if (text === '')
      report.error(value, 'A value of an ENUM cannot be empty', 'Empty text means that a field is unset.');
    else if (Buffer.byteLength(text) > MAX_ENUM_VALUE_BYTES) {
      report.error(value, `A value of an ENUM has at most ${MAX_ENUM_VALUE_BYTES} bytes`);
    } else if (!isStorableText(text)) report.error(value, 'A value of an ENUM cannot have a NUL character');
    else if (listed.has(text)) report.error(value, `${quote(text)} is listed twice in this ENUM`);
    listed.add(text);
  }
  return [...listed];
}

/** The data type that a name stands for where the schema declares no such table or type. */
export function asDataType(type: TypeNode): TypeNode {
  if (type.kind !== 'named' || !type.otherwise) return type;
  return { kind: 'data', at: type.name, type: type.otherwise, list: type.list };
}

function checkListItem(report: Report, type: Exclude<TypeNode, { kind: 'named' }>): void {
  const item = type.kind === 'ref' ? 'ref' : type.type;
  const hint = NOT_IN_LISTS[item];
  if (type.list && hint) report.error(type.list, `A list cannot hold ${item} values`, hint);
}

/** Leaves out the members that are `undefined`, so that the model holds only what was declared. */
export function compact<Shape extends object>(shape: Shape): Shape {
  const kept: Partial<Shape> = {};
  for (const key in shape) if (shape[key] !== undefined) kept[key] = shape[key];
  return kept as Shape;
}

/** Compiles a field that has a data type or is a `ref` to `targets`. */
export function compileField(
  report: Report,
  owner: Owner,
  node: FieldNode,
  type: Exclude<TypeNode, { kind: 'named' }>,
  targets: readonly QName[],
): Field {
  const common = {
    name: node.id.text,
    description: node.description,
    notNull: node.notNull || undefined,
    reserved: node.reserved && true,
  };
  checkListItem(report, type);
  if (type.kind === 'ref') {
    const isBlob = owner.kind === 'table' && targets.join() === BLOB;
    const listed = isBlob || targets.length === 0 ? undefined : targets;
    return withOptions(report, compact({ ...common, type: isBlob ? 'blob' : 'ref', targets: listed }), node);
  }
  if (type.type === 'blob' && owner.kind !== 'table') {
    report.error(type.at, `A ${owner.kind} cannot have a blob field`, "Only tables can. Pass the BLOB's ID as int64.");
  }
  const value: ValueType = compact({
    type: type.type,
    maxLength: lengthOf(report, owner, type),
    pattern: checkPattern(report, node.pattern, type.type),
    values: enumValues(report, type),
  });
  const held: ValueType = type.list ? { type: 'list', item: value } : value;
  return withOptions(report, compact({ ...common, ...held, verifiable: node.verifiable || undefined }), node);
}
