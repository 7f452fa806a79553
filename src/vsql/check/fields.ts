import { RE2JS } from 're2js';
import type { Field, QName, Value } from '../../model/app.js';
import { isVerandaError } from '../../model/error.js';
import { type FieldTypeName, fieldTypes, typesWhere } from '../../model/field-types/table.js';
import { packageOf } from '../../model/names.js';
import { decodeField } from '../../model/values.js';
import type { Report } from '../diagnostics.js';
import type { FieldNode, Literal, Name, TypeNode, Word } from '../syntax/tree.js';
import type { Entry, Program } from './program.js';
import { lookUp, type Problem } from './resolve.js';
import { rootName, type TableKind, type TableKinds } from './table-kinds.js';

/** The most bytes that a `varchar` or `bytes` field can be declared to hold. */
export const MAX_LENGTH = 65535;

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

function inDescriptor(entry: Entry | undefined): boolean {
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

/** The JSON form of a literal. Voedger has no literal for a `bool`, so 0 and 1 stand for one. */
function asInput(type: FieldTypeName, { value }: Literal): unknown {
  if (typeof value !== 'bigint') return value;
  if (type === 'bool' && (value === 0n || value === 1n)) return value === 1n;
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function defaultOf(report: Report, field: Field, literals: readonly Literal[]): Value | undefined {
  let chosen: Value | undefined;
  for (const literal of literals) {
    if (field.type === 'blob') report.warn(literal, 'This DEFAULT is ignored: a blob field cannot have one');
    else if (chosen !== undefined) report.warn(literal, `This DEFAULT is ignored: ${field.name} has one already`);
    else {
      try {
        chosen = decodeField(field, asInput(field.type, literal), field.name);
      } catch (error) {
        if (!isVerandaError(error)) throw error;
        report.warn(literal, `This DEFAULT is ignored: ${error.message}`);
      }
    }
  }
  return chosen;
}

function lengthOf(report: Report, owner: Owner, length: Literal<bigint> | undefined): number | undefined {
  if (!length) return undefined;
  // Some built-in queries answer with whole documents as JSON text, which is never stored.
  const isBuiltInType = owner.kind === 'type' && packageOf(owner.name) === 'sys';
  if (length.value >= 1 && (length.value <= MAX_LENGTH || isBuiltInType)) return Number(length.value);
  const hint = length.value > 0 ? 'Keep longer content in a blob field.' : undefined;
  return report.error(length, `A length must be from 1 to ${MAX_LENGTH}`, hint);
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
  if (type.kind === 'ref') {
    if (owner.kind === 'table' && targets.join() === BLOB) return compact({ ...common, type: 'blob' });
    return compact({ ...common, type: 'ref', targets: targets.length > 0 ? targets : undefined });
  }
  if (type.type === 'blob' && owner.kind !== 'table') {
    report.error(type.at, `A ${owner.kind} cannot have a blob field`, "Only tables can. Pass the BLOB's ID as int64.");
  }
  const field: Field = compact({
    ...common,
    type: type.type,
    verifiable: node.verifiable || undefined,
    maxLength: lengthOf(report, owner, type.length),
    pattern: checkPattern(report, node.pattern, type.type),
  });
  const value = defaultOf(report, field, node.defaults);
  return value === undefined ? field : { ...field, default: value };
}
