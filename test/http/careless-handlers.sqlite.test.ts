import { afterAll, beforeAll, expect, test } from 'vitest';
import { administrationOf } from '../../src/host/administration.js';
import { openHost } from '../../src/host/host.js';
import { serverApi } from '../../src/http/pages/api.js';
import { RequestLifecycle } from '../../src/http/request/lifecycle.js';
import { createRouter } from '../../src/http/request/routing.js';
import { Answer } from '../../src/http/response/answer.js';
import { v1Api } from '../../src/http/v1/api.js';
import { v2Api } from '../../src/http/v2/api.js';
import { writeApp } from '../support/folders.js';
import { specOperations } from '../support/operations.js';
import { newStore } from '../support/stores.js';

const log = { info() {}, warn() {}, error() {} };
const answer = async () => new Answer(204);
const FORMS = { plain: answer, admitting: { admit: async () => answer } };

let host;
let token;
const routers = [];
const urls = {};

/** The real routes, with handlers that look at nothing. */
beforeAll(async () => {
  host = await openHost({ apps: [writeApp({ workspace: '' })], ...(await newStore()) }, log);
  token = administrationOf(host).systemToken('acme/store');
  for (const [form, handler] of Object.entries(FORMS)) {
    const apis = [v2Api, serverApi, v1Api('open')].map((api) => ({
      ...api,
      handlers: Object.fromEntries(Object.keys(api.routes).map((id) => [id, handler])),
    }));
    routers.push(await createRouter(host, new RequestLifecycle(log), apis));
    urls[form] = await routers.at(-1).listen({ host: '127.0.0.1', port: 0 });
  }
});
afterAll(async () => {
  await Promise.all(routers.map((router) => router.close()));
  await host.close();
});

/** The status that each of some operations gives, by its method and path. */
async function statuses(form, operations, { search = '', bearer = token, body = undefined, headers = {} }) {
  expect(operations).not.toHaveLength(0);
  const found = new Set();
  for (const { method, url } of operations) {
    const path = url.replace('{owner}/{app}', 'acme/store').replaceAll(/\{\w+\}/g, '1');
    const all = { ...headers, ...(bearer && { Authorization: `Bearer ${bearer}` }) };
    const response = await fetch(urls[form] + path + search, { method, headers: all, body });
    await response.arrayBuffer();
    found.add(response.status === 204 ? `${method} ${url} reached its handler` : response.status);
  }
  return [...found];
}

const where = (isWanted) => specOperations.filter(({ operation }) => isWanted(operation));
const needsToken = ({ security }) => security.length > 0 && security.every((choice) => Object.keys(choice).length > 0);
const jsonBody = ({ requestBody }) =>
  requestBody?.content?.['application/json'] || requestBody?.$ref?.endsWith('Fields');

test.each(Object.keys(FORMS))(
  'a careless %s handler is not reached without the token that the spec demands',
  async (form) => {
    for (const bearer of ['', 'a.b.c']) expect(await statuses(form, where(needsToken), { bearer })).toEqual([401]);
  },
);

test.each(Object.keys(FORMS))('a careless %s handler cannot answer to input that the spec refuses', async (form) => {
  const strict = where((operation) => !operation['x-any-parameters']);
  const withPayload = where(({ parameters }) => parameters?.some(({ name }) => name === 'payload'));
  const withKey = where(({ parameters }) => parameters?.some(({ $ref }) => $ref?.endsWith('idempotencyKey')));
  expect(await statuses(form, strict, { search: '?nope=1' })).toEqual([400]);
  expect(await statuses(form, where(jsonBody), { body: '[]' })).toEqual([400]);
  expect(await statuses(form, withPayload, { search: '?payload=[]' })).toEqual([400]);
  expect(await statuses(form, withKey, { headers: { 'Idempotency-Key': 'k'.repeat(256) } })).toEqual([400]);
});

test.each(Object.keys(FORMS))('a careless %s handler is reached by a request that fits the spec', async (form) => {
  const refresh = where(({ operationId }) => operationId === 'refreshToken');
  expect(await statuses(form, refresh, {})).toEqual([expect.stringContaining('reached its handler')]);
});
