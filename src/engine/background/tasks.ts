/** A durable queue. A task is done at least once, on one node at a time. */
import { randomUUID } from 'node:crypto';
import { isVerandaError } from '../../model/error.js';
import { allOfThese, column } from '../../storage/select.js';
import type { Transaction } from '../../storage/store.js';
import { codeOf } from '../runtime/code.js';
import { type Pass, retryDelay, wake } from '../runtime/loop.js';
import type { Runtime } from '../runtime/runtime.js';
import type { TaskRow } from '../runtime/service-relations.js';

export const TASKS_LOOP = 'tasks';

/** A node has this long for a task before another may take it over. */
const LEASE_MILLISECONDS = 60_000;
const GIVE_UP_MILLISECONDS = 3 * 24 * 3600_000;
const AT_ONCE = 8;

function insertTask(runtime: Runtime, transaction: Transaction, kind: string, payload: object, delay: number): TaskRow {
  const created = runtime.clock.now();
  const task = { id: randomUUID(), kind, payload: JSON.stringify(payload), created, due: created + delay, attempts: 0 };
  transaction.insert(runtime.layout.tasks, task);
  return task;
}

export function addTask(runtime: Runtime, transaction: Transaction, kind: string, payload: object): void {
  insertTask(runtime, transaction, kind, payload, 0);
  transaction.afterCommit(() => wake(runtime, TASKS_LOOP));
}

/** Adds a task that the caller does itself after the commit, by the returned function. The queue is for a crash between. */
export function addFollowUp(
  runtime: Runtime,
  transaction: Transaction,
  kind: string,
  payload: object,
): () => Promise<void> {
  const task = insertTask(runtime, transaction, kind, payload, LEASE_MILLISECONDS);
  return () =>
    perform(runtime, task).catch((err) => runtime.log.error({ err }, `A ${kind} task was left in the queue`));
}

function changeTask<T>(
  { store, app }: Runtime,
  id: string,
  work: (transaction: Transaction) => Promise<T>,
): Promise<T> {
  return store.transact(`${app.name} task ${id}`, work, { storeOnly: true });
}

async function perform(runtime: Runtime, task: TaskRow): Promise<void> {
  const { layout, clock, log, app } = runtime;
  let retry: TaskRow | undefined;
  try {
    await codeOf(runtime.code.tasks, task.kind)(runtime, JSON.parse(task.payload), task.id);
  } catch (err) {
    const isFinal = (isVerandaError(err) && err.status < 500) || clock.now() - task.created > GIVE_UP_MILLISECONDS;
    const attempts = task.attempts + 1;
    if (!isFinal) retry = { ...task, attempts, due: clock.now() + retryDelay(attempts) };
    log.error(
      { app: app.name, task: task.id, attempts, err },
      `A ${task.kind} task failed, and ${isFinal ? 'is given up' : 'will be tried again'}`,
    );
  }
  await changeTask(runtime, task.id, async (transaction) =>
    retry ? transaction.put(layout.tasks, retry) : transaction.delete(layout.tasks, [task.id]),
  );
}

async function claimAndPerform(runtime: Runtime, id: string): Promise<void> {
  const { layout, clock } = runtime;
  const claimed = await changeTask(runtime, id, async (transaction) => {
    const task = await transaction.get(layout.tasks, [id]);
    if (!task || task.due > clock.now()) return undefined;
    transaction.put(layout.tasks, { ...task, due: clock.now() + LEASE_MILLISECONDS });
    return task;
  });
  if (claimed) await perform(runtime, claimed);
}

export function tasksPass(runtime: Runtime): Pass {
  const { store, layout, clock } = runtime;
  const earliest = {
    from: layout.tasks,
    where: allOfThese(),
    order: [{ operand: column(layout.tasks, 'due') }],
    limit: AT_ONCE,
  };
  return async () => {
    const tasks = await store.select(earliest);
    await Promise.all(tasks.filter(({ due }) => due <= clock.now()).map(({ id }) => claimAndPerform(runtime, id)));
    return tasks[0]?.due;
  };
}
