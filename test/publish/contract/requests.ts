import { isDeepStrictEqual } from 'node:util';
import { expect } from 'vitest';
import { componentOf, jsonSchemaOf } from '../documents.js';

export const ABSENT_ID = 999999;

/** An `expect` that passes takes a good part of the time of a request. */
function expectValid(errors, what) {
  if (errors) expect(errors, what).toBeNull();
}

/**
 * Sends a listed operation as the role's holder, or with `token`. The request and the answer must both match the
 * document. `path` has the values of path parameters. Returns the JSON of the answer, or its bytes.
 */
export async function succeed(check, operation, { query, body, headers, token = check.holder.token, ...path } = {}) {
  const what = `${operation.method} ${operation.route ?? operation.path} ${JSON.stringify({ query, body })}`;
  const bodySchema = jsonSchemaOf(operation.requestBody);
  if (bodySchema) expectValid(check.requestErrors(bodySchema, JSON.parse(JSON.stringify(body))), what);
  const values = { wsid: check.holder.wsid, ...path };
  const address = operation.path
    .replace(`/apps/${check.app.name}/`, '')
    .replaceAll(/\{(\w+)\}/g, (_, key) => values[key]);
  const response = await check.app.api(token).send(operation.method, address, { query, body, headers });
  const [status] = Object.keys(operation.responses);
  if (String(response.status) !== status) expect.fail(`${what}: ${response.status} ${response.text}`);
  check.report.listed.add(operation.operationId);

  const answer = operation.responses[status];
  if (!answer.content) expect(response.text, what).toBe('');
  if (!jsonSchemaOf(answer)) return response.bytes;
  const errors = response.body.error ?? check.responseErrors(jsonSchemaOf(answer), JSON.parse(response.text));
  expectValid(errors, `${what}: ${response.text}`);
  if (response.body.results?.length === 0) check.report.empty.add(operation.operationId);
  return response.body;
}

export const PREFER = { Prefer: 'return=representation' };

/** As `succeed`, for a write. It answers with the record exactly if the document offers `Prefer`. */
export async function succeedWithRecord(check, operation, options) {
  const answer = await succeed(check, operation, { ...options, headers: PREFER });
  const isOffered = operation.parameters.some(({ name }) => name === 'Prefer');
  expect('record' in answer, operation.operationId).toBe(isOffered);
  return answer;
}

/** Runs steps that do not depend on each other, a few at a time, which lets the server share its reads. */
export async function sideBySide(items, step) {
  const waiting = items.values();
  const lane = async () => {
    for (const item of waiting) await step(item);
  };
  await Promise.all(Array.from({ length: 8 }, lane));
}

/** The members that a schema lists for each structure that it reaches through containers. */
export function offeredBy(check, name, schema, offered = new Map()) {
  const { properties } = componentOf(check.document, schema);
  offered.set(name, new Set(Object.keys(properties)));
  for (const container of check.model.declarations.get(name).containers.values()) {
    const items = properties[container.name]?.items;
    if (items && !offered.has(container.of)) offeredBy(check, container.of, items, offered);
  }
  return offered;
}

/** The status with which the holder is refused for want of a grant. */
export const refusalOf = (check) => (check.holder.token ? 403 : 401);

/**
 * Notes a request to the workspace that must be refused, for the next `sendRefused`. Showing that nothing was logged
 * takes two writes, which would cost more than the request itself if each had its own.
 */
export function refuse(check, method, path, options, statuses = [refusalOf(check)]) {
  check.refusals.push({ method, path, options, statuses });
}

/** Sends the noted requests, and shows that each is refused and that none logged an event. */
export async function sendRefused(check) {
  const requests = check.refusals.splice(0);
  const writes = requests.filter(({ method }) => method !== 'GET').map(({ method, path }) => `${method} ${path}`);
  const before = writes.length > 0 && (await check.offset());
  await sideBySide(requests, async ({ method, path, options, statuses }) => {
    const { status, text } = await check.holder.send(method, path, options);
    if (!statuses.includes(status)) expect.fail(`${method} ${path} ${JSON.stringify(options)}: ${status} ${text}`);
  });
  if (before) expect(await check.offset(), `an event of one of ${writes}`).toBe(before + 1);
  check.report.refused += requests.length;
}

/** Fields of an update that do change the record, since a value that is stored already needs no grant. */
export function changing(stored, fields) {
  const other = (name, value) =>
    !isDeepStrictEqual(stored[name], value) ? value : typeof value === 'boolean' ? !value : null;
  return Object.fromEntries(
    Object.entries(fields).map(([name, value]) => [name, name.startsWith('sys.') ? value : other(name, value)]),
  );
}
