/**
 * Changing only what a caller may not see changes no status and no byte of a body that they read.
 *
 * Headers are not compared, since an ETag moves with any change of its record. For the same reason, once a hidden field
 * of a visible record changes, the `MaxRelevantOffset` of `sys.State` is left out.
 */
import { expect } from 'vitest';
import { ok } from '../../../support/client.js';
import { hiddenChanges, ofHiddenField, ofHiddenRow } from '../generate/hidden-changes.js';
import { randomProbes } from '../generate/probes.js';
import { batchForm } from '../workspace.js';
import { described } from './answers.js';

async function attachFiles({ rows, system, write }, random) {
  const holders = [...rows.values()].filter(({ table }) => table.fields.some(({ type }) => type === 'blob'));
  const changes = [];
  for (const { table, 'sys.ID': id } of new Set(
    holders.length > 0 ? random.times(4, 4, () => random.pick(holders)) : [],
  )) {
    const { BlobID } = await ok(system.client.post(`docs/shop.${table.name}/blobs/File`, `The file of ${id}`));
    changes.push({ op: 'update', table, id, fields: { File: BlobID } });
  }
  if (changes.length > 0) await write(changes);
}

async function answersTo(probes) {
  const answers = [];
  for (const { send } of probes) {
    const { status, text } = await send();
    answers.push({ status, text });
  }
  return answers;
}

/** Passes over a caller from whom little is hidden. */
function chooseChanges(workspace, propose, random) {
  const { callers } = workspace;
  const start = random.between(0, callers.length - 1);
  for (const caller of [...callers.slice(start), ...callers.slice(0, start)]) {
    const changes = hiddenChanges(random, workspace, caller, propose);
    if (changes.length >= 3) return { caller, changes };
  }
  return undefined;
}

async function checkRound(workspace, { caller, changes }, propose, random, note) {
  const world = workspace.worldOf(caller);
  const lastId = Math.max(...[...world.rows.values()].flatMap((row) => [row['sys.ID'], row.File ?? 0]));
  const probes = randomProbes(random, world, [lastId + 1, lastId + 2], propose === ofHiddenRow);
  const before = await answersTo(probes);
  await workspace.write(changes);
  const after = await answersTo(probes);
  const label = described(caller, 'after', changes.map(batchForm));
  for (const [index, { route, request }] of probes.entries()) {
    const asked = `${label}${described(caller, route, request)}`;
    expect(after[index], asked).toEqual(before[index]);
    expect([200, 401, 403, 404, route === 'file' && 400], asked + after[index].text).toContain(after[index].status);
    if (after[index].status === 200) note(route);
  }
  for (const { op } of changes) {
    if (propose === ofHiddenRow) note(`${op} of a hidden row`);
    else note('update of a hidden field');
  }
}

export async function checkNonInterference(workspace, random, note) {
  await attachFiles(workspace, random);
  for (const propose of [ofHiddenField, ofHiddenRow]) {
    const round = chooseChanges(workspace, propose, random);
    if (round) await checkRound(workspace, round, propose, random, note);
  }
}
