/** What a command reads of its staged writes is what it reads once they are stored, and what the model gives. */
import { isDeepStrictEqual } from 'node:util';
import { expect } from 'vitest';
import { randomChanges } from '../generate/changes.js';
import { constraintsOf, queries } from '../generate/queries.js';
import { isGranted } from '../plain/naming.js';
import { sightOf } from '../plain/sight.js';
import { tryChanges } from '../plain/writes.js';
import { batchForm } from '../workspace.js';
import { described, isRanked, listOf, unranked } from './answers.js';

function randomRead(random, world) {
  const make = queries(random, world);
  const query = make.list(make.table());
  const paging = !isRanked(query) && random.chance(0.3) ? { skip: random.between(0, 1), limit: 3 } : {};
  const sent = {
    asCaller: !world.isUnbound,
    table: `shop.${query.table.name}`,
    query: { ...constraintsOf(query), ...paging },
  };
  return isGranted(world, query) ? [{ query, paging, sent }] : [];
}

async function run(caller, changes, reads) {
  const args = { changes: changes.map(batchForm), reads: reads.map(({ sent }) => sent) };
  const { status, text, body } = await caller.client.post('commands/shop.Run', { args });
  expect(status, described(caller, args) + text).toBe(200);
  return body.result;
}

async function checkCommand(workspace, caller, random, note) {
  const { worldOf, displayNames } = workspace;
  const sights = () => [sightOf(worldOf(caller, true)), sightOf(worldOf(caller))];
  const changes = randomChanges(random, worldOf(caller, true), random.between(1, 8));
  const reads = random.times(8, 8, () => randomRead(random, worldOf(caller, random.chance(0.35)))).flat();
  const before = sights();
  const staged = await run(caller, changes, reads);
  workspace.keep(tryChanges(worldOf(caller, true), changes, staged.newIDs).rows);
  const after = sights();
  const stored = await run(caller, [], reads);
  for (const [index, { query, paging, sent }] of reads.entries()) {
    const label = described(caller, changes.map(batchForm), sent);
    const [earlier, all] = [before, after].map((sight) => listOf(sight[Number(sent.asCaller)], query, displayNames));
    const { results, count } = stored.answers[index];
    const { skip = 0, limit = all.length } = paging;
    expect([unranked(query, results), count], label).toEqual([all.slice(skip, skip + limit), all.length]);
    expect(staged.answers[index], `While staged. ${label}`).toEqual(stored.answers[index]);
    if (!isDeepStrictEqual(earlier, all)) note(sent.asCaller ? 'changed answer as the caller' : 'changed answer');
  }
}

export async function checkStagedReads(workspace, random, note) {
  for (const caller of workspace.callers) await checkCommand(workspace, caller, random, note);
}
