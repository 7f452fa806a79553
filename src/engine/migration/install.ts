import { VerandaError } from '../../model/error.js';
import { concreteTables } from '../../model/names.js';
import { isFormatBehind } from '../../storage/format.js';
import type { Alteration, Renames, Snapshot, StoredApp } from '../../storage/store.js';
import { foldedColumn } from '../runtime/layout.js';
import { createRuntime, type Runtime, type Services } from '../runtime/runtime.js';
import { convertLog, convertTables, withFormerColumns } from './convert.js';
import type { Shape } from './coverage.js';
import { reindexesWords } from './derived.js';
import type { PlanContext } from './field-checks.js';
import { Follower } from './follower.js';
import { convertedFields, isUntouched } from './kept-structure.js';
import type { MigrationOptions } from './mapping.js';
import { completePlan, type Migration, outlinePlan, type Plan } from './plan.js';
import { replayProjectors } from './replay.js';
import { rewriteStoredRows } from './rewrite.js';
import { singletonIdsOf, storedSchemaOf } from './stored-schema.js';
import { recordVersion, versionOf } from './versions.js';
import { waitingForLocks } from './waiting.js';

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
    '--drop, --rename, --convert and --rebuild are options of "veranda migrate <app>", which asks before it changes anything.',
  );
  throw new VerandaError(409, lines.join('\n'));
}

function renamesOf({ app, layout }: AppParts, { wanted }: Plan, { keptStructures }: Migration): Renames {
  const renames = new Map(wanted.structures.map(({ name }) => [name, STARTS_EMPTY]));
  for (const kept of keptStructures) {
    const { old, now, sources } = kept;
    renames.set(now.name, old.form === now.form ? old.name : STARTS_EMPTY);
    for (const { name, nocase } of now.fields) {
      renames.set(`${now.name}/${name}`, sources.get(name)?.name ?? STARTS_EMPTY);
      if (nocase && !isUntouched(kept, name)) renames.set(`${now.name}/${foldedColumn(name)}`, STARTS_EMPTY);
    }
  }
  for (const table of concreteTables(app.declarations)) {
    const [words, kept] = [layout.wordsOf(table), keptStructures.find(({ structure }) => structure === table)];
    if (words && (!kept || reindexesWords(kept))) renames.set(words.name, STARTS_EMPTY);
  }
  return renames;
}

/** An app on its store. */
export interface Installed {
  readonly runtime: Runtime;
  readonly follower: Follower;
  readonly plan: Plan;
}

function install(services: Services, { app, code, layout }: AppParts, plan: Plan): Installed {
  const follower = new Follower(app, { relations: layout.all, schema: plan.wanted });
  const runtime = createRuntime(services, {
    app,
    code: { ...code, commitHooks: [follower.commitHook, ...code.commitHooks] },
    layout,
    singletonIds: singletonIdsOf(plan.wanted),
  });
  return { runtime, follower, plan };
}

/** For an app that leaves the store as it finds it, which may be with a later schema. */
function join(services: Services, snapshot: Snapshot, [parts, plan]: Planned): Installed {
  const installed = install(services, parts, plan);
  if (plan.warnings.length > 0) installed.follower.follow(snapshot.apps().get(parts.app.name) as StoredApp);
  return installed;
}

async function apply(alteration: Alteration, { runtime, plan }: Installed): Promise<void> {
  const { app, layout } = runtime;
  const { wanted, migration } = plan;
  const stored: StoredApp = { relations: layout.all, schema: JSON.stringify(wanted) };
  if (!migration) return alteration.reshape(app.name, stored);
  const after: Shape = { relations: layout.all, schema: wanted };
  await recordVersion(alteration, app, migration.before, after);
  const { keptStructures } = migration;
  // A node with the earlier names would log events under them.
  const continuity = migration.mapping.renames.length > 0 ? 'broken' : 'judged';
  const { relations, renames } = withFormerColumns(layout.all, renamesOf(runtime, plan, migration), keptStructures);
  await alteration.reshape(app.name, { ...stored, relations }, renames, continuity);
  if (keptStructures.some((kept) => convertedFields(kept).length > 0)) {
    await convertTables(alteration, relations, keptStructures);
    await alteration.reshape(app.name, stored, undefined, continuity);
  }
  await rewriteStoredRows(alteration, layout, migration);
  await convertLog(alteration, layout, migration);
  await replayProjectors(alteration, runtime, wanted, migration);
}

export interface InstallOptions {
  readonly migration?: MigrationOptions | undefined;
  /** Whether the schema of an app that the store already has may be changed. */
  readonly mayChange: boolean;
  /** Whether other nodes are to spare this one's schema for as long as it runs. */
  readonly serves: boolean;
}

/** The apps, if the store is already as they all need it. */
function findInstalled(
  services: Services,
  apps: readonly AppParts[],
  options: InstallOptions,
): Promise<Installed[] | undefined> {
  return services.store.snapshot(async (snapshot) => {
    if (await isFormatBehind(snapshot)) {
      if (options.mayChange) return undefined;
      throw new VerandaError(
        409,
        'The data has the format of an earlier release. Serve it, or run "veranda migrate", first',
      );
    }
    const installed: Installed[] = [];
    for (const parts of apps) {
      const outline = await outlinePlan(snapshot, parts, options.migration);
      if (!outline.isCurrent) return undefined;
      installed.push(join(services, snapshot, [parts, await completePlan(snapshot, parts, outline)]));
    }
    return installed;
  });
}

function alterStore(services: Services, apps: readonly AppParts[], options: InstallOptions): Promise<Installed[]> {
  const work = async (alteration: Alteration): Promise<Installed[]> => {
    const planned: Planned[] = [];
    for (const parts of apps) {
      const outline = await outlinePlan(alteration, parts, options.migration);
      if (!outline.isAdditive) await alteration.excludeWriters();
      planned.push([parts, await completePlan(alteration, parts, outline)]);
    }
    refuseObjections(planned);
    const all: Installed[] = [];
    for (const [parts, plan] of planned) {
      if (plan.migration && !options.mayChange) {
        throw new VerandaError(
          409,
          `The schema of ${parts.app.name} has changed. Serve it, or run "veranda migrate", first`,
        );
      }
      const installed = plan.isCurrent ? join(services, alteration, [parts, plan]) : install(services, parts, plan);
      if (!plan.isCurrent) await apply(alteration, installed);
      all.push(installed);
    }
    return all;
  };
  return services.store.alter(work, { besideWriters: true, onWait: waitingForLocks(services) });
}

/** Makes the store fit the apps, in one transaction for all of them, or refuses and changes nothing. */
export async function installApps(
  services: Services,
  apps: readonly AppParts[],
  options: InstallOptions,
): Promise<Installed[]> {
  const { store, log } = services;
  // First, so that no other start finds this node's schema stored and not served.
  if (options.serves) {
    await store.announce(
      apps.map(({ app, code, layout }) => versionOf({ relations: layout.all, schema: storedSchemaOf(app, code) })),
    );
  }
  // Alterations wait for each other, so look first whether one is needed.
  const installed = (await findInstalled(services, apps, options)) ?? (await alterStore(services, apps, options));
  store.use(installed.map(({ follower }) => follower));
  for (const { follower, plan } of installed) {
    if (plan.migration) log.info({ app: follower.name, steps: plan.steps }, 'The stored schema was changed');
    for (const warning of plan.warnings) log.warn({ app: follower.name }, warning);
  }
  return installed;
}
