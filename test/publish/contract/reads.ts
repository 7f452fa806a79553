import { expect } from 'vitest';
import { ok } from '../../support/client.js';
import { jsonSchemaOf, operationsOf } from '../documents.js';
import { refuse, succeed } from './requests.js';

/** Pages through a list in two halves, and compares the rows with their count. */
export async function checkPaging(check, operation, query) {
  const { count } = await succeed(check, operation, { query: { ...query, count: 1 } });
  let rows = 0;
  for (let cursor = 'first'; cursor && rows <= count; ) {
    const limit = Math.max(1, Math.ceil(count / 2));
    const page = await succeed(check, operation, { query: { ...query, cursor, limit } });
    rows += page.results.length;
    cursor = page.nextCursor;
    if (cursor) check.report.paged++;
  }
  expect(rows, operation.operationId).toBe(count);
}

const FORMS = { listRecords: 'GET docs', findRecords: 'POST lists', readTotals: 'GET totals' };

/** The other ways to list a table. Each is listed exactly if the others are, and gives what they give. */
export async function checkListForms(check, table) {
  const taken = Object.values(FORMS).map((form) => {
    const [method, start] = form.split(' ');
    const route = `${start}/${table.name}`;
    const operation = check.take({ method, route });
    if (!operation) refuse(check, method, route, { body: method === 'POST' ? {} : undefined });
    return operation;
  });
  const [list, find, totals] = taken;
  expect(taken.map(Boolean), table.name).toEqual(taken.map(() => check.lists('readDocument', table.name)));
  if (!list) return;
  const [{ results }, found, groups] = await Promise.all([
    succeed(check, list),
    succeed(check, find, { body: { where: {}, count: 1 } }),
    succeed(check, totals),
    // `cdocs` is paged through elsewhere.
    check.lists('listDocuments', table.name) || checkPaging(check, list, {}),
  ]);
  expect(found).toEqual({ results, count: results.length });
  expect(groups.results).toEqual([{ by: {}, count: results.length }]);
  // Nothing can fill a table that has no sample.
  if ((await check.samples.record(table.name)) === undefined)
    for (const { operationId } of taken) check.report.empty.delete(operationId);

  const search = 'text';
  const isSearchable = !check.requestErrors(jsonSchemaOf(find.requestBody), { search });
  for (const { parameters } of [list, totals])
    expect(parameters.some(({ name }) => name === 'search')).toBe(isSearchable);
  if (isSearchable) expect((await succeed(check, list, { query: { search } })).results).not.toEqual([]);
  else if (!table.name.startsWith('sys.')) refuse(check, 'GET', list.route, { query: { search } }, [400, 403]);
}

/** Uses the ETag of a read in `If-None-Match` and, if the role may update the record, in `If-Match`. */
export async function checkVersions(check, read, table, id) {
  const path = read.route.replace('{id}', id);
  const tag = (await check.holder.get(path)).headers.get('ETag');
  const unchanged = await check.holder.send('GET', path, { headers: { 'If-None-Match': tag } });
  expect([unchanged.status, unchanged.text], path).toEqual([304, '']);
  expect([read.responses[200].headers.ETag, read.responses[304]]).not.toContain(undefined);

  const update = operationsOf(check.document).find(({ method, route }) => method === 'PATCH' && route === read.route);
  if (!update || table.name.startsWith('sys.')) return;
  const body = [...Object.entries(await check.samples.values(table.name)), ['sys.IsActive', true]]
    .map((entry) => Object.fromEntries([entry]))
    .find((candidate) => !check.requestErrors(jsonSchemaOf(update.requestBody), candidate));
  if (!body) return;
  const realId = (await ok(check.system.get(path)))['sys.ID'];
  const headers = { 'If-Match': tag };
  await succeed(check, update, { id: realId, body, headers });
  refuse(check, 'PATCH', read.route.replace('{id}', realId), { body, headers }, [412]);
  expect(update.responses[412]).toBeDefined();
  check.report.matched++;
}
