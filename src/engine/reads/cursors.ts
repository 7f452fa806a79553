/**
 * A cursor holds the sort values of a page's last row. The next page is what follows them, so it costs the same however
 * deep it is, and rows that are added or changed meanwhile shift nothing.
 */
import { randomBytes } from 'node:crypto';
import type { Field, Table, Value, View } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { maxBytesOf } from '../../model/field-types/fields.js';
import { parseExact, stringifyJson } from '../../model/json.js';
import { encodeValue } from '../../model/values.js';
import { allOfThese, type Condition, type Operand, type Sort } from '../../storage/select.js';
import type { Selection } from '../access/gate/rows.js';
import { sightOf } from '../access/gate/sight.js';
import type { Scope } from '../runtime/scope.js';
import { openCursor, sealCursor } from './cursor-text.js';
import type { ReadRequest } from './request.js';

/** The cursor that asks for the first page. */
export const FIRST_PAGE = 'first';

const MAX_NUMBER_CHARACTERS = 26;
const MAX_PADDING = 1024;

export type Position = readonly (Value | undefined)[];

/** Writes and reads the cursors of one list. They are sealed, so one cannot be read, altered or taken to another list. */
export interface Cursors {
  /** `hidden` are the position's fields that the caller may not read, by their places in it. */
  write(position: Position, hidden?: ReadonlyMap<number, Field>): string;
  /** The values in their JSON form; `undefined` for the first page. */
  readonly given: readonly unknown[] | undefined;
}

const jsonOf = (value: Value | undefined): string => stringifyJson(value === undefined ? null : encodeValue(value));

/**
 * Fills a value up to its field's size, or to a multiple of 1 KiB, so that a cursor's length does not tell of it. Text
 * goes as a list of its base64, which has no escapes to make it longer.
 */
function paddedJsonOf(value: Value | undefined, field: Field): string {
  const json = typeof value === 'string' ? `[${jsonOf(Buffer.from(value))}]` : jsonOf(value);
  const room = Math.min(Math.ceil(((maxBytesOf(field) ?? 0) * 4) / 3) + MAX_NUMBER_CHARACTERS, MAX_PADDING);
  return json.padEnd(Math.ceil(json.length / room) * room);
}

function contentOf(position: Position, hidden: ReadonlyMap<number, Field> = new Map()): string {
  const parts = position.map((value, at) => {
    const field = hidden.get(at);
    return field ? paddedJsonOf(value, field) : jsonOf(value);
  });
  // Otherwise equal cursors would show that hidden values are equal.
  if (hidden.size > 0) parts.push(`"${randomBytes(12).toString('base64')}"`);
  return `[${parts.join()}]`;
}

export function cursorsOf(
  { runtime, wsid }: Scope,
  list: unknown,
  { cursor = FIRST_PAGE, where, order, skip, search }: ReadRequest,
): Cursors {
  if (skip) throw badRequest('cursor and skip cannot be used together');
  const identity = stringifyJson([runtime.app.name, wsid, list, where, order, ...(search ? [search] : [])]);
  const content = cursor === FIRST_PAGE ? undefined : openCursor(runtime.tokens, identity, cursor);
  if (cursor !== FIRST_PAGE && content === undefined) {
    throw badRequest(
      `cursor must be "${FIRST_PAGE}", or the nextCursor of a request with the same where, order and args`,
    );
  }
  return {
    write: (position, hidden) => sealCursor(runtime.tokens, identity, contentOf(position, hidden)),
    given: content === undefined ? undefined : (parseExact(content) as unknown[]),
  };
}

/** The fields of an order that the caller may not read. Only the key, which ends every order, can have such. */
export function hiddenIn(scope: Scope, structure: Table | View, order: readonly Sort[]): Map<number, Field> {
  const hidden = new Map<number, Field>();
  for (const [at, { operand }] of order.entries()) {
    const field = operand.kind === 'column' ? structure.fields.get(operand.name) : undefined;
    if (field && !sightOf(scope, structure).always.has(field.name)) hidden.set(at, field);
  }
  return hidden;
}

function decodeFor({ type }: Operand, json: unknown): Value | undefined {
  if (json === null) return undefined;
  if (Array.isArray(json)) return Buffer.from(json[0], 'base64').toString();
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
