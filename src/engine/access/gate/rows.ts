/**
 * The gate to rows. Every read for a caller, on any route, gets its rows from `rowsFor`, which keeps to the workspace,
 * leaves out the rows that the caller may not see, and unsets the fields that a row does not show them.
 */
import type { Row, Table, Tree, Value, View } from '../../../model/app.js';
import type { Link } from '../../../model/links.js';
import { storedFields } from '../../../model/stored-fields.js';
import { CONTAINER, ID, isSystemField } from '../../../model/system-fields.js';
import { BATCH_BYTES, BATCH_ROWS, type Batch, largestRowBytes } from '../../../storage/batch.js';
import type { Group, Grouping } from '../../../storage/grouping.js';
import type { Relation } from '../../../storage/relation.js';
import {
  ALWAYS,
  allOfThese,
  type Condition,
  column,
  compare,
  type Extra,
  type LookupTarget,
  NEVER,
  type Operand,
  onlyWhen,
  type Select,
  TRUE,
} from '../../../storage/select.js';
import { foldedColumn, WSID } from '../../runtime/layout.js';
import { readerOf, type Scope } from '../../runtime/scope.js';
import { mayRead } from '../grants.js';
import { meteredBatches, reserveRows } from './metering.js';
import { fieldCondition, formulasFor, type Sight, shownFields, sightOf } from './sight.js';

/** A selection within one table or view of one workspace. */
export type Selection = Omit<Select, 'from' | 'extras'>;

export interface RowOptions {
  /** The computed fields that are wanted. By default all are. */
  readonly computes?: readonly string[];
  /** Values to come with each row. They may be of hidden fields, so they are for a cursor, which is encrypted. */
  readonly extras?: readonly Extra[];
}

/** IDs in ascending order, as many at a time as a batch has rows. */
export function* partsOf(ids: Iterable<number>): Iterable<number[]> {
  const sorted = [...ids].sort((left, right) => left - right);
  for (let start = 0; start < sorted.length; start += BATCH_ROWS) yield sorted.slice(start, start + BATCH_ROWS);
}

/** The row with only these fields. System fields stay, since they hold records together. Whoever shows one checks its grant. */
export function maskedTo<R extends Tree>({ fields }: Table | View, row: R, shown: ReadonlySet<string>): R {
  if (shown.size === fields.size) return row;
  const copy: Tree = { ...row };
  for (const { name, nocase } of fields.values()) {
    if (shown.has(name) || isSystemField(name) || !Object.hasOwn(copy, name)) continue;
    copy[name] = undefined;
    if (nocase) copy[foldedColumn(name)] = undefined;
  }
  return copy as R;
}

const metName = (position: number): string => `#met${position}`;

function computedExtras(scope: Scope, structure: Table | View, wanted: readonly string[] | undefined): Extra[] {
  if (wanted?.length === 0 || storedFields(structure).length === structure.fields.size) return [];
  return [...structure.fields.values()]
    .filter(({ name, computed }) => computed && (wanted?.includes(name) ?? true) && mayRead(scope, structure, name))
    .map((field) => ({ name: field.name, operand: formulasFor(scope).field(structure, field) }));
}

/** One table or view, as far as one caller may read it. */
class ReadableRows {
  readonly #relation: Relation;
  readonly #sight: Sight;
  /** What the database computes for each row. */
  readonly #extras: readonly Extra[];
  /** The wanted extras that are columns, and so need only be copied before those are masked. */
  readonly #copied: readonly Extra[];

  constructor(
    private readonly scope: Scope,
    private readonly structure: Table | View,
    { computes, extras = [] }: RowOptions,
  ) {
    this.#relation = scope.runtime.layout.of(structure.name);
    this.#sight = sightOf(scope, structure);
    this.#copied = extras.filter(({ operand }) => operand.kind === 'column');
    this.#extras = [
      ...this.#sight.sometimes.map(({ when }, at) => ({ name: metName(at), operand: onlyWhen(when, TRUE) })),
      ...computedExtras(scope, structure, computes),
      ...extras.filter(({ operand }) => operand.kind !== 'column'),
    ];
  }

  async get(id: number | bigint): Promise<Row | undefined> {
    await reserveRows(this.scope, this.#relation, 1);
    if (this.#needsStatement) {
      return (await this.#firstBatch({ where: compare(this.#relation, ID, '=', id), order: [], limit: 1 })).rows[0];
    }
    const row = await readerOf(this.scope).get(this.#relation, [this.scope.wsid, id]);
    return row && this.#masked(row);
  }

  /** In batches, and in no particular order. */
  async *getAll(ids: Iterable<number>): AsyncIterable<Row[]> {
    const { wsid, allowance } = this.scope;
    for (const values of partsOf(ids)) {
      if (this.#needsStatement || values.length * largestRowBytes(this.#relation) > BATCH_BYTES) {
        yield* this.#byId({ kind: 'in', operand: column(this.#relation, ID), values });
      } else yield this.#allMasked(await readerOf(this.scope).getAll(this.#relation, wsid, values, allowance.tenant));
    }
  }

  /**
   * The records of a container, or the active ones of a reverse ref, that some records have. They come in batches,
   * parent by parent and then by ID.
   */
  async *children(link: Link, parentIds: Iterable<number>): AsyncIterable<Row[]> {
    const { ref, container } = link;
    const parent = column(this.#relation, ref);
    const order = [{ operand: parent }, { operand: column(this.#relation, ID) }];
    const isHere = container
      ? compare(this.#relation, CONTAINER, '=', container)
      : allOfThese(formulasFor(this.scope).membership(link), this.#showing(link));
    for (let values of partsOf(parentIds)) {
      while (values.length > 0) {
        const where = allOfThese({ kind: 'in', operand: parent, values }, isHere);
        const { rows, isLast } = await this.#firstBatch({ where, order });
        const { [ref]: cutParent, [ID]: cutId } = rows.at(-1) ?? {};
        yield rows;
        if (isLast) break;
        yield* this.#byId(allOfThese(compare(this.#relation, ref, '=', cutParent as number), isHere), cutId as number);
        values = values.filter((id) => id > (cutParent as number));
      }
    }
  }

  async *batches(selection: Selection): AsyncIterable<Batch<Row>> {
    for await (const { rows, isLast } of meteredBatches(this.scope, this.#narrowed(selection))) {
      yield { rows: this.#allMasked(rows), isLast };
    }
  }

  count(where: Condition): Promise<number> {
    return readerOf(this.scope).count(this.#narrowed({ where, order: [] }));
  }

  groups(grouping: Omit<Grouping, 'from' | 'tenant'>): Promise<Group[]> {
    const { from, where, tenant } = this.#narrowed({ where: grouping.where, order: [] });
    return this.scope.runtime.store.groups({ ...grouping, from, where, tenant });
  }

  /** For a path through a ref to this table: `operand` of the record, unset where the caller may not see that. */
  lookup(operand: Operand): LookupTarget {
    return { relation: this.#relation, operand, where: this.#sight.rows };
  }

  /** For a filter on a link to this table: true if the caller sees one of its active records that meets `where`. */
  any(link: Link, where: Condition): Operand {
    return formulasFor(this.scope).any(link, allOfThese(where, this.#sight.rows ?? ALWAYS, this.#showing(link)));
  }

  /** The fields that each of some stored records shows, if the caller sees it. For what tells of records without reading them. */
  async shownAmong(ids: readonly number[]): Promise<Map<Value | undefined, ReadonlySet<string>>> {
    const { rows: condition, always, sometimes } = this.#sight;
    if (!condition && sometimes.length === 0) return new Map(ids.map((id) => [id, always]));
    const shown = new Map<Value | undefined, ReadonlySet<string>>();
    for await (const rows of this.getAll(ids)) for (const row of rows) shown.set(row[ID], this.#shown(row));
    return shown;
  }

  get #needsStatement(): boolean {
    return this.#sight.rows !== undefined || this.#extras.length > 0;
  }

  /** A record that does not show its ref does not tell whose it is. */
  #showing({ ref, container }: Link): Condition {
    return (!container && fieldCondition(this.scope, this.structure, ref)) || ALWAYS;
  }

  #shown(row: Row): ReadonlySet<string> {
    return shownFields(this.#sight, (at) => row[metName(at)]);
  }

  #masked(row: Row): Row {
    const copies = this.#copied.map(({ name, operand }) => [name, row[(operand as { name: string }).name]]);
    return maskedTo(
      this.structure,
      copies.length > 0 ? { ...row, ...Object.fromEntries(copies) } : row,
      this.#shown(row),
    );
  }

  #allMasked(rows: Row[]): Row[] {
    const isWhole = this.#sight.always.size === this.structure.fields.size && this.#copied.length === 0;
    return isWhole ? rows : rows.map((row) => this.#masked(row));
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
    if (this.#sight.rows === NEVER) return { rows: [], isLast: true };
    const { rows, isLast } = await readerOf(this.scope).firstBatch(this.#narrowed(selection));
    if (!isLast) await this.scope.allowance.pace(BATCH_BYTES);
    return { rows: this.#allMasked(rows), isLast };
  }

  #narrowed({ where, order, skip, limit }: Selection): Select {
    const from = this.#relation;
    const of = [compare(from, WSID, '=', this.scope.wsid), where];
    if (this.#sight.rows) of.push(this.#sight.rows);
    const { tenant } = this.scope.allowance;
    return { from, where: { kind: 'and', of }, order, skip, limit, extras: this.#extras, tenant };
  }
}

export type { ReadableRows };

export function rowsFor(scope: Scope, structure: Table | View, options: RowOptions = {}): ReadableRows {
  return new ReadableRows(scope, structure, options);
}

/** For those who want no computed field. */
export const STORED_ONLY: RowOptions = { computes: [] };
