import { Agent } from 'undici';
import { expect } from 'vitest';
import { stringifyJson } from '../../src/model/json.js';
import { parseExact } from '../../src/publish/client/runtime/json.js';
import { checkAgainstSpec } from './contract.js';

const isRaw = (body) => typeof body === 'string' || body instanceof Uint8Array || body instanceof FormData;

const agent = new Agent();

/** Calls the library under `fetch`, with the same default types, to spare each request the cost of web streams. */
async function exchange(url, method, given, body) {
  const headers = new Headers(given);
  if (body instanceof FormData) {
    const form = new Response(body);
    if (!headers.has('Content-Type')) headers.set('Content-Type', form.headers.get('Content-Type'));
    body = Buffer.from(await form.arrayBuffer());
  }
  if (typeof body === 'string' && !headers.has('Content-Type')) headers.set('Content-Type', 'text/plain;charset=UTF-8');
  if (!headers.has('Accept')) headers.set('Accept', '*/*');
  const response = await agent.request({ origin: url.origin, path: url.pathname + url.search, method, headers, body });
  const bytes = Buffer.from(await response.body.arrayBuffer());
  return { status: response.statusCode, headers: new Headers(response.headers), bytes };
}

/**
 * Sends a request and checks the response against openapi/. Objects in `query` and `body` are sent as JSON, with
 * bigints exact. In the result, `body` is the parsed JSON, or the text of any other type.
 */
export async function request(method, url, { token, query = {}, body, headers } = {}) {
  const target = new URL(url);
  for (const [name, value] of Object.entries(query)) {
    if (value !== undefined) target.searchParams.set(name, typeof value === 'object' ? stringifyJson(value) : value);
  }
  const isJson = body !== undefined && !isRaw(body);
  const allHeaders = {
    ...(token && { Authorization: `Bearer ${token}` }),
    ...(isJson && { 'Content-Type': 'application/json' }),
    ...headers,
  };
  const response = await exchange(target, method, allHeaders, isJson ? stringifyJson(body) : body);
  const text = response.bytes.toString();
  checkAgainstSpec(method, target.pathname, response, text);
  const parses =
    response.headers.get('content-type') === 'application/json' && text && !response.headers.has('content-disposition');
  return { ...response, text, body: parses ? parseExact(text) : text };
}

/** The body of a response that must have succeeded. */
export async function ok(pending) {
  const { status, text, body } = await pending;
  expect(status, text).toBeLessThan(300);
  return body;
}

/** Requests relative to an address, with one token. `base` is a function, since a restart changes the port. */
export function clientAt(base, token) {
  const send = (method, path, options) => request(method, `${base()}/${path}`, { token, ...options });
  return {
    token,
    get url() {
      return base();
    },
    send,
    get: (path, query) => send('GET', path, { query }),
    post: (path, body) => send('POST', path, { body }),
    patch: (path, body) => send('PATCH', path, { body }),
    delete: (path) => send('DELETE', path),
  };
}

/** A client for one workspace. The shortcuts expect success; `get`, `post` and the like return any response. */
export function workspaceClient(appUrl, wsid, token) {
  const client = clientAt(() => `${appUrl()}/workspaces/${wsid}`, token);
  return Object.assign(client, {
    wsid,
    /** The same workspace with another token, or with none. */
    as: (other) => workspaceClient(appUrl, wsid, other),
    create: async (table, fields) => (await ok(client.post(`docs/${table}`, fields))).newIDs?.[1],
    read: (table, id, query) => ok(client.get(`docs/${table}/${id}`, query)),
    list: async (table, query) => (await ok(client.get(`cdocs/${table}`, query))).results,
    view: async (view, query) => (await ok(client.get(`views/${view}`, query))).results,
    query: async (name, args, query) => (await ok(client.get(`queries/${name}`, { args, ...query }))).results,
    command: (name, args) => ok(client.post(`commands/${name}`, { args })),
  });
}

/** Creates a workspace inside another, and returns a client for it with the same token. */
export async function createChild(parent, kind, data = undefined, name = `workspace-${crypto.randomUUID()}`) {
  const WSKindInitializationData = data && stringifyJson(data);
  await parent.command('sys.InitChildWorkspace', { WSName: name, WSKind: kind, WSKindInitializationData });
  const [{ WSID, WSError }] = await parent.query('sys.QueryChildWorkspaceByName', { WSName: name });
  expect(WSError).toBe('');
  return workspaceClient(() => parent.url.replace(/\/workspaces\/\d+$/, ''), WSID, parent.token);
}
