/** Runs projectors over stored events, as part of a schema change. */
import type { Projector, QName } from '../../model/app.js';
import { isVerandaError, VerandaError } from '../../model/error.js';
import { allOf } from '../../model/names.js';
import type { Alteration, Transaction } from '../../storage/store.js';
import { type Runtime, workspaceTypeOf } from '../runtime/runtime.js';
import type { EventRow, PositionRow, WorkspaceRow } from '../runtime/system-relations.js';
import { decodeEvent } from '../values/events.js';
import { isTriggered } from '../values/triggers.js';
import type { Migration } from './plan.js';
import { rewriteRows } from './rewrite.js';
import { projectorsOf, type StoredSchema } from './stored-schema.js';

/** Marks a position that is on its way to a new name. No name starts with it. */
const MOVING = '>';

interface Run {
  readonly projector: Projector;
  /** Whether its views were emptied. It then starts from the first event, and writes nothing but them. */
  readonly isRebuilt: boolean;
  /** Whether it must have seen every event at the end. Otherwise it stops at its stored position. */
  readonly isLive: boolean;
}

/** Keeps `positions` true for the projectors of the new schema that are not live. */
async function movePositions(
  alteration: Alteration,
  { layout }: Runtime,
  wanted: StoredSchema,
  migration: Migration,
): Promise<void> {
  const { stored, mapping } = migration;
  const declared = projectorsOf(wanted);
  const known = projectorsOf(stored);
  // An async projector that is removed keeps its positions, so that it repeats no mail or call if it comes back.
  const nextName = (name: QName): QName | undefined => {
    if (known.includes(name)) {
      const next = mapping.name(name);
      return declared.includes(next ?? '') || stored.asyncProjectors.includes(name) ? next : undefined;
    }
    const isTaken = known.some((other) => mapping.name(other) === name);
    return isTaken || (declared.includes(name) && !wanted.asyncProjectors.includes(name)) ? undefined : name;
  };
  if ([...stored.otherProjectors, ...(stored.formerProjectors ?? [])].some((name) => nextName(name) !== name)) {
    // In two passes, since a new name may be another projector's old one.
    await rewriteRows(alteration, layout.positions, (row) => {
      const name = nextName(row.projector);
      if (name === undefined) return undefined;
      return name === row.projector ? row : { ...row, projector: MOVING + name };
    });
    await rewriteRows(alteration, layout.positions, (row) =>
      row.projector.startsWith(MOVING) ? { ...row, projector: row.projector.slice(MOVING.length) } : row,
    );
  }
  const paused = stored.liveProjectors
    .flatMap((name) => mapping.name(name) ?? [])
    .filter((name) => wanted.otherProjectors.includes(name));
  if (paused.length === 0) return;
  for await (const batch of alteration.scan(layout.workspaces)) {
    const positions = batch.flatMap(({ wsid, offset }) =>
      paused.map((projector): PositionRow => ({ wsid, projector, offset })),
    );
    await alteration.put(layout.positions, positions);
  }
}

/** Has each async projector that is new, renamed or rebuilt look through the log of every workspace that it is in. */
async function markPending(
  alteration: Alteration,
  runtime: Runtime,
  { asyncProjectors }: StoredSchema,
  { stored, mapping, rebuilt }: Migration,
): Promise<void> {
  const { layout } = runtime;
  const kept = stored.asyncProjectors.filter((name) => mapping.name(name) === name && asyncProjectors.includes(name));
  if (kept.length < stored.asyncProjectors.length) {
    await rewriteRows(alteration, layout.pending, (row) => (kept.includes(row.projector) ? row : undefined));
  }
  const added = asyncProjectors.filter((name) => !kept.includes(name) || rebuilt.projectors.has(name));
  if (added.length === 0) return;
  for await (const batch of alteration.scan(layout.workspaces)) {
    const marks = batch.flatMap(({ wsid, kind, offset }) =>
      added
        .filter((name) => workspaceTypeOf(runtime, kind).members.has(name))
        .map((projector) => ({ projector, wsid, offset })),
    );
    await alteration.put(layout.pending, marks);
  }
}

async function replayEvent(
  alteration: Alteration,
  runtime: Runtime,
  transaction: Transaction,
  row: EventRow,
  runs: readonly Run[],
  migration: Migration,
): Promise<void> {
  const workspace = (await transaction.get(runtime.layout.workspaces, [row.wsid])) as WorkspaceRow;
  const { members } = workspaceTypeOf(runtime, workspace.kind);
  const event = decodeEvent(runtime.app, row);
  for (const { projector, isRebuilt, isLive } of runs) {
    const { name } = projector;
    if (!members.has(name) || !isTriggered(projector, event)) continue;
    const position = (await transaction.get(runtime.layout.positions, [row.wsid, name]))?.offset ?? 0;
    const wasSeen = row.offset <= position;
    if (wasSeen ? !isRebuilt : !isLive) continue;
    try {
      const replay = { onlyViews: isRebuilt ? migration.rebuilt.views : undefined, ranges: alteration };
      await runtime.code.projectors[name]?.({ runtime, transaction, workspace, event, replay });
    } catch (error) {
      if (!isVerandaError(error)) throw error;
      const place = `the event ${row.offset} of the workspace ${row.wsid}`;
      throw new VerandaError(409, `Nothing was changed: ${name} failed at ${place}: ${error.message}`, {
        cause: error.cause,
      });
    }
  }
}

/** No earlier event sets off a projector that is new along with all its tables, so the log need not be read for it. */
function mayHaveEvents({ name, triggers }: Projector, { stored, mapping, keptStructures }: Migration): boolean {
  return (
    projectorsOf(stored).some((old) => mapping.name(old) === name) ||
    triggers.some(
      (trigger) => trigger.kind !== 'change' || keptStructures.some(({ now }) => trigger.tables.has(now.name)),
    )
  );
}

/** Refills the rebuilt views, and lets each sync projector that is new, or has got its code, catch up. */
export async function replayProjectors(
  alteration: Alteration,
  runtime: Runtime,
  wanted: StoredSchema,
  migration: Migration,
): Promise<void> {
  await movePositions(alteration, runtime, wanted, migration);
  await markPending(alteration, runtime, wanted, migration);
  const wasLive = migration.stored.liveProjectors.map(migration.mapping.name);
  const runs = allOf(runtime.app.declarations, 'projector')
    .map(
      (projector): Run => ({
        projector,
        isRebuilt: migration.rebuilt.projectors.has(projector.name),
        isLive: wanted.liveProjectors.includes(projector.name),
      }),
    )
    .filter(
      ({ projector, isRebuilt, isLive }) =>
        isRebuilt || (isLive && !wasLive.includes(projector.name) && mayHaveEvents(projector, migration)),
    );
  if (runs.length === 0) return;

  for await (const batch of alteration.scan(runtime.layout.events)) {
    // Small events may lead to large rows.
    while (batch.length > 0) {
      await alteration.stage(async (transaction, isFull) => {
        while (batch.length > 0 && !isFull()) {
          await replayEvent(alteration, runtime, transaction, batch.shift() as EventRow, runs, migration);
        }
      });
    }
  }
  await rewriteRows(alteration, runtime.layout.positions, (row) =>
    wanted.liveProjectors.includes(row.projector) ? undefined : row,
  );
}
