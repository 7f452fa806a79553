/** `where` and `order` for rows that a query yields, with the results that the store would give. */
import type { Tree, Value } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { tableOf } from '../../model/names.js';
import { compareValues } from '../../model/values.js';
import { compareAny, comparisons } from '../../storage/comparisons.js';
import type { Condition, Operand } from '../../storage/select.js';
import { BATCH_ROWS } from '../../storage/store.js';
import { rowsFor } from '../access/gate/rows.js';
import type { Scope } from '../runtime/scope.js';
import type { Plan } from './plan.js';

/** Sorting needs all rows at once. */
export const MAX_SORTED_ROWS = 100_000;

type Values = ReadonlyMap<Operand, Value | undefined>;

export async function operandValue(scope: Scope, operand: Operand, row: Tree): Promise<Value | undefined> {
  if (operand.kind === 'constant') return operand.value;
  if (operand.kind === 'rank') {
    const value = await operandValue(scope, operand.of, row);
    return operand.values.findIndex((listed) => compareValues(listed, value) === 0);
  }
  if (operand.kind === 'fallback') return (await operandValue(scope, operand.of, row)) ?? operand.value;
  if (operand.kind === 'column') {
    // The rows of an `any` result may hold anything; what is not a plain value counts as unset.
    const value = Object.hasOwn(row, operand.name) ? row[operand.name] : undefined;
    return typeof value === 'object' && !(value instanceof Uint8Array) ? undefined : value;
  }
  if (!row[operand.ref]) return undefined;
  for (const target of operand.targets) {
    const record = await rowsFor(scope, tableOf(scope.runtime.app, target.relation.name)).get(
      row[operand.ref] as number,
    );
    if (record) return operandValue(scope, target.operand, record);
  }
  return undefined;
}

function operandsOf(condition: Condition): Operand[] {
  return 'of' in condition ? condition.of.flatMap(operandsOf) : [condition.operand];
}

function matches(condition: Condition, values: Values): boolean {
  if ('of' in condition)
    return condition.of[condition.kind === 'and' ? 'every' : 'some']((part) => matches(part, values));
  const value = values.get(condition.operand);
  if (value === undefined) return condition.kind === 'unset';
  if (condition.kind === 'compare') return comparisons[condition.operator].holds(value, condition.value);
  if (!('values' in condition)) return condition.kind === 'set';
  return condition.values.some((listed) => compareAny(value, listed) === 0) === (condition.kind === 'in');
}

export async function* filterAndSort(
  scope: Scope,
  batches: AsyncIterable<Tree[]>,
  { where, order }: Plan,
): AsyncIterable<Tree[]> {
  const operands = [...operandsOf(where), ...order.map((sort) => sort.operand)];
  if (operands.length === 0) return yield* batches;
  const evaluate = async (row: Tree): Promise<{ row: Tree; values: Values }> => {
    const values = new Map<Operand, Value | undefined>();
    for (const operand of operands) values.set(operand, await operandValue(scope, operand, row));
    return { row, values };
  };

  const held: { row: Tree; values: Values }[] = [];
  for await (const batch of batches) {
    const kept = (await Promise.all(batch.map(evaluate))).filter(({ values }) => matches(where, values));
    if (order.length === 0) yield kept.map(({ row }) => row);
    else if (held.push(...kept) > MAX_SORTED_ROWS) {
      throw badRequest(`order can sort at most ${MAX_SORTED_ROWS} rows of a query; narrow it with args or where`);
    }
  }
  held.sort((left, right) => {
    for (const { operand, descending } of order) {
      const sign = compareAny(left.values.get(operand), right.values.get(operand));
      if (sign !== 0) return descending ? -sign : sign;
    }
    return 0;
  });
  for (let start = 0; start < held.length; start += BATCH_ROWS)
    yield held.slice(start, start + BATCH_ROWS).map(({ row }) => row);
}
