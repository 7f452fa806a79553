/**
 * Selections that see staged writes. The database answers for the rows on which those have no bearing. The others, which
 * are staged themselves or lead to a staged row, are few, and are judged in memory.
 */
import type { Row, Value } from '../model/app.js';
import { badRequest } from '../model/error.js';
import { compareValues } from '../model/values.js';
import { BATCH_ROWS, type Batch, bytesOf, takeBatch } from './batch.js';
import { Evaluation } from './evaluate.js';
import type { Tenant } from './fair-pool.js';
import { operandsOf } from './operand-parts.js';
import { type Key, keyOf, keyText, type Relation } from './relation.js';
import { allOfThese, type Condition, column, isNever, keyOrder, negated, type Operand, type Select } from './select.js';
import { admits, partsOf, simplified } from './simplify.js';
import { leadsToStaged } from './staged-reach.js';
import type { Reader, StagedReader, Store } from './store.js';

/** The most bytes of stored rows that one selection judges in memory. */
const MAX_JUDGED_BYTES = 32 * 1024 * 1024;

const sortName = (position: number): string => `#sort${position}`;

export class Overlay implements Reader {
  constructor(
    private readonly stored: Pick<Store, 'stream'> & Partial<Pick<Store, 'count'>>,
    private readonly staged: StagedReader,
    private readonly tenant: Tenant,
  ) {}

  get<R extends Row>(relation: Relation<R>, key: Key): Promise<R | undefined> {
    return this.staged.get(relation, key);
  }

  async getAll<R extends Row>(relation: Relation<R>, wsid: number, ids: readonly number[]): Promise<R[]> {
    return (await Promise.all(ids.map((id) => this.get(relation, [wsid, id])))).filter((row) => row !== undefined);
  }

  async count({ from, where }: Select): Promise<number> {
    const select: Select = { from, where, order: [], tenant: this.tenant };
    let count = 0;
    if (!this.stored.count) {
      for await (const { rows } of this.batches(select)) count += rows.length;
      return count;
    }
    const reach = leadsToStaged(this.staged, from, operandsOf(where));
    const values = [...this.staged.stagedWrites(from).values()].map(({ key }) => key[1] as Value);
    const isStored: Condition = { kind: 'notIn', operand: column(from, from.key[1] as string), values };
    count = await this.stored.count({ ...select, where: allOfThese(where, isStored, negated(reach)) });
    return count + (await this.#judged(select, reach)).length;
  }

  async firstBatch<R extends Row>(select: Select<R>): Promise<Batch<R>> {
    for await (const { rows, isLast } of this.batches({
      ...select,
      limit: Math.min(select.limit ?? BATCH_ROWS, BATCH_ROWS),
    })) {
      return { rows, isLast: rows.length === select.limit || (isLast && rows.length < BATCH_ROWS) };
    }
    return { rows: [], isLast: true };
  }

  async *batches<R extends Row>(select: Select<R>): AsyncIterable<Batch<R>> {
    const { skip = 0, limit = Number.POSITIVE_INFINITY } = select;
    let [seen, pending]: [number, Row[]] = [0, []];
    for await (const rows of this.#merged(select)) {
      pending = pending.concat(rows.slice(Math.max(skip - seen, 0), skip + limit - seen));
      seen += rows.length;
      for (
        let batch = takeBatch(pending.values());
        batch.rows.length < pending.length;
        batch = takeBatch(pending.values())
      ) {
        pending = pending.slice(batch.rows.length);
        yield batch as Batch<R>;
      }
      if (seen >= skip + limit) break;
    }
    yield { rows: pending as R[], isLast: true };
  }

  /** The rows in order, from the first on. */
  async *#merged({ from, where, order: given, extras: asked = [], skip = 0, limit }: Select): AsyncIterable<Row[]> {
    const order = given.length > 0 ? given : keyOrder(from);
    const names = order.map(({ operand }, at) => (operand.kind === 'column' ? operand.name : sortName(at)));
    const sorts = order.flatMap(({ operand }, at) =>
      operand.kind === 'column' ? [] : { name: sortName(at), operand },
    );
    const extras = [...asked, ...sorts];
    const select: Select = { from, where, order, extras, tenant: this.tenant };
    const compareRows = (left: Row, right: Row): number =>
      names.reduce(
        (sign, name, at) => sign || compareValues(left[name], right[name]) * (order[at]?.descending ? -1 : 1),
        0,
      );

    const reach = leadsToStaged(this.staged, from, [...operandsOf(where), ...extras.map(({ operand }) => operand)]);
    const judged = (await this.#judged(select, reach)).sort(compareRows).reverse();
    const own = this.staged.stagedWrites(from);
    const replaced = [...own.values()].filter(({ fresh }) => !fresh).length;
    const rest = { ...select, where: allOfThese(where, negated(reach)), limit: limit && skip + limit + replaced };
    for await (const rows of this.stored.stream(rest)) {
      const merged: Row[] = [];
      for (const row of rows) {
        while (judged.length > 0 && compareRows(judged.at(-1) as Row, row) <= 0) merged.push(judged.pop() as Row);
        if (own.size === 0 || !own.has(keyText(keyOf(from, row)))) merged.push(row);
      }
      yield merged;
    }
    yield judged.reverse();
  }

  /** Those of the staged rows, and of the stored ones within `reach`, that are in the selection. */
  async #judged({ from, where, extras = [] }: Select, reach: Condition): Promise<Row[]> {
    const own = this.staged.stagedWrites(from);
    const conditions = partsOf('and', simplified(where));
    const mayMeet = (row: Row): boolean =>
      conditions.every(
        (test) => 'of' in test || test.operand.kind !== 'column' || admits(test, row[test.operand.name]),
      );
    const rows = [...own.values()].flatMap(({ row }) => (row && mayMeet(row) ? [row] : []));
    if (!isNever(reach)) {
      const isSettled = (operands: Operand[]): boolean => isNever(leadsToStaged(this.staged, from, operands));
      const settled = conditions.filter((part) => isSettled(operandsOf(part)));
      const select = { from, where: allOfThese(...settled, reach), order: keyOrder(from), tenant: this.tenant };
      let bytes = 0;
      for await (const batch of this.stored.stream(select)) {
        bytes += bytesOf(batch);
        if (bytes > MAX_JUDGED_BYTES) throw tooMany(from);
        rows.push(...batch.filter((row) => !own.has(keyText(keyOf(from, row)))));
      }
    }
    const found: Row[] = [];
    for (const row of rows) {
      const evaluation = new Evaluation(this, from, row);
      if (!(await evaluation.holds(where))) continue;
      const copy = { ...row };
      for (const { name, operand } of extras) copy[name] = await evaluation.valueOf(operand);
      found.push(copy);
    }
    return found;
  }
}

function tooMany({ name }: Relation): Error {
  const message = `More than ${MAX_JUDGED_BYTES} bytes of ${name} depend on records that are being written; narrow the filter`;
  return badRequest(message, { code: 'limit_exceeded' });
}
