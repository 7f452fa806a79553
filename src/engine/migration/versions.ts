/** Tells a node that an orchestrator has started again from one that brings a new schema. */
import { createHash } from 'node:crypto';
import type { App } from '../../model/app.js';
import type { Alteration, Snapshot } from '../../storage/store.js';
import { covers, hasIndexesOf, isOfFirstRelease, onlyAdds, type Shape } from './coverage.js';

const HISTORY_PREFIX = 'versions:';
const MAX_HISTORY = 50;

/** Names a schema, whatever the order of its declarations and whatever store it meets. Serving nodes announce it. */
export function versionOf({ relations, schema }: Shape): string {
  const { formerProjectors: _, structures, ...rest } = schema;
  const text = JSON.stringify([
    relations.map((relation) => JSON.stringify(relation)).sort(),
    structures.map((structure) => ({ ...structure, singletonId: undefined })),
    rest,
  ]);
  return createHash('sha256').update(text).digest('hex').slice(0, 24);
}

/** The versions that came before the stored one, oldest first. */
async function historyOf(snapshot: Snapshot, app: App): Promise<string[]> {
  return JSON.parse((await snapshot.setting(HISTORY_PREFIX + app.name)) ?? '[]') as string[];
}

/** Going back forgets the versions since, so that they can be deployed again. */
export async function recordVersion(alteration: Alteration, app: App, stored: Shape, wanted: Shape): Promise<void> {
  const all = [...(await historyOf(alteration, app)), versionOf(stored)];
  const position = all.indexOf(versionOf(wanted));
  const earlier = position < 0 ? all.slice(-MAX_HISTORY) : all.slice(0, position);
  await alteration.setSetting(HISTORY_PREFIX + app.name, JSON.stringify(earlier));
}

/**
 * What a start does about a store with another schema.
 * - `change`: makes the store fit, if nothing is lost.
 * - `stay`: serves the store as it is, which has all that the node needs and more.
 * - `postpone`: the same, if nothing would be lost by the change. It is left to a start that finds no such node running.
 * - `refuse`: the change would undo the schema of running nodes.
 */
export type Course = 'change' | 'stay' | 'postpone' | 'refuse';

export async function courseOf(snapshot: Snapshot, app: App, stored: Shape, wanted: Shape): Promise<Course> {
  if (isOfFirstRelease(stored)) return 'change';
  const version = versionOf(wanted);
  const all = [...(await historyOf(snapshot, app)), versionOf(stored)];
  const position = all.indexOf(version);
  let isLaterServed = false;
  for (const later of all.slice(position < 0 ? -1 : position + 1)) isLaterServed ||= await snapshot.isAnnounced(later);

  const isCovered = covers(stored, wanted, (name) => app.declarations.has(name));
  const takesAway = !onlyAdds(wanted, stored);
  if (position < 0)
    return isLaterServed && isCovered && takesAway && hasIndexesOf(stored, wanted) ? 'postpone' : 'change';
  // The later nodes may be away for a moment only, as after a restart of the database.
  if (isCovered) return isLaterServed || takesAway ? 'stay' : 'change';
  return isLaterServed ? 'refuse' : 'change';
}
