/**
 * The gate to rows. Every read for a caller, on any route, gets its rows from `rowsFor`, which keeps to the workspace,
 * leaves out the rows that the caller may not see, and unsets the fields that they may not read.
 */

import type { Row, Table, Tree, View } from '../../../model/app.js';
import { CONTAINER, ID, isSystemField, PARENT_ID } from '../../../model/system-fields.js';
import { BATCH_BYTES, BATCH_ROWS, type Batch, largestRowBytes } from '../../../storage/batch.js';
import type { Relation } from '../../../storage/relation.js';
import {
  allOfThese,
  type Condition,
  column,
  compare,
  type LookupTarget,
  type Operand,
  type Select,
} from '../../../storage/select.js';
import { WSID } from '../../runtime/layout.js';
import type { Scope } from '../../runtime/scope.js';
import { NO_ROW, rowCondition } from '../grants.js';
import { meteredBatches, reserveRows } from './metering.js';

/** A selection within one table or view of one workspace. */
export type Selection = Omit<Select, 'from'>;

/** IDs in ascending order, as many at a time as a batch has rows. */
export function* partsOf(ids: Iterable<number>): Iterable<number[]> {
  const sorted = [...ids].sort((left, right) => left - right);
  for (let start = 0; start < sorted.length; start += BATCH_ROWS) yield sorted.slice(start, start + BATCH_ROWS);
}

/** System fields stay, since they hold records together. Whoever shows one checks its grant. */
function hiddenFields({ access }: Scope, { name, fields }: Table | View): string[] {
  const allowed = access.allowed('SELECT', name);
  if (allowed?.size === fields.size) return [];
  return [...fields.keys()].filter((field) => !allowed?.has(field) && !isSystemField(field));
}

/** One table or view, as far as one caller may read it. */
class ReadableRows {
  readonly #scope: Scope;
  readonly #relation: Relation;
  readonly #condition: Condition | undefined;
  readonly #hidden: readonly string[];

  constructor(scope: Scope, structure: Table | View, keepsKey: boolean) {
    this.#scope = scope;
    this.#relation = scope.runtime.layout.of(structure.name);
    this.#condition = rowCondition(scope, structure);
    this.#hidden = hiddenFields(scope, structure).filter((name) => !keepsKey || !this.#relation.key.includes(name));
  }

  async get(id: number | bigint): Promise<Row | undefined> {
    const { runtime, wsid } = this.#scope;
    await reserveRows(this.#scope, this.#relation, 1);
    if (this.#condition) {
      return (await this.#firstBatch({ where: compare(this.#relation, ID, '=', id), order: [], limit: 1 })).rows[0];
    }
    const row = await runtime.store.get(this.#relation, [wsid, id]);
    return row && this.masked(row);
  }

  /** In batches, and in no particular order. */
  async *getAll(ids: Iterable<number>): AsyncIterable<Row[]> {
    const { runtime, wsid, allowance } = this.#scope;
    for (const values of partsOf(ids)) {
      if (this.#condition || values.length * largestRowBytes(this.#relation) > BATCH_BYTES) {
        yield* this.#byId({ kind: 'in', operand: column(this.#relation, ID), values });
      } else yield this.#allMasked(await runtime.store.getAll(this.#relation, wsid, values, allowance.tenant));
    }
  }

  /** The records in one container of these parents, in batches, parent by parent and then by ID. */
  async *children(container: string, parentIds: Iterable<number>): AsyncIterable<Row[]> {
    const parent = column(this.#relation, PARENT_ID);
    const order = [{ operand: parent }, { operand: column(this.#relation, ID) }];
    const isHere = compare(this.#relation, CONTAINER, '=', container);
    for (let values of partsOf(parentIds)) {
      while (values.length > 0) {
        const where = allOfThese({ kind: 'in', operand: parent, values }, isHere);
        const { rows, isLast } = await this.#firstBatch({ where, order });
        const { [PARENT_ID]: cutParent, [ID]: cutId } = rows.at(-1) ?? {};
        yield rows;
        if (isLast) break;
        yield* this.#byId(
          allOfThese(compare(this.#relation, PARENT_ID, '=', cutParent as number), isHere),
          cutId as number,
        );
        values = values.filter((id) => id > (cutParent as number));
      }
    }
  }

  async *batches(selection: Selection): AsyncIterable<Batch<Row>> {
    for await (const { rows, isLast } of meteredBatches(this.#scope, this.#narrowed(selection))) {
      yield { rows: this.#allMasked(rows), isLast };
    }
  }

  count(where: Condition): Promise<number> {
    return this.#scope.runtime.store.count(this.#narrowed({ where, order: [] }));
  }

  /** For a path through a ref to this table: `operand` of the record, unset where the caller may not see that. */
  lookup(operand: Operand): LookupTarget {
    return { relation: this.#relation, operand, where: this.#condition };
  }

  /** Those of some stored records that the caller may not see. For what tells of a record without reading it. */
  async hiddenAmong(ids: readonly number[]): Promise<number[]> {
    if (!this.#condition) return [];
    const visible = new Set<unknown>();
    for await (const rows of this.getAll(ids)) for (const row of rows) visible.add(row[ID]);
    return ids.filter((id) => !visible.has(id));
  }

  /** The row without the values that the caller may not read. */
  masked<R extends Tree>(row: R): R {
    if (this.#hidden.length === 0) return row;
    const copy: Tree = { ...row };
    for (const name of this.#hidden) if (Object.hasOwn(copy, name)) copy[name] = undefined;
    return copy as R;
  }

  /** Each batch has a statement of its own. A cursor could wait for ever, behind those of the lists that it serves. */
  async *#byId(condition: Condition, after = 0): AsyncIterable<Row[]> {
    const order = [{ operand: column(this.#relation, ID) }];
    for (let last: number | undefined = after; last !== undefined; ) {
      const where = allOfThese(condition, ...(last > 0 ? [compare(this.#relation, ID, '>', last)] : []));
      const { rows, isLast } = await this.#firstBatch({ where, order });
      last = isLast ? undefined : (rows.at(-1)?.[ID] as number);
      yield rows;
    }
  }

  async #firstBatch(selection: Selection): Promise<Batch<Row>> {
    if (this.#condition === NO_ROW) return { rows: [], isLast: true };
    const { rows, isLast } = await this.#scope.runtime.store.firstBatch(this.#narrowed(selection));
    if (!isLast) await this.#scope.allowance.pace(BATCH_BYTES);
    return { rows: this.#allMasked(rows), isLast };
  }

  #allMasked(rows: Row[]): Row[] {
    return this.#hidden.length === 0 ? rows : rows.map((row) => this.masked(row));
  }

  #narrowed({ where, order, skip, limit }: Selection): Select {
    const from = this.#relation;
    const conditions = [compare(from, WSID, '=', this.#scope.wsid), where];
    if (this.#condition) conditions.push(this.#condition);
    return { from, where: { kind: 'and', of: conditions }, order, skip, limit, tenant: this.#scope.allowance.tenant };
  }
}

export type { ReadableRows };

/** `keepsKey` is for a cursor, which encrypts the key. The rows must be `masked` before they are shown. */
export function rowsFor(scope: Scope, structure: Table | View, { keepsKey = false } = {}): ReadableRows {
  return new ReadableRows(scope, structure, keepsKey);
}
