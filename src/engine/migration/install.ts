import { VerandaError } from '../../model/error.js';
import { isFormatBehind } from '../../storage/format.js';
import type { Alteration, Renames } from '../../storage/store.js';
import { createRuntime, type Runtime, type Services } from '../runtime/runtime.js';
import type { MigrationOptions } from './mapping.js';
import { type Migration, outlinePlan, type Plan, planInstall } from './plan.js';
import { replayProjectors } from './replay.js';
import { rewriteStoredRows } from './rewrite.js';
import type { PlanContext } from './row-checks.js';
import { singletonIdsOf } from './stored-schema.js';

/** An app that is not bound to a store yet. */
export type AppParts = PlanContext['runtime'];

const STARTS_EMPTY = '';

/** An app with the plan for it. */
export type Planned = readonly [AppParts, Plan];

/** Throws every objection to any of the plans, as one refusal. */
export function refuseObjections(planned: readonly Planned[]): void {
  const lines = planned
    .filter(([, { objections }]) => objections.length > 0)
    .flatMap(([{ app }, { objections }]) => [
      `The schema of ${app.name} would lose or invalidate stored data, so nothing was changed:`,
      ...objections.map((objection) => `- ${objection}`),
    ]);
  if (lines.length === 0) return;
  lines.push(
    '--drop, --rename and --rebuild are options of "veranda migrate <app>", which asks before it changes anything.',
  );
  throw new VerandaError(409, lines.join('\n'));
}

function renamesOf({ wanted }: Plan, { keptStructures }: Migration): Renames {
  const renames = new Map(wanted.structures.map(({ name }) => [name, STARTS_EMPTY]));
  for (const { old, now, sources } of keptStructures) {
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
  const { wanted, migration } = plan;
  await alteration.reshape(
    app.name,
    { relations: layout.all, schema: JSON.stringify(wanted) },
    migration && renamesOf(plan, migration),
  );
  if (!migration) return;
  await rewriteStoredRows(alteration, layout, migration);
  await replayProjectors(alteration, runtime, wanted, migration);
}

export interface InstallOptions {
  readonly migration?: MigrationOptions | undefined;
  /** Whether the schema of an app that the store already has may be changed. */
  readonly mayChange: boolean;
}

/** The runtimes, if the store is already as all the apps need it. */
function findInstalled(
  services: Services,
  apps: readonly AppParts[],
  options: InstallOptions,
): Promise<Runtime[] | undefined> {
  return services.store.snapshot(async (snapshot) => {
    if (await isFormatBehind(snapshot)) {
      if (options.mayChange) return undefined;
      throw new VerandaError(
        409,
        'The data has the format of an earlier release. Serve it, or run "veranda migrate", first',
      );
    }
    const outlines = apps.map((parts) => [parts, outlinePlan(snapshot, parts, options.migration)] as const);
    if (!outlines.every(([, outline]) => outline.isCurrent)) return undefined;
    return outlines.map(([parts, outline]) => runtimeFor(services, parts, outline));
  });
}

async function alterStore(services: Services, apps: readonly AppParts[], options: InstallOptions): Promise<Runtime[]> {
  const planned: Planned[] = [];
  const runtimes: Runtime[] = [];
  await services.store.alter(async (alteration) => {
    for (const parts of apps) planned.push([parts, await planInstall(alteration, parts, options.migration)]);
    refuseObjections(planned);
    for (const [parts, plan] of planned) {
      if (plan.migration && !options.mayChange) {
        throw new VerandaError(
          409,
          `The schema of ${parts.app.name} has changed. Serve it, or run "veranda migrate", first`,
        );
      }
      const runtime = runtimeFor(services, parts, plan);
      if (!plan.isCurrent) await apply(alteration, runtime, plan);
      runtimes.push(runtime);
    }
  });
  for (const [{ app }, { migration, steps, warnings }] of planned) {
    if (migration) services.log.info({ app: app.name, steps }, 'The stored schema was changed');
    for (const warning of warnings) services.log.warn({ app: app.name }, warning);
  }
  return runtimes;
}

/** Makes the store fit the apps, in one transaction for all of them, or refuses and changes nothing. */
export async function installApps(
  services: Services,
  apps: readonly AppParts[],
  options: InstallOptions,
): Promise<Runtime[]> {
  // An alteration keeps every other node from writing, so look first whether one is needed.
  const runtimes = (await findInstalled(services, apps, options)) ?? (await alterStore(services, apps, options));
  services.store.use(apps.map(({ app }) => app.name));
  return runtimes;
}
