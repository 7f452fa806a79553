import { VerandaError } from '../../model/error.js';
import type { Alteration, Renames } from '../../storage/store.js';
import { createRuntime, type Runtime, type Services } from '../runtime.js';
import type { Wishes } from './mapping.js';
import { type Change, draftPlan, type Plan, planInstall } from './plan.js';
import type { Judging } from './probes.js';
import { singletonIdsOf } from './record.js';
import { replayProjectors } from './replay.js';
import { rewriteStoredRows } from './rewrite.js';

/** An app that is not bound to a store yet. */
export type AppParts = Judging['runtime'];

const STARTS_EMPTY = '';

export function refusalOf(parts: AppParts, { objections }: Plan): VerandaError {
  const lines = [
    `The schema of ${parts.app.name} would lose or invalidate stored data, so nothing was changed:`,
    ...objections.map((objection) => `- ${objection}`),
    '--drop, --rename and --rebuild are options of "veranda migrate <app>", which asks before it changes anything.',
  ];
  return new VerandaError(409, lines.join('\n'));
}

function renamesOf({ wanted }: Plan, { carries }: Change): Renames {
  const renames = new Map(wanted.structures.map(({ name }) => [name, STARTS_EMPTY]));
  for (const { old, now, sources } of carries) {
    renames.set(now.name, old.form === now.form ? old.name : STARTS_EMPTY);
    for (const { name } of now.fields) renames.set(`${now.name}/${name}`, sources.get(name)?.name ?? STARTS_EMPTY);
  }
  return renames;
}

function runtimeFor(services: Services, { app, code, layout }: AppParts, plan: Pick<Plan, 'wanted'>): Runtime {
  return createRuntime(services, { app, code, layout, singletonIds: singletonIdsOf(plan.wanted) });
}

async function apply(alteration: Alteration, runtime: Runtime, plan: Plan): Promise<void> {
  const { app, layout } = runtime;
  const { wanted, change } = plan;
  await alteration.reshape(
    app.name,
    { relations: layout.all, schema: JSON.stringify(wanted) },
    change && renamesOf(plan, change),
  );
  if (!change) return;
  await rewriteStoredRows(alteration, layout, change);
  await replayProjectors(alteration, runtime, wanted, change);
}

export interface InstallOptions {
  readonly wishes?: Wishes | undefined;
  /** Whether the schema of an app that the store already has may be changed. */
  readonly mayChange: boolean;
}

/** Makes the store fit the apps, in one transaction for all of them, or refuses and changes nothing. */
export async function installApps(
  services: Services,
  apps: readonly AppParts[],
  options: InstallOptions,
): Promise<Runtime[]> {
  const { store, log } = services;
  // An alteration keeps every other node from writing, so look first whether one is needed.
  const current = await store.snapshot(async (snapshot) => {
    const plans = apps.map((parts) => draftPlan(snapshot, parts, options.wishes));
    return (
      plans.every((plan) => plan.isCurrent) &&
      apps.map((parts, index) => runtimeFor(services, parts, plans[index] as Pick<Plan, 'wanted'>))
    );
  });
  const changed: { app: string; steps: Plan['steps'] }[] = [];
  const runtimes =
    current ||
    (await store.alter(async (alteration) => {
      const installed: Runtime[] = [];
      for (const parts of apps) {
        const plan = await planInstall(alteration, parts, options.wishes);
        if (plan.objections.length > 0) throw refusalOf(parts, plan);
        if (plan.change && !options.mayChange) {
          throw new VerandaError(
            409,
            `The schema of ${parts.app.name} has changed. Serve it, or run "veranda migrate", first`,
          );
        }
        const runtime = runtimeFor(services, parts, plan);
        if (!plan.isCurrent) await apply(alteration, runtime, plan);
        if (plan.change) changed.push({ app: parts.app.name, steps: plan.steps });
        installed.push(runtime);
      }
      return installed;
    }));
  for (const fields of changed) log.info(fields, 'The stored schema was changed');
  store.use(apps.map(({ app }) => app.name));
  return runtimes;
}
