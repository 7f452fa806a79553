/** Random changes of what a caller may not see, after which the model shows them just what it did before. */
import { isDeepStrictEqual } from 'node:util';
import { grantsOf } from '../plain/grants.js';
import { isHidden, shownFields } from '../plain/rules.js';
import { recordOf, sightOf } from '../plain/sight.js';
import { tryChanges } from '../plain/writes.js';
import { activationOf, randomCreation, randomUpdate, writableFields } from './changes.js';

export function ofHiddenRow(random, world, unbound, rawId) {
  const table = random.pick(world.schema.tables.filter((table) => grantsOf(world, 'SELECT', table).length > 0));
  if (table && random.chance(0.4)) return randomCreation(random, unbound, table, rawId);
  const row = random.pick([...world.rows.values()].filter((row) => isHidden(world, row)));
  if (!row) return undefined;
  if (random.chance(0.25)) return activationOf(world, row.table, row['sys.ID']);
  return randomUpdate(random, unbound, row.table, row['sys.ID'], writableFields(row.table));
}

export function ofHiddenField(random, world, unbound) {
  const row = random.pick([...world.rows.values()].filter((row) => shownFields(world, row).size > 0));
  const shown = row && shownFields(world, row);
  const hidden = row ? writableFields(row.table).filter(({ name }) => !shown.has(name)) : [];
  return hidden.length > 0 ? randomUpdate(random, unbound, row.table, row['sys.ID'], hidden) : undefined;
}

/** The journal tests the rules on the past states of a record too, so their outcome is part of what must stay. */
export function hiddenChanges(random, { worldOf, system, versions }, caller, propose) {
  const past = [...versions];
  const allSeenIn = (world) => [sightOf(world), past.map((row) => recordOf(world, row))];
  let world = worldOf(caller);
  const seen = allSeenIn(world);
  const changes = [];
  for (let attempt = 0; attempt < 30 && changes.length < 8; attempt++) {
    const unbound = { ...worldOf(system), rows: world.rows };
    const change = propose(random, world, unbound, changes.length + 1);
    if (!change || changes.some(({ id }) => id === change.id)) continue;
    const { faults, rows } = tryChanges(unbound, [change]);
    if (faults.length > 0 || !isDeepStrictEqual(allSeenIn({ ...world, rows }), seen)) continue;
    changes.push(change);
    world = { ...world, rows };
  }
  return changes;
}
