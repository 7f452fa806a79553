/** The order of a read's rows, and the plan that holds it. Nothing here touches the store. */
import type { Table, Value, View } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { ID } from '../../model/system-fields.js';
import type { Condition, Select, Sort } from '../../storage/select.js';
import { conjunctsOf, type Names } from './conditions.js';
import { columnOf } from './operands.js';
import type { ReadRequest } from './request.js';

/** Which rows a read is of, and in what order. */
export type ReadPlan = Pick<Select, 'where' | 'order'>;

export function planOrder({ order = [] }: ReadRequest, names: Names): Sort[] {
  return order.map(({ path, descending }) => ({ operand: names.field(path, 'order').operand, descending }));
}

function pinnedValues(where: Condition, name: string): readonly Value[] | undefined {
  for (const condition of conjunctsOf(where)) {
    if (!('operand' in condition)) continue;
    const tested = condition.operand.kind === 'case' ? condition.operand.of : condition.operand;
    if (tested.kind !== 'column' || tested.name !== name) continue;
    if (condition.kind === 'in') return condition.values;
    if (condition.kind === 'compare' && condition.operator === '=') return [condition.value];
  }
  return undefined;
}

/** Partition by partition, as `where` lists them, then by the clustering columns. */
function viewOrder(view: View, where: Condition): Sort[] {
  const partitions = view.partitionKey.flatMap((name): Sort[] => {
    const values = pinnedValues(where, name);
    if (!values) {
      const key = view.partitionKey.join(', ');
      throw badRequest(`where must give ${name} a value or an $in list: the partition key of ${view.name} is (${key})`);
    }
    return values.length > 1 ? [{ operand: { kind: 'rank', of: columnOf(view, name), values, type: 'int' } }] : [];
  });
  return [...partitions, ...view.clusteringColumns.map((name) => ({ operand: columnOf(view, name) }))];
}

/** It follows the order that was asked for and is total, so that paging sees each row once. */
export function defaultOrder(structure: Table | View, where: Condition): Sort[] {
  return structure.kind === 'view' ? viewOrder(structure, where) : [{ operand: columnOf(structure, ID) }];
}
