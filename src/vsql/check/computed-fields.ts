/** Compiles `Name type AS value`, once for each concrete table that has the field. */
import type { Expression, Field } from '../../model/app.js';
import { DEFAULT_MAX_LENGTH, isFloat, isReference, maxBytesOf } from '../../model/field-types/fields.js';
import type { FieldTypeName } from '../../model/field-types/table.js';
import { fits } from '../../model/values.js';
import type { ConditionNode, FieldNode } from '../syntax/tree.js';
import { adapt, type Operand, refuseSort } from './condition/comparisons.js';
import { type FormulaContext, refuse, Unusable, valueOfField } from './condition/context.js';
import { compileOperand } from './condition/operators.js';
import { follow, namesOf, type PathEnd } from './condition/paths.js';
import { compileFormula, formulaContext, MAX_RULE_TERMS } from './conditions.js';
import { entriesOf } from './program.js';
import { type Stored, type Tables, tableOf } from './tables.js';

const NEVER_COMPUTED: readonly FieldTypeName[] = ['ref', 'blob', 'bytes', 'qname', 'json', 'list'];

/** Other numbers have 64. */
const BITS: Partial<Record<FieldTypeName, number>> = { int8: 8, int16: 16, int32: 32, float32: 32 };

interface Computed {
  readonly owner: Stored;
  readonly name: string;
  readonly node: FieldNode & { readonly computed: ConditionNode };
  /** The fields of its table, in which it is replaced as more of it is known. */
  readonly fields: Map<string, Field>;
}

const fieldOf = ({ fields, name }: Computed): Field => fields.get(name) as Field;

/** Where the field is that a computed one only copies. */
function findSource(tables: Tables, { owner, node }: Computed): PathEnd | undefined {
  const { expression } = node.computed;
  try {
    return expression.kind === 'field' ? follow(formulaContext(tables, owner), namesOf(expression)) : undefined;
  } catch (error) {
    if (error instanceof Unusable) return undefined;
    throw error;
  }
}

/** A `varchar` takes its collation, and any length that it lacks, from what it copies, which may be a copy too. */
function inheritFromSources(tables: Tables, all: readonly Computed[]): void {
  const waiting = new Map(all.map((computed) => [`${computed.owner.name} ${computed.name}`, computed]));
  const settle = (key: string, depth: number): void => {
    const computed = waiting.get(key);
    // A longer chain is refused for its size.
    if (!computed || depth > MAX_RULE_TERMS) return;
    waiting.delete(key);
    const field = fieldOf(computed);
    const end = field.type === 'varchar' ? findSource(tables, computed) : undefined;
    if (!end) return;
    settle(`${end.owner.name} ${end.name.text}`, depth + 1);
    const source = tables.structureOf(end.owner).fields.get(end.name.text);
    if (!source) return;
    const maxLength = field.maxLength ?? (source.type === 'qname' ? maxBytesOf(source) : source.maxLength);
    computed.fields.set(field.name, {
      ...field,
      ...(maxLength && { maxLength }),
      ...(source.nocase && { nocase: true }),
    });
  };
  for (const key of waiting.keys()) settle(key, 0);
}

function checkCopy(field: Field, source: Field, { node }: Operand): void {
  const refuseCopy = (hint: string): never =>
    refuse(node.at, `${field.name} cannot hold every value of ${source.name}`, hint);
  if (field.values) {
    const own = new Set(field.values);
    if (!source.values) refuseCopy('Declare it as varchar.');
    const missing = source.values?.find((value) => !own.has(value));
    if (missing !== undefined) refuseCopy(`Add '${missing}' to its ENUM.`);
  } else if (field.type === 'varchar') {
    if ((maxBytesOf(source) ?? 0) > (field.maxLength ?? DEFAULT_MAX_LENGTH)) refuseCopy('Leave its length out.');
  } else if (isFloat(field) === isFloat(source) && (BITS[field.type] ?? 64) < (BITS[source.type] ?? 64)) {
    refuseCopy(`Declare it as ${isReference(source) ? 'int64' : source.type}.`);
  }
}

function compileValue(context: FormulaContext, field: Field, { expression: node }: ConditionNode): Expression {
  const declared = valueOfField(field, { kind: 'field', name: field.name });
  const value = adapt(context, compileOperand(context, node), declared);
  const { expression } = value;
  if (value.sort !== declared.sort)
    refuseSort(context, value, declared.sort, `${field.name} is declared as ${field.type}.`);
  if (value.isFloat && !declared.isFloat) {
    refuse(
      node.at,
      `This value may have a fraction, which the ${field.type} field ${field.name} cannot hold`,
      'Declare it as float64.',
    );
  }
  if (declared.isFloat && !value.isFloat && expression.kind === 'binary' && expression.operator === '/') {
    const message = `This divides integers, so ${field.name} never has a fraction`;
    context.program.report.warn(node.at, message, 'Multiply by 1.0 before you divide.');
  }
  if (value.field) checkCopy(field, value.field, value);
  if (expression.kind === 'literal' && typeof expression.value === 'string' && !fits(field, expression.value)) {
    refuse(node.at, `${field.name} cannot hold this text`, 'It is empty or too long.');
  }
  return expression;
}

function compileComputed(tables: Tables, computed: Computed): void {
  const { program } = tables;
  const { owner, node, fields } = computed;
  const field = fieldOf(computed);
  if (NEVER_COMPUTED.includes(field.type)) {
    const hint = 'It can be a number, bool, varchar, ENUM, date or user.';
    program.report.error(node.id, `A computed field cannot be of the type ${field.type}`, hint);
    return;
  }
  const context = formulaContext(tables, owner);
  const formula = compileFormula(program, node.computed, () => compileValue(context, field, node.computed));
  if (formula) fields.set(field.name, { ...field, computed: formula });
}

/** Call it when all tables have their reverse refs. An abstract table is left without its computed fields. */
export function compileComputedFields(tables: Tables): void {
  const { program } = tables;
  const all: Computed[] = [];
  for (const owner of entriesOf(program, 'table')) {
    const table = tableOf(program, owner);
    const computed = [...table.fields.values()].filter((field) => field.computed);
    if (computed.length === 0) continue;
    const fields = new Map(table.fields);
    program.declarations.set(owner, { ...table, fields });
    for (const field of computed) {
      if (table.abstract) fields.delete(field.name);
      else all.push({ owner, name: field.name, node: program.fieldNodes.get(field) as Computed['node'], fields });
    }
  }
  inheritFromSources(tables, all);
  for (const computed of all) compileComputed(tables, computed);
}
