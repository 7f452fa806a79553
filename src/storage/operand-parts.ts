/** What operands and conditions are made of, and what they add up to. */
import type { Relation } from './relation.js';
import type { Condition, Operand } from './select.js';

/** A value of the rows of another relation, and what those must meet. */
export interface Inner {
  readonly relation: Relation;
  readonly operand?: Operand | undefined;
  readonly where?: Condition | undefined;
}

export function operandsOf(condition: Condition | undefined): Operand[] {
  if (!condition) return [];
  return 'of' in condition ? condition.of.flatMap(operandsOf) : [condition.operand];
}

/** The operands, of the same row, that an operand is computed from. */
export function argumentsOf(operand: Operand): Operand[] {
  if (operand.kind === 'binary') return [operand.left, operand.right];
  if (operand.kind === 'case') return [operand.of, ...operandsOf(operand.when)];
  return 'of' in operand ? [operand.of] : [];
}

export function innerOf(operand: Operand): readonly Inner[] {
  if (operand.kind === 'lookup') return operand.targets;
  return operand.kind === 'related'
    ? [{ relation: operand.relation, operand: operand.summed, where: operand.where }]
    : [];
}

/** The columns of its own row that an operand reads, beside the key. */
export function columnsIn(operand: Operand): string[] {
  if (operand.kind === 'column') return [operand.name];
  return operand.kind === 'lookup' ? [operand.ref] : argumentsOf(operand).flatMap(columnsIn);
}

type Weigh = (part: Operand | Condition) => number;

function weightOfOperand(operand: Operand, weigh: Weigh): number {
  let weight = weigh(operand);
  if (operand.kind === 'column') return weight;
  if (operand.kind === 'case') return weight + weightOfOperand(operand.of, weigh) + weightOf(operand.when, weigh);
  for (const part of argumentsOf(operand)) weight += weightOfOperand(part, weigh);
  for (const { operand: value, where } of innerOf(operand)) {
    if (value) weight += weightOfOperand(value, weigh);
    if (where) weight += weightOf(where, weigh);
  }
  return weight;
}

/** The sum of what `weigh` gives for each test and operand, at any depth. */
function weightOf(condition: Condition, weigh: Weigh): number {
  if (!('of' in condition)) return weigh(condition) + weightOfOperand(condition.operand, weigh);
  let weight = 0;
  for (const part of condition.of) weight += weightOf(part, weigh);
  return weight;
}

const lookups: Weigh = (part) => (part.kind === 'lookup' ? part.targets.length : Number(part.kind === 'related'));
const tests: Weigh = (part) => Number('operand' in part || part.kind === 'binary');
const size: Weigh = (part) => tests(part) + ('values' in part && part.kind !== 'rank' ? part.values.length : 0);

/** How many other tables are looked into for each row. */
export const lookupsOf = (operand: Operand): number => weightOfOperand(operand, lookups);
export const lookupsIn = (condition: Condition): number => weightOf(condition, lookups);
export const testsIn = (condition: Condition): number => weightOf(condition, tests);
/** How many values and tests some conditions have, which is what their SQL grows with. */
export const sizeOf = (of: readonly Condition[]): number => weightOf({ kind: 'and', of }, size);
