/** A durable queue. A task is done at least once, on one node at a time, and waits for no other task to end. */
import { randomUUID } from 'node:crypto';
import { isVerandaError } from '../../model/error.js';
import { allOfThese, type Condition, column, compare } from '../../storage/select.js';
import type { Transaction } from '../../storage/store.js';
import { codeOf } from '../runtime/code.js';
import { type Pass, POLL_MILLISECONDS, retryDelay, startLoop, wake } from '../runtime/loop.js';
import type { Runtime } from '../runtime/runtime.js';
import { TASK_LANES, type TaskRow } from '../runtime/service-relations.js';
import { TaskTurns } from './task-turns.js';

const TASKS_LOOP = 'tasks';

/** A node that has not renewed its claim on a task for this long has died, and another takes the task over. */
const LEASE_MILLISECONDS = 60_000;
const RENEWAL_MILLISECONDS = LEASE_MILLISECONDS / 4;
export const GIVE_UP_MILLISECONDS = 3 * 24 * 3600_000;
/** So that a lane whose tasks end as fast as they start leaves the others their turn. */
const STARTS_PER_PASS = 8;

/** A task, and where it stands in the queue. */
export interface NewTask extends Pick<TaskRow, 'kind' | 'lane' | 'sender' | 'source' | 'recipient'> {
  readonly payload: object;
}

function insertTask(runtime: Runtime, transaction: Transaction, wanted: NewTask, delay: number): TaskRow {
  const created = runtime.clock.now();
  const payload = JSON.stringify(wanted.payload);
  const task = { ...wanted, id: randomUUID(), payload, created, due: created + delay, attempts: 0 };
  transaction.insert(runtime.layout.tasks, task);
  return task;
}

export function addTask(runtime: Runtime, transaction: Transaction, wanted: NewTask): void {
  insertTask(runtime, transaction, wanted, 0);
  transaction.afterCommit(() => wake(runtime, TASKS_LOOP));
}

/** Adds a task that the caller does itself after the commit, by the returned function. The queue is for a crash between. */
export function addFollowUp(runtime: Runtime, transaction: Transaction, wanted: NewTask): () => Promise<void> {
  const task = insertTask(runtime, transaction, wanted, LEASE_MILLISECONDS);
  return () =>
    perform(runtime, task).catch((err) => runtime.log.error({ err }, `A ${task.kind} task was left in the queue`));
}

function changeTask<T>(
  { store, app }: Runtime,
  id: string,
  work: (transaction: Transaction) => Promise<T>,
): Promise<T> {
  return store.transact(`${app.name} task ${id}`, work, { storeOnly: true });
}

/** Does nothing to a task that another node has finished meanwhile. */
function updateTask(runtime: Runtime, id: string, changes: Partial<TaskRow>): Promise<void> {
  return changeTask(runtime, id, async (transaction) => {
    const task = await transaction.get(runtime.layout.tasks, [id]);
    if (task) transaction.put(runtime.layout.tasks, { ...task, ...changes });
  });
}

/** Renews the lease until the returned function is called. */
function keepLease(runtime: Runtime, { id, kind }: TaskRow): () => void {
  const { clock, log, app } = runtime;
  const renew = (): void => {
    cancel = clock.after(RENEWAL_MILLISECONDS, renew);
    updateTask(runtime, id, { due: clock.now() + LEASE_MILLISECONDS }).catch((err) =>
      log.warn({ app: app.name, task: id, err }, `The lease of a ${kind} task could not be renewed`),
    );
  };
  let cancel = clock.after(RENEWAL_MILLISECONDS, renew);
  return () => cancel();
}

/** Runs a task's code, and returns after how many milliseconds it is to run again, if it is. */
async function attempt(runtime: Runtime, task: TaskRow): Promise<number | undefined> {
  const { clock, log, app } = runtime;
  try {
    return (await codeOf(runtime.code.tasks, task.kind)(runtime, JSON.parse(task.payload), task))?.postpone;
  } catch (err) {
    const isRefused = isVerandaError(err) && err.status < 500 && err.code !== 'share_exceeded';
    const isFinal = isRefused || clock.now() - task.created > GIVE_UP_MILLISECONDS;
    const attempts = task.attempts + 1;
    log.error(
      { app: app.name, task: task.id, attempts, err },
      `A ${task.kind} task failed, and ${isFinal ? 'is given up' : 'will be tried again'}`,
    );
    return isFinal ? undefined : retryDelay(attempts);
  }
}

async function perform(runtime: Runtime, task: TaskRow): Promise<void> {
  const { layout, clock } = runtime;
  const delay = await attempt(runtime, task).finally(keepLease(runtime, task));
  if (delay !== undefined)
    await updateTask(runtime, task.id, { attempts: task.attempts + 1, due: clock.now() + delay });
  else await changeTask(runtime, task.id, async (transaction) => transaction.delete(layout.tasks, [task.id]));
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

async function earliestDue({ store, layout }: Runtime, where: Condition): Promise<number | undefined> {
  const order = [{ operand: column(layout.tasks, 'due') }];
  return (await store.select({ from: layout.tasks, where, order, limit: 1 }))[0]?.due;
}

/** Works through an app's queue. Returns the function that stops that, and waits for the running tasks. */
export function startTasks(runtime: Runtime): () => Promise<void> {
  const { layout, clock, log, app } = runtime;
  const lanes = [...TASK_LANES, undefined].map((lane) => new TaskTurns(runtime, lane));
  const unfinished = new Set<Promise<void>>();
  /** A task whose row cannot be written stays due, and would be started again at once. */
  let restUntil = 0;

  async function run(turns: TaskTurns, task: TaskRow): Promise<void> {
    turns.running.add(task);
    try {
      await claimAndPerform(runtime, task.id).finally(() => turns.running.delete(task));
      wake(runtime, TASKS_LOOP);
    } catch (err) {
      restUntil = clock.now() + POLL_MILLISECONDS;
      log.error({ app: app.name, task: task.id, err }, `A ${task.kind} task was left in the queue`);
    }
  }

  /** Starts some of a lane's tasks, and returns whether there may be more. */
  async function startSome(turns: TaskTurns, now: number): Promise<boolean> {
    for (let started = 0; started < STARTS_PER_PASS; started++) {
      const task = await turns.next(now);
      if (!task) return false;
      const running: Promise<void> = run(turns, task).then(() => void unfinished.delete(running));
      unfinished.add(running);
    }
    return true;
  }

  const pass: Pass = async () => {
    const now = clock.now();
    if (now < restUntil) return restUntil;
    const earliest = await earliestDue(runtime, allOfThese());
    if (earliest === undefined || earliest > now) return earliest;
    const more: boolean[] = [];
    for (const turns of lanes) more.push(await startSome(turns, now));
    return more.includes(true) ? now : earliestDue(runtime, compare(layout.tasks, 'due', '>', now));
  };

  const stopLoop = startLoop(runtime, TASKS_LOOP, pass);
  return async () => {
    await stopLoop();
    await Promise.all(unfinished);
  };
}
