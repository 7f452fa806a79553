/** The second stage of a read: names and grants are resolved into a plan. Nothing here touches the store. */
import type { Structure, Table, Value, View } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { ID } from '../../model/system-fields.js';
import { decodeValue } from '../../model/values.js';
import type { Relation } from '../../storage/relation.js';
import { allOfThese, type Condition, column, compare, type Select, type Sort } from '../../storage/select.js';
import { WSID } from '../runtime/layout.js';
import type { Scope } from '../runtime/scope.js';
import { conjunctsOf, planFilter, type Resolve } from './conditions.js';
import { resolvePath } from './operands.js';
import type { ReadRequest } from './request.js';
import { planShape, type Shape } from './shape.js';

export interface StoredPlan {
  readonly select: Select;
  readonly shape: Shape;
}

export function resolverFor(scope: Scope, structure: Structure, { unsetIsZero }: ReadRequest): Resolve {
  return (path, parameter) => {
    const { operand, field } = resolvePath(scope, structure, path, parameter, unsetIsZero);
    return { operand, decode: (input) => decodeValue(field.type, input, `${path.join('.')} in ${parameter}`) };
  };
}

export function planOrder({ order = [] }: ReadRequest, resolve: Resolve): Sort[] {
  return order.map(({ path, descending }) => ({ operand: resolve(path, 'order').operand, descending }));
}

function pinnedValues(where: Condition, name: string): readonly Value[] | undefined {
  for (const condition of conjunctsOf(where)) {
    if (!('operand' in condition) || condition.operand.kind !== 'column' || condition.operand.name !== name) continue;
    if (condition.kind === 'in') return condition.values;
    if (condition.kind === 'compare' && condition.operator === '=') return [condition.value];
  }
  return undefined;
}

/** Partition by partition, as `where` lists them, then by the clustering columns. */
function viewOrder(view: View, relation: Relation, where: Condition): Sort[] {
  const partitions = view.partitionKey.flatMap((name): Sort[] => {
    const values = pinnedValues(where, name);
    if (!values) {
      const key = view.partitionKey.join(', ');
      throw badRequest(`where must give ${name} a value or an $in list: the partition key of ${view.name} is (${key})`);
    }
    return values.length > 1 ? [{ operand: { kind: 'rank', of: column(relation, name), values, type: 'int' } }] : [];
  });
  return [...partitions, ...view.clusteringColumns.map((name) => ({ operand: column(relation, name) }))];
}

export function planStoredRead(scope: Scope, structure: Table | View, request: ReadRequest): StoredPlan {
  const from = scope.runtime.layout.of(structure.name);
  const resolve = resolverFor(scope, structure, request);
  const shape = planShape(scope, structure, request);
  const where = planFilter(request.where, resolve);
  // The default order comes last and is total, so that paging sees each row once.
  const defaultOrder = structure.kind === 'view' ? viewOrder(structure, from, where) : [{ operand: column(from, ID) }];
  const order = [...planOrder(request, resolve), ...defaultOrder];
  const { skip, limit } = request;
  return {
    shape,
    select: { from, where: allOfThese(compare(from, WSID, '=', scope.wsid), where), order, skip, limit },
  };
}
