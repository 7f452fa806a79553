import { allOf } from '../../model/names.js';
import { type Pass, startLoop } from '../runtime/loop.js';
import type { Runtime } from '../runtime/runtime.js';
import { jobPass, timetableOf } from './jobs.js';
import { projectorPass } from './projector-turns.js';
import { SWEEP_MILLISECONDS, sweepPass } from './sweep.js';
import { startTasks } from './tasks.js';

/** Starts an app's task queue, async projectors, jobs and clean-up. Returns the function that stops them. */
export async function startBackground(
  runtime: Runtime,
  wrapProjector: (name: string, pass: Pass) => Pass,
): Promise<() => Promise<void>> {
  const { app, code } = runtime;
  const stops = [startTasks(runtime), startLoop(runtime, 'clean-up', sweepPass(runtime), SWEEP_MILLISECONDS)];
  for (const projector of allOf(app.declarations, 'projector')) {
    if (!projector.sync && code.projectors[projector.name])
      stops.push(startLoop(runtime, projector.name, wrapProjector(projector.name, projectorPass(runtime, projector))));
  }
  for (const job of allOf(app.declarations, 'job')) {
    if (code.jobs[job.name])
      stops.push(startLoop(runtime, job.name, jobPass(runtime, job, await timetableOf(job.schedule))));
  }
  return async () => void (await Promise.all(stops.map((stop) => stop())));
}
