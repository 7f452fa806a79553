/** Judges a schema change by what it does to the stored data. Nothing here writes. */
import type { QName, Row, Table, View } from '../../model/app.js';
import { badRequest, VerandaError } from '../../model/error.js';
import { allOf, packageOf } from '../../model/names.js';
import type { Relation } from '../../storage/relation.js';
import type { Snapshot, StoredApp } from '../../storage/store.js';
import { APP_WORKSPACE } from '../runtime/system-relations.js';
import { fitsBesideWriters, type Shape } from './coverage.js';
import type { PlanContext } from './field-checks.js';
import { type KeptStructure, keptStructureOf } from './kept-structure.js';
import { type ArgumentChange, argumentChanges, argumentObjections } from './logged-arguments.js';
import { type Mapping, type MigrationOptions, mappingOf } from './mapping.js';
import { describeRow, objectionsTo } from './row-checks.js';
import { describeSteps, describeWarnings } from './steps.js';
import { projectorsOf, type StoredSchema, storedSchemaOf, viewsWrittenBy } from './stored-schema.js';
import { type Course, courseOf } from './versions.js';

export interface Plan {
  readonly wanted: StoredSchema;
  /** What is stored now, and what becomes of it. Absent for an app that is new to the store. */
  readonly migration?: Migration;
  /** Whether the store already is as the app needs it. */
  readonly isCurrent: boolean;
  /** What would be done, in words. */
  readonly steps: readonly string[];
  /** What the user may want to do afterwards. */
  readonly warnings: readonly string[];
  /** Why it must not be done. */
  readonly objections: readonly string[];
}

export interface Migration {
  readonly before: Shape;
  readonly stored: StoredSchema;
  readonly mapping: Mapping;
  readonly keptStructures: readonly KeptStructure[];
  readonly changedArguments: readonly ArgumentChange[];
  /** The views that are emptied, and the projectors that fill them again. */
  readonly rebuilt: { readonly views: ReadonlySet<QName>; readonly projectors: ReadonlySet<QName> };
}

/** A projector may read what it has written to its other views, so those are rebuilt along with the one asked for. */
function rebuildOf({ app, code }: PlanContext['runtime'], asked: readonly string[]): Migration['rebuilt'] {
  const views = new Set(asked);
  const projectors = new Set<QName>();
  for (const view of views) {
    if (app.declarations.get(view)?.kind !== 'view') throw badRequest(`--rebuild ${view}: the schema has no such view`);
    const job = allOf(app.declarations, 'job').find((candidate) => viewsWrittenBy(candidate).includes(view));
    if (job)
      throw badRequest(
        `${view} cannot be rebuilt from the event log, because the job ${job.name} writes it; --drop empties it`,
      );
    for (const projector of allOf(app.declarations, 'projector')) {
      if (!viewsWrittenBy(projector).includes(view)) continue;
      if (!code.projectors[projector.name])
        throw badRequest(`${view} cannot be rebuilt while ${projector.name} has no code`);
      projectors.add(projector.name);
      for (const other of viewsWrittenBy(projector)) views.add(other);
    }
  }
  return { views, projectors };
}

async function firstRow(snapshot: Snapshot, relation: Relation): Promise<Row | undefined> {
  for await (const [row] of snapshot.scan(relation)) return row;
  return undefined;
}

async function workspaceObjections(
  { snapshot, runtime, stored, mapping }: PlanContext,
  wanted: StoredSchema,
): Promise<string[]> {
  const gone = new Set(stored.descriptors.filter((kind) => !wanted.descriptors.includes(mapping.name(kind) ?? '')));
  let isRecounted = stored.appWorkspaces !== wanted.appWorkspaces;
  const objections: string[] = [];
  if (gone.size === 0 && !isRecounted) return objections;
  for await (const batch of snapshot.scan(runtime.layout.workspaces)) {
    for (const { kind, wsid, offset } of batch) {
      if (gone.delete(kind)) {
        objections.push(
          `Workspaces of the kind ${kind} exist (such as ${wsid}), and need that descriptor. ` +
            `Keep the workspace declared; if its descriptor has a new name, use --rename ${kind}=pkg.NewName.`,
        );
      }
      if (isRecounted && kind === APP_WORKSPACE && offset > 1) {
        isRecounted = false;
        objections.push(
          `appWorkspaces changes, so pseudo WSIDs would no longer lead to the data in the workspace ${wsid}. ` +
            `Set it back to ${stored.appWorkspaces} in app.json.`,
        );
      }
    }
  }
  return objections;
}

/** A projector under a new name, or one that comes back, would go through the whole log again, and count every event twice. */
async function projectorObjections(
  { snapshot, runtime: { app }, stored, mapping }: PlanContext,
  migration: Migration,
): Promise<string[]> {
  const known = projectorsOf(stored).map((name) => mapping.name(name) as QName);
  const gone = known.find((name) => app.declarations.get(name)?.kind !== 'projector' && packageOf(name) !== 'sys');
  const objections: string[] = [];
  for (const added of allOf(app.declarations, 'projector').filter(({ name }) => !known.includes(name))) {
    const isBack = stored.formerProjectors?.includes(added.name);
    if (!isBack && !gone) continue;
    for (const { now, oldRelation } of migration.keptStructures) {
      if (!viewsWrittenBy(added).includes(now.name) || !(await firstRow(snapshot, oldRelation))) continue;
      objections.push(
        isBack
          ? `The projector ${added.name} was declared before, and would apply every event again to ${now.name}. ` +
              `Use --rebuild ${now.name}.`
          : `The projector ${gone} is gone, and the new ${added.name} would apply every event again to ${now.name}. ` +
              `If it is the same one, use --rename ${gone}=${added.name}; otherwise --rebuild ${now.name}.`,
      );
    }
  }
  return objections;
}

const OUTSIDE_STORAGES = ['sys.SendMail', 'sys.Http', 'sys.FederationCommand'];

/** Under a new name, an async projector would send the mail and make the calls of every earlier event again. */
function repetitionObjections({ runtime: { app }, stored, mapping }: PlanContext): string[] {
  const known = [...projectorsOf(stored).map(mapping.name), ...(stored.formerProjectors ?? [])];
  const gone = stored.asyncProjectors.find(
    (name) => app.declarations.get(mapping.name(name) ?? '')?.kind !== 'projector',
  );
  if (!gone) return [];
  return allOf(app.declarations, 'projector')
    .filter(({ name, sync }) => !sync && !known.includes(name))
    .filter(({ state, intents }) => [...state, ...intents].some(({ storage }) => OUTSIDE_STORAGES.includes(storage)))
    .map(
      ({ name }) =>
        `The projector ${gone} is gone, and the new ${name} would send mail or make calls for every earlier event. ` +
        `If it is the same one, use --rename ${gone}=${name}; otherwise remove the one first, and add the other afterwards.`,
    );
}

async function judge(
  context: PlanContext,
  before: Shape,
  wanted: StoredSchema,
  rebuilt: Migration['rebuilt'],
): Promise<[Migration, string[]]> {
  const { stored, mapping, snapshot, runtime } = context;
  const objections = await workspaceObjections(context, wanted);
  const objectsToWorkspaces = objections.length > 0;
  const keptStructures = new Map<QName, KeptStructure>();
  for (const old of stored.structures) {
    const name = mapping.name(old.name);
    if (name === undefined || (rebuilt.views.has(name) && old.form === 'view')) continue;
    const oldRelation = before.relations.find((relation) => relation.name === old.name) as Relation;
    const now = wanted.structures.find((structure) => structure.name === name);
    if (now) {
      const rival = keptStructures.get(name)?.old.name;
      if (rival) throw badRequest(`Both ${rival} and ${old.name} would become ${name}; --drop one of them`);
      const structure = runtime.app.declarations.get(name) as Table | View;
      const kept = keptStructureOf({ old, oldRelation, now, structure }, mapping);
      keptStructures.set(name, kept);
      objections.push(...(await objectionsTo(context, kept)));
      continue;
    }
    // A descriptor's rows cannot be dropped; the objection to its workspaces says what can be done.
    if (objectsToWorkspaces && stored.descriptors.includes(old.name)) continue;
    const row = await firstRow(snapshot, oldRelation);
    if (row) {
      objections.push(
        `${old.name} is no longer declared, and has rows (${describeRow(row)}). ` +
          `If it has a new name, use --rename ${old.name}=pkg.NewName; to discard the rows, --drop ${old.name}.`,
      );
    }
  }
  const changedArguments = argumentChanges(stored.argumentFields, wanted.argumentFields, mapping);
  objections.push(...(await argumentObjections(snapshot, runtime.layout, changedArguments)));
  const migration: Migration = {
    before,
    stored,
    mapping,
    changedArguments,
    keptStructures: [...keptStructures.values()],
    rebuilt,
  };
  return [
    migration,
    [...objections, ...(await projectorObjections(context, migration)), ...repetitionObjections(context)],
  ];
}

/** The order of declarations means nothing to the store. */
function fingerprint({ relations, schema }: StoredApp): string {
  return (
    relations
      .map((relation) => JSON.stringify(relation))
      .sort()
      .join() + schema
  );
}

export interface Outline extends Pick<Plan, 'wanted' | 'isCurrent' | 'warnings'> {
  /** Whether other nodes may go on writing while the change is judged and applied. */
  readonly isAdditive: boolean;
  readonly found?: Omit<Migration, 'keptStructures' | 'changedArguments'> & { readonly course: Course };
}

const STAYS =
  'The store has a later schema than this one, which it can serve as it is. What the later one added is kept, with its ' +
  'data. To remove that, run "veranda migrate <app>" with this version.';
const POSTPONED =
  'Running nodes use parts of the stored schema that this one lacks, so it is served as it is. A start removes them ' +
  'once those nodes are gone, and so does "veranda migrate <app>".';

/** The part of a plan for which no row has to be read. */
export async function outlinePlan(
  snapshot: Snapshot,
  runtime: PlanContext['runtime'],
  options: MigrationOptions = {},
): Promise<Outline> {
  const { app, code, layout } = runtime;
  const hasOptions = [options.drop, options.rename, options.rebuild, options.convert].some((list) => list?.length);
  const storedApp = snapshot.apps().get(app.name);
  if (!storedApp && hasOptions) throw badRequest(`The store has no data of ${app.name}`);
  if (!storedApp) return { wanted: storedSchemaOf(app, code), isCurrent: false, isAdditive: true, warnings: [] };

  const stored = JSON.parse(storedApp.schema) as StoredSchema;
  const mapping = mappingOf(app, stored, options);
  const wanted = storedSchemaOf(app, code, { stored, nameOf: mapping.name });
  const isSame = fingerprint(storedApp) === fingerprint({ relations: layout.all, schema: JSON.stringify(wanted) });
  if (isSame && !hasOptions) return { wanted, isCurrent: true, isAdditive: true, warnings: [] };

  const before: Shape = { relations: storedApp.relations, schema: stored };
  const after: Shape = { relations: layout.all, schema: wanted };
  const course = options.isDeliberate || hasOptions ? 'change' : await courseOf(snapshot, app, before, after);
  if (course === 'stay') return { wanted, isCurrent: true, isAdditive: true, warnings: [STAYS] };
  if (course === 'refuse') {
    throw new VerandaError(
      409,
      `This is an earlier schema of ${app.name}, and running nodes serve a later one that it cannot work beside, so ` +
        'nothing was changed. To go back, stop those nodes first, or run "veranda migrate <app>" with this version.',
    );
  }
  return {
    wanted,
    isCurrent: false,
    isAdditive: course === 'postpone' || (!hasOptions && fitsBesideWriters(after, before)),
    warnings: [],
    found: { before, stored, mapping, course, rebuilt: rebuildOf(runtime, options.rebuild ?? []) },
  };
}

export async function completePlan(
  snapshot: Snapshot,
  runtime: PlanContext['runtime'],
  { wanted, isCurrent, warnings, found }: Outline,
): Promise<Plan> {
  if (isCurrent) return { wanted, isCurrent, steps: [], warnings, objections: [] };
  if (!found)
    return { wanted, isCurrent, steps: [`create the tables of ${runtime.app.name}`], warnings, objections: [] };
  const [migration, objections] = await judge({ ...found, runtime, snapshot }, found.before, wanted, found.rebuilt);
  if (found.course === 'postpone') return { wanted, isCurrent: true, steps: [], warnings: [POSTPONED], objections };
  const steps = describeSteps(runtime.layout, wanted, migration);
  return { wanted, migration, isCurrent, steps, warnings: describeWarnings(runtime.app, migration), objections };
}

export async function planInstall(
  snapshot: Snapshot,
  runtime: PlanContext['runtime'],
  options?: MigrationOptions,
): Promise<Plan> {
  return completePlan(snapshot, runtime, await outlinePlan(snapshot, runtime, options));
}
