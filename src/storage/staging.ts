import type { Row } from '../model/app.js';
import type { TableWrites } from './driver.js';
import { type Key, keyOf, keyText, type Relation } from './relation.js';
import type { TableOf } from './select-sql.js';
import type { Getter, StagedReader, Transaction } from './store.js';

export interface StagedWrite {
  readonly key: Key;
  /** Absent for a deletion. */
  readonly row?: Row;
  /** No stored row has this key. */
  readonly fresh: boolean;
}

const NO_WRITES: ReadonlyMap<string, StagedWrite> = new Map();

/** Writes that are held in memory on top of whatever `base` reads. */
export class Staging implements Transaction {
  readonly writes = new Map<Relation, Map<string, StagedWrite>>();
  readonly messages = new Set<string>();
  readonly actions: (() => void)[] = [];

  constructor(private readonly base: Getter & Partial<StagedReader>) {}

  get<R extends Row>(relation: Relation<R>, key: Key): Promise<R | undefined> {
    const staged = this.writes.get(relation)?.get(keyText(key));
    return staged ? Promise.resolve(staged.row as R | undefined) : this.base.get(relation, key);
  }

  insert<R extends Row>(relation: Relation<R>, row: R): void {
    this.#stage(relation, { key: keyOf(relation, row), row, fresh: true });
  }

  put<R extends Row>(relation: Relation<R>, row: R): void {
    this.#stage(relation, { key: keyOf(relation, row), row, fresh: false });
  }

  delete(relation: Relation, key: Key): void {
    this.#stage(relation, { key, fresh: false });
  }

  notify(message: string): void {
    this.messages.add(message);
  }

  afterCommit(action: () => void): void {
    this.actions.push(action);
  }

  stagedRows<R extends Row>(relation: Relation<R>): R[] {
    return [...this.stagedWrites(relation).values()].flatMap(({ row }) => (row ? [row as R] : []));
  }

  stagedWrites(relation: Relation): ReadonlyMap<string, StagedWrite> {
    const [outer, own] = [this.base.stagedWrites?.(relation), this.writes.get(relation)];
    if (!outer?.size || !own) return own ?? outer ?? NO_WRITES;
    const all = new Map(outer);
    for (const [text, write] of own) all.set(text, { ...write, fresh: (outer.get(text) ?? write).fresh });
    return all;
  }

  async attempt<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    const inner = new Staging(this);
    const result = await work(inner);
    for (const [relation, writes] of inner.writes) {
      for (const [text, write] of writes) this.#stage(relation, write, text);
    }
    for (const message of inner.messages) this.messages.add(message);
    this.actions.push(...inner.actions);
    return result;
  }

  byTable(tableOf: TableOf): TableWrites[] {
    return [...this.writes].map(([relation, writes]) => ({ table: tableOf(relation), writes: [...writes.values()] }));
  }

  #stage(relation: Relation, write: StagedWrite, text = keyText(write.key)): void {
    let writes = this.writes.get(relation);
    if (!writes) {
      writes = new Map();
      this.writes.set(relation, writes);
    }
    // Only the first write to a key knows what is stored.
    const earlier = writes.get(text);
    writes.set(text, earlier ? { ...write, fresh: earlier.fresh } : write);
  }
}
