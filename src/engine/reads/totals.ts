/** Counts and adds up the rows of a table in groups, with one statement. */
import type { Field, Table, Value } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { isComparable, isFloat, isReference, maxBytesOf } from '../../model/field-types/fields.js';
import { fieldTypes } from '../../model/field-types/table.js';
import type { JsonObject } from '../../model/json.js';
import { compareValues, encodeValue } from '../../model/values.js';
import { BATCH_BYTES, bytesOf } from '../../storage/batch.js';
import type { Group, GroupKey, Measure } from '../../storage/grouping.js';
import { floatOfSum } from '../../storage/operations.js';
import { onlyWhen } from '../../storage/select.js';
import { rowsFor, STORED_ONLY } from '../access/gate/rows.js';
import type { Scope } from '../runtime/scope.js';
import { resolvePath } from './operands.js';
import { planRows } from './search.js';
import { zoneOffsets } from './time-zones.js';
import type { TotalsRequest } from './totals-request.js';

export const MAX_GROUPS = 10_000;
/** The most that the fields of `by` may be declared to hold, together. */
export const MAX_GROUP_BYTES = 1024;

/** One member of a result: what the store is asked for it, and how it follows from a group. */
interface Member {
  readonly place: readonly [object: string, name: string];
  readonly measures: readonly Measure[];
  value(measured: readonly (Value | undefined)[], group: Group): Value | undefined;
}

function unfit(parameter: string, name: string, field: Field, reason: string): Error {
  const message = `${parameter} cannot use ${name}, which is of the type ${field.type}: ${reason}`;
  return badRequest(message, { code: 'invalid_filter', field: name });
}

const isTime = ({ type }: Field): boolean => type === 'timestamp' || type === 'date';
export const isAmount = (field: Field): boolean =>
  fieldTypes[field.type].comparesAs === 'a number' && !isTime(field) && !isReference(field) && field.type !== 'user';

function planGroup(
  scope: Scope,
  table: Table,
  { name, path, period }: TotalsRequest['by'][number],
  at: number,
): Member & GroupKey & { readonly field: Field } {
  const { operand, field } = resolvePath(scope, table, path, 'by');
  if (!isComparable(field)) throw unfit('by', name, field, 'it takes single values');
  if (period && (period === 'hour' ? field.type !== 'timestamp' : !isTime(field))) {
    throw unfit('by', name, field, `:${period} needs a timestamp${period === 'hour' ? '' : ' or a date'}`);
  }
  // A group of NOCASE text goes by one of its spellings.
  const written = field.nocase ? [resolvePath(scope, table, path, 'by', { asWritten: true }).operand] : [];
  return {
    place: ['by', name],
    operand: onlyWhen(isReference(field) ? { kind: 'compare', operand, operator: '>', value: 0 } : undefined, operand),
    period,
    field,
    measures: written.map((spelling) => ({ function: 'min', operand: spelling })),
    value: ([spelling], group) => spelling ?? group.by[at],
  };
}

function planMeasure(scope: Scope, table: Table, { measure, name, path }: TotalsRequest['measures'][number]): Member {
  const { operand, field } = resolvePath(scope, table, path, measure);
  const place = [measure, name] as const;
  if (measure === 'min' || measure === 'max') {
    if (!isAmount(field) && !isTime(field)) throw unfit(measure, name, field, 'it takes numbers, timestamps and dates');
    return { place, measures: [{ function: measure, operand }], value: ([value]) => value };
  }
  if (!isAmount(field)) throw unfit(measure, name, field, 'it takes numbers');
  const sum: Measure = { function: 'sum', operand };
  if (measure === 'sum') {
    return {
      place,
      measures: [sum],
      value: ([text]) => (isFloat(field) ? floatOfSum(text as string) : BigInt(text as string)),
    };
  }
  function mean([text, count]: readonly (Value | undefined)[]): number | undefined {
    const total = floatOfSum(text as string);
    return total === undefined || count === 0 ? undefined : total / (count as number);
  }
  return { place, measures: [sum, { function: 'count', operand }], value: mean };
}

function resultOf(members: readonly Member[], group: Group): JsonObject {
  const result: Record<string, JsonObject | number> = { by: {}, count: group.count };
  const left = [...group.measures];
  for (const member of members) {
    const [object, name] = member.place;
    const value = member.value(left.splice(0, member.measures.length), group);
    result[object] = { ...(result[object] as JsonObject), [name]: value === undefined ? null : encodeValue(value) };
  }
  return result;
}

/** One result for each group, in the order of the groups' values. */
export async function readTotals(scope: Scope, table: Table, request: TotalsRequest): Promise<JsonObject[]> {
  const by = request.by.map((entry, at) => planGroup(scope, table, entry, at));
  let bytesLeft = MAX_GROUP_BYTES;
  for (const { field, place } of by) {
    bytesLeft -= maxBytesOf(field) ?? 0;
    if (bytesLeft < 0)
      throw unfit('by', place[1], field, `its fields may be declared to hold ${MAX_GROUP_BYTES} bytes in all`);
  }
  const members = [...by, ...request.measures.map((entry) => planMeasure(scope, table, entry))];
  const where = planRows(scope, table, request.where, request.search);
  const offsets = await zoneOffsets(scope, request.tz);

  await scope.allowance.reserve(by.length > 0 ? 2 * BATCH_BYTES : 0);
  const measures = members.flatMap((member) => member.measures);
  const groups = await rowsFor(scope, table, STORED_ONLY).groups({
    where,
    by,
    measures,
    offsets,
    limit: MAX_GROUPS + 1,
  });
  if (groups.length > MAX_GROUPS) {
    const message = `by gives more than ${MAX_GROUPS} groups; narrow where, or group by less`;
    throw badRequest(message, { code: 'limit_exceeded', field: 'by' });
  }
  const bytes = bytesOf(groups);
  scope.allowance.use(2 * bytes);
  await scope.allowance.pace(bytes);
  groups.sort((left, right) =>
    left.by.reduce<number>((sign, value, at) => sign || compareValues(value, right.by[at]), 0),
  );
  return groups.map((group) => resultOf(members, group));
}
