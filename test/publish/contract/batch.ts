import { expect } from 'vitest';
import { concreteTables } from '../../../src/model/names.js';
import { jsonSchemaOf, operationsOf } from '../documents.js';
import { changing, offeredBy, refuse, succeed } from './requests.js';

const SINGLE_ROUTES = { createDocument: 'create', updateDocument: 'update', deactivateDocument: 'deactivate' };
const RAW_ID = 77;

/** Tries every operation on each of the app's own tables, as a batch of one change. */
export async function checkBatch(check) {
  const { samples } = check;
  const operation = check.take({ operationId: 'writeBatch' });
  const schema = jsonSchemaOf(operation?.requestBody);
  const kinds = new Map(
    schema?.properties.changes.items.oneOf.map(({ properties: { op, table, fields } }) => [
      `${op.enum} ${table.enum}`,
      fields,
    ]),
  );
  const singles = operationsOf(check.document)
    .map((found) => found['x-veranda'])
    .filter((about) => about.operation in SINGLE_ROUTES)
    .map((about) => `${SINGLE_ROUTES[about.operation]} ${about.resource}`);
  expect([...kinds.keys()].sort()).toEqual(singles.sort());

  async function attempt(change) {
    const body = { changes: [change] };
    if (!schema || check.requestErrors(schema, body)) {
      const fields =
        change.op === 'update' ? await changing(check, change.table, change.id, change.fields) : change.fields;
      return refuse(check, 'POST', 'batch', { body: { changes: [{ ...change, fields }] } });
    }
    check.report.batched++;
    return succeed(check, operation, { body });
  }

  for (const { name: table, family, singleton } of concreteTables(check.type.members)) {
    const id = table.startsWith('sys.') || family === 'O' ? undefined : await samples.record(table);
    if (id === undefined) continue;
    const listed = kinds.get(`create ${table}`);
    const offered = listed && offeredBy(check, table, listed);
    // The singleton exists by now.
    if (!singleton) {
      const record = await samples.newRecord(table, offered && ((name, member) => offered.get(name).has(member)));
      const answer = await attempt({ op: 'create', table, fields: { ...record, 'sys.ID': RAW_ID } });
      if (listed) expect((await check.system.read(table, answer.newIDs[RAW_ID]))['sys.QName']).toBe(table);
    }
    for (const entry of Object.entries(await samples.values(table)).slice(0, 2)) {
      await attempt({ op: 'update', table, id, fields: Object.fromEntries([entry]) });
    }
    await attempt({ op: 'deactivate', table, id });
    await attempt({ op: 'update', table, id, fields: { 'sys.IsActive': true } });
  }
}
