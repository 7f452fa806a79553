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
  await refuse(check, 'PATCH', read.route.replace('{id}', realId), { body, headers }, [412]);
  expect(update.responses[412]).toBeDefined();
  check.report.matched++;
}
