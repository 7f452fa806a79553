/** Operands and conditions in memory, for a row that the database does not have yet, with the results of their SQL. */
import type { Row, Value } from '../model/app.js';
import { compareValues } from '../model/values.js';
import { ExactSum } from './exact-sum.js';
import { combineAs, floatOfSum, INT64, integerWithin } from './operations.js';
import type { Relation } from './relation.js';
import { allOfThese, type Condition, compare, type Operand, type Select } from './select.js';
import { admits } from './simplify.js';
import type { Reader } from './store.js';

type Result = Value | undefined;
type Of<Kind extends Operand['kind']> = Extract<Operand, { readonly kind: Kind }>;

const SUMMED = '#summed';

/** A row, and the way to the others. */
export class Evaluation {
  constructor(
    private readonly reader: Reader,
    private readonly relation: Relation,
    private readonly row: Row,
  ) {}

  async holds(condition: Condition): Promise<boolean> {
    if (!('of' in condition)) return admits(condition, await this.valueOf(condition.operand));
    const decisive = condition.kind === 'or';
    for (const part of condition.of) if ((await this.holds(part)) === decisive) return decisive;
    return !decisive;
  }

  /** Of the kind that a column of its type is read as. */
  async valueOf(operand: Operand): Promise<Result> {
    const value = await this.#compute(operand);
    if (typeof value === 'bigint' && operand.type !== 'bigint') return Number(value);
    return typeof value === 'number' && operand.type === 'bigint' ? BigInt(value) : value;
  }

  async #compute(operand: Operand): Promise<Result> {
    switch (operand.kind) {
      case 'column':
        return this.row[operand.name];
      case 'constant':
        return operand.value;
      case 'null':
        return undefined;
      case 'candidate':
        return true;
      case 'lookup':
        return this.#lookup(operand);
      case 'related':
        return this.#related(operand);
      case 'case':
        return (await this.holds(operand.when)) ? this.valueOf(operand.of) : undefined;
      case 'binary': {
        const { type, operator } = operand;
        const left = await this.valueOf(operand.left);
        if (operator === (left === true ? 'OR' : left === false && 'AND')) return left;
        return combineAs(type, operator, left, await this.valueOf(operand.right));
      }
      default:
        return derived(operand, await this.valueOf(operand.of));
    }
  }

  async #lookup({ ref, targets }: Of<'lookup'>): Promise<Result> {
    const id = this.row[ref];
    for (const { relation, operand, where } of id ? targets : []) {
      const row = await this.reader.get(relation, [this.#key(0), id as Value]);
      if (!row) continue;
      const target = new Evaluation(this.reader, relation, row);
      return !where || (await target.holds(where)) ? target.valueOf(operand) : undefined;
    }
    return undefined;
  }

  async #related({ function: name, relation: from, ref, where, summed, type }: Of<'related'>): Promise<Result> {
    const own = [compare(from, from.key[0] as string, '=', this.#key(0)), compare(from, ref, '=', this.#key(1))];
    const select: Select = { from, where: allOfThese(...own, where), order: [] };
    if (name === 'count') return this.reader.count(select);
    if (!summed) return (await this.reader.firstBatch({ ...select, limit: 1 })).rows.length > 0 || undefined;
    const sum = new ExactSum();
    for await (const { rows } of this.reader.batches({ ...select, extras: [{ name: SUMMED, operand: summed }] })) {
      for (const row of rows) sum.add((row[SUMMED] ?? 0) as number | bigint);
    }
    return type === 'float' ? floatOfSum(String(sum)) : integerWithin(String(sum), INT64);
  }

  #key(position: number): Value {
    return this.row[this.relation.key[position] as string] as Value;
  }
}

/** An operand that follows from the value of its `of` alone. */
function derived(operand: Exclude<Extract<Operand, { of: Operand }>, Of<'case'>>, value: Result): Result {
  if (operand.kind === 'fallback') return value ?? operand.value;
  if (operand.kind === 'isUnset') return value === undefined;
  if (value === undefined) return undefined;
  switch (operand.kind) {
    case 'not':
      return !value;
    case 'rank':
      return operand.values.findIndex((listed) => compareValues(listed, value) === 0);
    case 'listed':
      return operand.values.some((listed) => compareValues(listed, value) === 0);
    case 'within':
      return integerWithin(value, operand.range);
    case 'score':
      return operand.texts.reduce(
        (sum, { text, points }) => sum + points * ((value as string).split(text).length - 1),
        0,
      );
  }
}
