/** `where` and `order` for rows that a query yields, with the results that the store would give. */
import type { Tree, Value } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { tableOf } from '../../model/names.js';
import { ID } from '../../model/system-fields.js';
import { bytesOf, takeBatch } from '../../storage/batch.js';
import { compareAny, comparisons } from '../../storage/comparisons.js';
import { operandsOf } from '../../storage/operand-parts.js';
import type { Condition, Operand } from '../../storage/select.js';
import { rowsFor } from '../access/gate/rows.js';
import type { Scope } from '../runtime/scope.js';
import type { ReadPlan } from './plan.js';

/** Sorting needs all rows at once. */
export const MAX_SORTED_ROWS = 100_000;

type Values = ReadonlyMap<Operand, Value | undefined>;

/** The rows of an `any` result may hold anything; what is not a plain value counts as unset. */
function plainValue(row: Tree, name: string): Value | undefined {
  const value = Object.hasOwn(row, name) ? row[name] : undefined;
  return typeof value === 'object' && !(value instanceof Uint8Array) ? undefined : value;
}

const LOOKED_UP = '#value';

/** The value of an operand for each row. A path through a ref costs one statement for each table that it may lead to. */
async function operandValues(scope: Scope, operand: Operand, rows: readonly Tree[]): Promise<(Value | undefined)[]> {
  if (operand.kind === 'constant') return rows.map(() => operand.value);
  if (operand.kind === 'column') return rows.map((row) => plainValue(row, operand.name));
  if (operand.kind === 'fallback')
    return (await operandValues(scope, operand.of, rows)).map((value) => value ?? operand.value);
  if (operand.kind !== 'lookup') throw new Error(`The rows of a query have no operand of the kind ${operand.kind}`);

  const ids = [...new Set(rows.flatMap((row) => (row[operand.ref] as number | undefined) || []))];
  const found = new Map<unknown, Value | undefined>();
  let bytes = 0;
  for (const target of operand.targets) {
    const options = { computes: [], extras: [{ name: LOOKED_UP, operand: target.operand }] };
    const readable = rowsFor(scope, tableOf(scope.runtime.app, target.relation.name), options);
    for await (const records of readable.getAll(ids.filter((id) => !found.has(id)))) {
      const size = bytesOf(records.map((record) => record[LOOKED_UP]));
      scope.allowance.use(size);
      bytes += size;
      for (const record of records) found.set(record[ID], record[LOOKED_UP]);
    }
  }
  scope.allowance.free(bytes);
  return rows.map((row) => found.get(row[operand.ref]));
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
  { where, order }: ReadPlan,
): AsyncIterable<Tree[]> {
  const operands = [...operandsOf(where), ...order.map((sort) => sort.operand)];
  if (operands.length === 0) return yield* batches;
  const evaluate = async (rows: readonly Tree[]): Promise<{ row: Tree; values: Values }[]> => {
    const columns: (Value | undefined)[][] = [];
    for (const operand of operands) columns.push(await operandValues(scope, operand, rows));
    return rows.map((row, index) => ({
      row,
      values: new Map(operands.map((operand, at) => [operand, columns[at]?.[index]])),
    }));
  };

  const held: { row: Tree; values: Values }[] = [];
  for await (const batch of batches) {
    const kept = (await evaluate(batch)).filter(({ values }) => matches(where, values));
    if (order.length === 0) yield kept.map(({ row }) => row);
    else if (held.push(...kept) > MAX_SORTED_ROWS) {
      throw badRequest(`order can sort at most ${MAX_SORTED_ROWS} rows of a query; narrow it with args or where`, {
        code: 'limit_exceeded',
      });
    } else
      scope.allowance.use(kept.reduce((sum, { row, values }) => sum + bytesOf(row) + bytesOf([...values.values()]), 0));
  }
  held.sort((left, right) => {
    for (const { operand, descending } of order) {
      const sign = compareAny(left.values.get(operand), right.values.get(operand));
      if (sign !== 0) return descending ? -sign : sign;
    }
    return 0;
  });
  const sorted = held.map(({ row }) => row).values();
  for (let isDone = false; !isDone; ) {
    const { rows, isLast } = takeBatch(sorted);
    isDone = isLast;
    await scope.allowance.pace(bytesOf(rows));
    yield rows;
  }
}
