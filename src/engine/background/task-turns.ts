/** Whose task is next. Senders take turns, so do the sources of one sender, and each source's oldest task goes first. */
import { BoundedCache } from '../../model/bounded-cache.js';
import { allOfThese, type Condition, column, compare } from '../../storage/select.js';
import type { Runtime } from '../runtime/runtime.js';
import type { TaskLane, TaskRow } from '../runtime/service-relations.js';

/** How many tasks of one lane run at once on a node. The last are kept for senders who have none running. */
const AT_ONCE = { lane: 40, busySenders: 20, sender: 12, source: 8, recipient: 4 };
const REMEMBERED_BYTES = 1024 * 1024;

type Level = 'sender' | 'source';

/** The running tasks of one lane on this node, and whose turn it last was. */
export class TaskTurns {
  readonly running = new Set<TaskRow>();
  #lastSender: string | undefined;
  readonly #lastSources = new BoundedCache<string | undefined>(REMEMBERED_BYTES);

  /** Without `lane`, it is for the tasks that have none, and so no sender either. */
  constructor(
    private readonly runtime: Runtime,
    private readonly lane: TaskLane | undefined,
  ) {}

  /** The due task whose turn it is, if there is room for one. */
  async next(now: number): Promise<TaskRow | undefined> {
    const { tasks } = this.runtime.layout;
    const started = [...this.running].map(({ id }) => id);
    const due = [compare(tasks, 'due', '<=', now), ...this.#without('id', started)];
    if (this.lane === undefined) {
      if (this.running.size >= AT_ONCE.source) return undefined;
      const unset = ['lane', 'sender', 'source'].map(
        (name): Condition => ({ kind: 'unset', operand: column(tasks, name) }),
      );
      return this.#first([...unset, ...due], []);
    }
    if (this.running.size >= AT_ONCE.lane) return undefined;
    const inLane = [compare(tasks, 'lane', '=', this.lane), ...due];
    for await (const { sender } of this.#round(inLane, ['sender', 'source'], this.#lastSender)) {
      const task = await this.#nextOf(sender as string, inLane);
      if (task) return this.#noteTurn(task);
    }
    if (this.running.size === 0) this.#lastSender = undefined;
    return undefined;
  }

  async #nextOf(sender: string, inLane: readonly Condition[]): Promise<TaskRow | undefined> {
    const own = [...this.running].filter((task) => task.sender === sender);
    if (own.length >= AT_ONCE.sender || (own.length > 0 && this.running.size >= AT_ONCE.busySenders)) return undefined;
    const count = (name: 'source' | 'recipient', value: string | undefined): number =>
      own.filter((task) => task[name] === value).length;
    const busy = own.flatMap(
      ({ recipient }) => (count('recipient', recipient) >= AT_ONCE.recipient && recipient) || [],
    );
    const where = [
      ...inLane,
      compare(this.runtime.layout.tasks, 'sender', '=', sender),
      ...this.#without('recipient', busy),
    ];
    for await (const task of this.#round(where, ['source'], this.#lastSources.get(sender))) {
      if (count('source', task.source) < AT_ONCE.source) return task;
    }
    return undefined;
  }

  #noteTurn(task: TaskRow): TaskRow {
    this.#lastSender = task.sender;
    this.#lastSources.set(task.sender as string, task.source);
    return task;
  }

  /** A task for each value of the first level, going round once from after `last`. Each is one seek in the index. */
  async *#round(
    where: readonly Condition[],
    levels: readonly [Level, ...Level[]],
    last: string | undefined,
  ): AsyncIterable<TaskRow> {
    const [level] = levels;
    const bound = (operator: '>' | '<=', value: string | undefined): Condition[] =>
      value === undefined ? [] : [compare(this.runtime.layout.tasks, level, operator, value)];
    for (const until of last === undefined ? [undefined] : [undefined, last]) {
      for (let after = until === undefined ? last : undefined; ; ) {
        const task = await this.#first([...where, ...bound('>', after), ...bound('<=', until)], levels);
        if (!task) break;
        yield task;
        after = task[level];
      }
    }
  }

  async #first(where: readonly Condition[], levels: readonly Level[]): Promise<TaskRow | undefined> {
    const { store, layout } = this.runtime;
    const order = [...levels, 'due'].map((name) => ({ operand: column(layout.tasks, name) }));
    return (await store.select({ from: layout.tasks, where: allOfThese(...where), order, limit: 1 }))[0];
  }

  #without(name: 'id' | 'recipient', values: readonly string[]): Condition[] {
    return values.length === 0 ? [] : [{ kind: 'notIn', operand: column(this.runtime.layout.tasks, name), values }];
  }
}
