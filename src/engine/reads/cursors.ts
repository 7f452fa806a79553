/**
 * A cursor holds the sort values of a page's last row. The next page is what follows them, so it costs the same however
 * deep it is, and rows that are added or changed meanwhile shift nothing.
 */
import type { Value } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { parseExact, stringifyJson } from '../../model/json.js';
import { encodeValue } from '../../model/values.js';
import { allOfThese, type Condition, type Operand, type Sort } from '../../storage/select.js';
import type { Selection } from '../access/gate/rows.js';
import type { Scope } from '../runtime/scope.js';
import type { ReadRequest } from './request.js';

/** The cursor that asks for the first page. */
export const FIRST_PAGE = 'first';

export type Position = readonly (Value | undefined)[];

/** Writes and reads the cursors of one list. They are sealed, so one cannot be altered or taken to another list. */
export interface Cursors {
  write(position: Position): string;
  /** The values in their JSON form; `undefined` for the first page. */
  readonly given: readonly unknown[] | undefined;
}

export function cursorsOf(
  { runtime, wsid }: Scope,
  list: unknown,
  { cursor, where, order, skip }: ReadRequest,
): Cursors {
  if (skip) throw badRequest('cursor and skip cannot be used together');
  const identity = stringifyJson([runtime.app.name, wsid, list, where, order]);
  const sealed = (payload: string): string =>
    `${payload}.${runtime.tokens.seal('cursor', identity, payload).slice(0, 22)}`;
  const [payload = ''] = cursor?.split('.', 1) ?? [];
  if (cursor !== FIRST_PAGE && cursor !== sealed(payload)) {
    throw badRequest(
      `cursor must be "${FIRST_PAGE}", or the nextCursor of a request with the same where, order and args`,
    );
  }
  return {
    write: (position) =>
      sealed(
        Buffer.from(stringifyJson(position.map((value) => (value === undefined ? null : encodeValue(value))))).toString(
          'base64url',
        ),
      ),
    given: cursor === FIRST_PAGE ? undefined : (parseExact(Buffer.from(payload, 'base64url').toString()) as unknown[]),
  };
}

function decodeFor({ type }: Operand, json: unknown): Value | undefined {
  if (json === null) return undefined;
  if (type === 'bytes') return Buffer.from(json as string, 'base64');
  return type === 'float' ? Number(json) : (json as Value);
}

/** A rank is turned back into its column, which an index can find. */
function equalTo(operand: Operand, value: Value | undefined): Condition {
  if (value === undefined) return { kind: 'unset', operand };
  if (operand.kind === 'rank') return equalTo(operand.of, operand.values[value as number]);
  return { kind: 'compare', operand, operator: '=', value };
}

/** The conditions for what comes after a value in one sort, in the order in which it comes. */
function beyond({ operand, descending }: Sort, value: Value | undefined): Condition[] {
  if (value === undefined) return descending ? [] : [{ kind: 'set', operand }];
  if (operand.kind === 'rank') {
    const earlier = operand.values.slice(0, (value as number) + 1);
    return [
      allOfThese(
        { kind: 'in', operand: operand.of, values: operand.values.slice(earlier.length) },
        { kind: 'notIn', operand: operand.of, values: earlier },
      ),
    ];
  }
  const further: Condition = { kind: 'compare', operand, operator: descending ? '<' : '>', value };
  return descending ? [further, { kind: 'unset', operand }] : [further];
}

/**
 * The selections that give, one after another, the rows that follow a position. Each is a single range of an index,
 * which one condition with `OR` would not be.
 */
export function selectsAfter(select: Selection, given: readonly unknown[]): Selection[] {
  const { order } = select;
  const position = order.map(({ operand }, index) => decodeFor(operand, given[index] ?? null));
  const stages = order.map((sort, index) => {
    const ties = order.slice(0, index).map(({ operand }, earlier) => equalTo(operand, position[earlier]));
    return beyond(sort, position[index]).map(
      (condition): Selection => ({
        ...select,
        where: allOfThese(select.where, ...ties, condition),
        order: order.slice(condition.kind === 'unset' ? index + 1 : index),
      }),
    );
  });
  return stages.reverse().flat();
}
