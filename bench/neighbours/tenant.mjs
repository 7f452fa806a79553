// A user with a workspace of their own, and the requests that they send.
import { Agent, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { APP } from '../veranda.mjs';

/** Below the server's keep-alive time, so that no socket is used just as it is closed. */
const agent = new Agent({ keepAlive: true, maxFreeSockets: 5000, timeout: 30_000 });

/** Resolves when the headers have come. `user` is plain data, so that another process can have it. */
export function open({ url, token, wsid }, path, { body, method = body ? 'POST' : 'GET', signal } = {}) {
  const target = path.startsWith('/') ? url + path : `${url}${APP}/workspaces/${wsid}/${path}`;
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  return new Promise((resolve, reject) => {
    const sent = request(target, { method, headers, agent, signal }, resolve).on('error', reject);
    sent.end(typeof body === 'object' && !Buffer.isBuffer(body) ? JSON.stringify(body) : body);
  });
}

/** The JSON of an answer. Anything but a success is thrown. */
export async function call(user, path, body) {
  const response = await open(user, path, { body });
  const answer = await text(response);
  if (response.statusCode >= 300) throw new Error(`${path} answered ${response.statusCode}: ${answer}`);
  return JSON.parse(answer);
}

export const create = async (user, table, fields) => (await call(user, `docs/${table}`, fields)).newIDs[1];

export const withQuery = (path, query) =>
  `${path}?${new URLSearchParams(Object.entries(query).map(([name, value]) => [name, typeof value === 'object' ? JSON.stringify(value) : value]))}`;

/** The same user in a new workspace. */
export async function addWorkspace(user) {
  const profile = { ...user, wsid: user.profileWSID };
  const WSName = crypto.randomUUID();
  await call(profile, 'commands/sys.InitChildWorkspace', { args: { WSName, WSKind: 'shop.StoreDescriptor' } });
  const { results } = await call(profile, withQuery('queries/sys.QueryChildWorkspaceByName', { args: { WSName } }));
  return { ...user, wsid: results[0].WSID };
}

export async function addUser(url, registryToken, login) {
  const password = 'benchmark';
  await call({ url, token: registryToken }, '/api/v2/apps/sys/registry/workspaces/1/commands/registry.CreateLogin', {
    args: { Login: login, AppName: 'bench/shop', SubjectKind: 1 },
    unloggedArgs: { Password: password },
  });
  const { principalToken, profileWSID } = await call({ url }, `${APP}/auth/login`, { login, password });
  return addWorkspace({ url, token: principalToken, profileWSID });
}

/** Adds equal records, a thousand to an event. */
export async function fill(user, Table, fields, count) {
  for (let done = 0; done < count; done += 1000) {
    const args = { Table, Fields: JSON.stringify(fields), Count: Math.min(1000, count - done) };
    await call(user, 'commands/shop.Fill', { args });
  }
}
