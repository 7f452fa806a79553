/** Random writes succeed or fail as in the model, and leave the same records. */
import { expect } from 'vitest';
import { ok } from '../../../support/client.js';
import { randomChanges } from '../generate/changes.js';
import { sightOf } from '../plain/sight.js';
import { STATUSES, tryChanges } from '../plain/writes.js';
import { batchForm } from '../workspace.js';
import { asJson, described, expectRefusal } from './answers.js';

function send(client, changes, isBatch) {
  if (isBatch) return client.post('batch', { changes });
  const [{ op, table, id, fields }] = changes;
  if (op === 'create') return client.post(`docs/${table}`, fields);
  return op === 'update' ? client.patch(`docs/${table}/${id}`, fields) : client.delete(`docs/${table}/${id}`);
}

async function expectStored({ system, worldOf }, tables, label) {
  const sight = sightOf(worldOf(system));
  for (const { name } of tables) {
    expect((await ok(system.client.get(`docs/shop.${name}`))).results, label).toEqual(asJson(sight[name]));
  }
}

async function checkWrite(workspace, random, note) {
  const caller = random.pick(workspace.callers);
  const world = workspace.worldOf(caller);
  const changes = randomChanges(random, world, random.pick([1, 1, 1, 2, 4]));
  if (changes.length === 0) return;
  const sent = changes.map(batchForm);
  const answer = await send(caller.client, sent, changes.length > 1 || random.chance(0.2));
  const { faults, rows } = tryChanges(world, changes, answer.body.newIDs);
  const label = `${described(caller, ...sent)}${answer.text}\n`;
  if (faults.length === 0) {
    expect(answer.status, label).toBeLessThan(300);
    workspace.keep(rows);
    note(changes.length > 1 ? 'batch' : changes[0].op);
  } else {
    const code = answer.status === 401 ? faults.find((fault) => STATUSES[fault] === 403) : answer.body.code;
    expect(faults, label).toContain(code);
    expectRefusal(answer, caller, STATUSES[code], label);
    note(code);
  }
  if (random.chance(0.2)) await expectStored(workspace, [changes[0].table], label);
}

export async function checkWrites(workspace, random, note) {
  for (let round = 0; round < 60; round++) await checkWrite(workspace, random, note);
  await expectStored(workspace, workspace.schema.tables, 'After all writes');
}
