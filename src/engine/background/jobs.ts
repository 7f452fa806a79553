import type { Job, Schedule } from '../../model/app.js';
import { appWorkspaceId } from '../../model/ids.js';
import type { Transaction } from '../../storage/store.js';
import type { JobCode } from '../runtime/code.js';
import type { Pass } from '../runtime/loop.js';
import type { Runtime } from '../runtime/runtime.js';

/** Gives the first scheduled time after a moment. `@every` counts from the Unix epoch, so that all nodes agree. */
export async function timetableOf(schedule: Schedule): Promise<(after: number) => number> {
  if (schedule.kind === 'every')
    return (after) => (Math.floor(after / schedule.milliseconds) + 1) * schedule.milliseconds;
  const { Cron } = await import('croner');
  const cron = new Cron(schedule.pattern, { timezone: schedule.timeZone });
  return (after) => cron.nextRun(new Date(after))?.getTime() ?? Number.POSITIVE_INFINITY;
}

async function runOnce(
  runtime: Runtime,
  transaction: Transaction,
  job: Job,
  wsid: number,
  time: number,
): Promise<void> {
  const { app, layout } = runtime;
  const last = await transaction.get(layout.jobRuns, [wsid, job.name]);
  if (last && last.time >= time) return;
  transaction.put(layout.jobRuns, { wsid, job: job.name, time });
  try {
    await transaction.attempt((inner) =>
      (runtime.code.jobs[job.name] as JobCode)({ runtime, transaction: inner, wsid }),
    );
  } catch (error) {
    runtime.log.error({ app: app.name, wsid, err: (error as Error).cause ?? error }, `${job.name} failed`);
  }
}

/** Every node tries each scheduled run; the first to get the lock does it. A run that was missed is not made up for. */
export function jobPass(runtime: Runtime, job: Job, nextAfter: (time: number) => number): Pass {
  const { app, store, clock, shares } = runtime;
  const lock = `${app.name} job ${job.name}`;
  const tenant = { workspace: lock, login: `${app.name} jobs` };
  let due = nextAfter(clock.now());
  return async (isStopped) => {
    if (due > clock.now()) return due;
    const [time, started] = [due, clock.now()];
    due = nextAfter(started);
    for (let index = 0; index < app.appWorkspaces && !isStopped(); index++) {
      const work = async (transaction: Transaction): Promise<void> => {
        if (!isStopped()) await runOnce(runtime, transaction, job, appWorkspaceId(index), time);
      };
      await shares.background.within(tenant, () => store.transact(lock, work, { tenant }));
    }
    return due;
  };
}
