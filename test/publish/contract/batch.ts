import { expect } from 'vitest';
import { concreteTables } from '../../../src/model/names.js';
import { componentOf, jsonSchemaOf, operationsOf } from '../documents.js';
import { changing, offeredBy, PREFER, refuse, sendRefused, succeed } from './requests.js';

const SINGLE_ROUTES = { createDocument: 'create', updateDocument: 'update', deactivateDocument: 'deactivate' };
const RAW_ID = 77;

/** Tries every operation on each of the app's own tables, in a batch. A change that must be refused is alone in its own. */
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
  expect([...kinds.keys()].filter((kind) => !kind.startsWith('upsert')).sort()).toEqual(singles.sort());

  const isListed = (change) => Boolean(schema) && !check.requestErrors(schema, { changes: [change] });
  const refuseChange = (change) => refuse(check, 'POST', 'batch', { body: { changes: [change] } });

  async function make(change, headers = undefined) {
    check.report.batched++;
    return succeed(check, operation, { body: { changes: [change] }, headers });
  }

  async function tryCreate(table) {
    const listed = kinds.get(`create ${table}`);
    const offered = listed && offeredBy(check, table, listed);
    const record = await samples.newRecord(table, offered && ((name, member) => offered.get(name).has(member)));
    const change = { op: 'create', table, fields: { ...record, 'sys.ID': RAW_ID } };
    if (!listed) return refuseChange(change);
    const { newIDs, records } = await make(
      change,
      operation.parameters.some(({ name }) => name === 'Prefer') && PREFER,
    );
    expect((await check.system.read(table, newIDs[RAW_ID]))['sys.QName']).toBe(table);
    expect(Boolean(records?.[0]), table).toBe(check.lists('readDocument', table));
  }

  /** Once for a record that is not there, and once for one that is. */
  async function tryUpsert({ name: table, uniques: [{ fields: by }] }) {
    const listed = kinds.get(`upsert ${table}`);
    const offers = (name) => !listed || name in componentOf(check.document, listed).properties;
    const fields = await samples.values(table, offers);
    const change = { op: 'upsert', table, fields, by };
    if (!listed) return refuseChange(change);
    const refuseNow = async (refused) => {
      refuseChange(refused);
      await sendRefused(check);
    };
    const { newIDs } = (await (kinds.has(`create ${table}`) ? make(change) : refuseNow(change))) ?? {};
    if (!newIDs || !kinds.has(`update ${table}`)) return;
    const key = Object.fromEntries(by.map((name) => [name, fields[name]]));
    expect((await make({ ...change, fields: key })).newIDs).toEqual(newIDs);
  }

  /** Each round has at most one change for each record. */
  const rounds = [[], [], [], []];
  for (const found of concreteTables(check.type.members)) {
    const { name: table, family, singleton, uniques, nested } = found;
    const id = table.startsWith('sys.') || family === 'O' ? undefined : await samples.record(table);
    if (id === undefined) continue;
    // The singleton exists by now.
    if (!singleton) await tryCreate(table);
    if (uniques.length > 0 && !singleton && !nested) await tryUpsert(found);
    const [values, stored] = [await samples.firstValues(table, 2), await check.system.read(table, singleton ? 0 : id)];
    const updates = Object.entries(values).map((entry) => ({
      op: 'update',
      table,
      id,
      fields: Object.fromEntries([entry]),
    }));
    const switches = [
      { op: 'deactivate', table, id },
      { op: 'update', table, id, fields: { 'sys.IsActive': true } },
    ];
    for (const [round, change] of [...updates.entries(), ...switches.map((each, index) => [index + 2, each])]) {
      if (isListed(change)) rounds[round].push(change);
      else refuseChange({ ...change, fields: change.fields && changing(stored, change.fields) });
    }
  }
  await sendRefused(check);
  for (const changes of rounds.filter(({ length }) => length > 0))
    await succeed(check, operation, { body: { changes } });
  check.report.batched += rounds.flat().length;
}
