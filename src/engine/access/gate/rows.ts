/**
 * The gate to rows. Every read for a caller, on any route, gets its rows from `rowsFor`, which keeps to the workspace,
 * leaves out the rows that the caller may not see, and unsets the fields that they may not read.
 */

import type { Row, Table, Tree, View } from '../../../model/app.js';
import { CONTAINER, ID, isSystemField, PARENT_ID } from '../../../model/system-fields.js';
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

const IDS_PER_STATEMENT = 1000;

/** A selection within one table or view of one workspace. */
export type Selection = Omit<Select, 'from'>;

/** Reads for many IDs, as many at a time as one statement takes. It stops once it has more than `enough` rows. */
export async function readInParts<R>(
  ids: readonly number[],
  read: (some: number[]) => Promise<R[]>,
  enough = Number.POSITIVE_INFINITY,
): Promise<R[]> {
  let rows: R[] = [];
  for (let start = 0; start < ids.length && rows.length <= enough; start += IDS_PER_STATEMENT) {
    const part = await read(ids.slice(start, start + IDS_PER_STATEMENT));
    rows = start === 0 ? part : rows.concat(part);
  }
  return rows;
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

  get(id: number | bigint): Promise<Row | undefined> {
    const { runtime, wsid } = this.#scope;
    if (this.#condition) {
      return this.#select({ where: compare(this.#relation, ID, '=', id), order: [] }).then(([row]) => row);
    }
    const stored = runtime.store.get(this.#relation, [wsid, id]);
    return this.#hidden.length === 0 ? stored : stored.then((row) => row && this.masked(row));
  }

  /** In no particular order. */
  getAll(ids: readonly number[]): Promise<Row[]> {
    const { runtime, wsid } = this.#scope;
    return readInParts(ids, async (values) =>
      this.#condition
        ? this.#select({ where: { kind: 'in', operand: column(this.#relation, ID), values }, order: [] })
        : this.#allMasked(await runtime.store.getAll(this.#relation, wsid, values)),
    );
  }

  /** The records in one container of these parents, parent by parent and then by ID. */
  children(container: string, parentIds: readonly number[], limit?: number): Promise<Row[]> {
    const parent = column(this.#relation, PARENT_ID);
    const where = allOfThese(
      { kind: 'in', operand: parent, values: parentIds },
      compare(this.#relation, CONTAINER, '=', container),
    );
    return this.#select({ where, order: [{ operand: parent }, { operand: column(this.#relation, ID) }], limit });
  }

  stream(selection: Selection): AsyncIterable<Row[]> {
    const batches = this.#scope.runtime.store.stream(this.#narrowed(selection));
    return this.#hidden.length === 0 ? batches : this.#maskedBatches(batches);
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
    const visible = new Set((await this.getAll(ids)).map((row) => row[ID]));
    return ids.filter((id) => !visible.has(id));
  }

  /** The row without the values that the caller may not read. */
  masked<R extends Tree>(row: R): R {
    if (this.#hidden.length === 0) return row;
    const copy: Tree = { ...row };
    for (const name of this.#hidden) if (Object.hasOwn(copy, name)) copy[name] = undefined;
    return copy as R;
  }

  async #select(selection: Selection): Promise<Row[]> {
    if (this.#condition === NO_ROW) return [];
    return this.#allMasked(await this.#scope.runtime.store.select(this.#narrowed(selection)));
  }

  #allMasked(rows: Row[]): Row[] {
    return this.#hidden.length === 0 ? rows : rows.map((row) => this.masked(row));
  }

  async *#maskedBatches(batches: AsyncIterable<Row[]>): AsyncIterable<Row[]> {
    for await (const batch of batches) yield this.#allMasked(batch);
  }

  #narrowed({ where, order, skip, limit }: Selection): Select {
    const from = this.#relation;
    const conditions = [compare(from, WSID, '=', this.#scope.wsid), where];
    if (this.#condition) conditions.push(this.#condition);
    return { from, where: { kind: 'and', of: conditions }, order, skip, limit };
  }
}

export type { ReadableRows };

/** `keepsKey` is for a cursor, which encrypts the key. The rows must be `masked` before they are shown. */
export function rowsFor(scope: Scope, structure: Table | View, { keepsKey = false } = {}): ReadableRows {
  return new ReadableRows(scope, structure, keepsKey);
}
