/** Requests to one app of a running server, over API v2. */
import { randomUUID } from 'node:crypto';
import { VerandaError } from '../model/error.js';
import { parseLossless, stringifyJson } from '../model/json.js';

/** A record, row, argument or result. An integer that a `number` would round is a `bigint`. */
export type Fields = Record<string, unknown>;

/** Who makes requests, and to which app. */
export interface Requester {
  /** Ends in `/api/v2/apps/owner/app`. */
  readonly appUrl: string;
  readonly token: string | undefined;
}

export interface RequestOptions {
  /** Such as `where`, `order` and `keys`. Objects are sent as JSON, and lists with commas. */
  readonly query?: Fields | undefined;
  /** Sent as JSON. */
  readonly body?: object;
  readonly headers?: Readonly<Record<string, string>>;
}

/** One caller in one workspace. A refused request throws a `VerandaError` with the answer's `status` and `message`. */
export interface Workspace extends Requester {
  readonly wsid: number;
  /** The same workspace for another user; without one, for a caller who is not signed in. */
  as(user?: Pick<Requester, 'token'>): Workspace;
  /** Any request, by its path under the workspace. Gives the JSON of the answer. */
  request<Answer = Fields>(method: string, path: string, options?: RequestOptions): Promise<Answer>;
  /** Gives the ID of the new document. */
  create(table: string, fields: object): Promise<number>;
  read<Row = Fields>(table: string, id: number): Promise<Row>;
  update(table: string, id: number, fields: object): Promise<void>;
  list<Row = Fields>(table: string, query?: Fields): Promise<Row[]>;
  view<Row = Fields>(view: string, query: Fields): Promise<Row[]>;
  query<Row = Fields>(name: string, args?: object, query?: Fields): Promise<Row[]>;
  /** Gives the command's result, if it has one. */
  command<Result = Fields>(name: string, args?: object): Promise<Result>;
}

async function send<Answer>(
  requester: Requester,
  method: string,
  path: string,
  options: RequestOptions,
): Promise<Answer> {
  const { query = {}, body, headers } = options;
  const url = new URL(`${requester.appUrl}/${path}`);
  for (const [name, value] of Object.entries(query)) {
    if (value === undefined) continue;
    url.searchParams.set(name, typeof value === 'object' && !Array.isArray(value) ? stringifyJson(value) : `${value}`);
  }
  const response = await fetch(url, {
    method,
    headers: {
      ...(body && { 'Content-Type': 'application/json' }),
      ...(requester.token && { Authorization: `Bearer ${requester.token}` }),
      ...headers,
    },
    body: body && stringifyJson(body),
  });
  const answer = parseLossless((await response.text()) || '{}') as Fields;
  // A list that fails after its first row has the status 200, and ends with the error.
  const failure = response.ok ? answer.results && answer.error : answer;
  if (!failure) return answer as Answer;
  const { status = response.status, message, ...details } = failure as { status?: number; message: string };
  throw new VerandaError(status, message, details);
}

export async function signIn(appUrl: string, login: string, password: string): Promise<Workspace> {
  const { principalToken, profileWSID } = await send<{ principalToken: string; profileWSID: number }>(
    { appUrl, token: undefined },
    'POST',
    'auth/login',
    { body: { login, password } },
  );
  return workspaceOf({ appUrl, token: principalToken }, profileWSID);
}

export function workspaceOf({ appUrl, token }: Requester, wsid: number): Workspace {
  const request = <Answer>(method: string, path: string, options: RequestOptions = {}): Promise<Answer> =>
    send({ appUrl, token }, method, `workspaces/${wsid}/${path}`, options);
  const rows = async <Row>(path: string, query?: Fields): Promise<Row[]> =>
    (await request<{ results: Row[] }>('GET', path, { query })).results;
  return {
    appUrl,
    token,
    wsid,
    request,
    as: (user) => workspaceOf({ appUrl, token: user?.token }, wsid),
    create: async (table, body) =>
      (await request<{ newIDs: { 1: number } }>('POST', `docs/${table}`, { body })).newIDs[1],
    read: (table, id) => request('GET', `docs/${table}/${id}`),
    update: async (table, id, body) => void (await request('PATCH', `docs/${table}/${id}`, { body })),
    list: (table, query) => rows(`cdocs/${table}`, query),
    view: (view, query) => rows(`views/${view}`, query),
    query: (name, args, query) => rows(`queries/${name}`, { args, ...query }),
    command: async <Result>(name: string, args?: object) =>
      (await request<{ result: Result }>('POST', `commands/${name}`, { body: { args } })).result,
  };
}

/** Creates a workspace inside another. `kind` is its descriptor, and `fields` are the descriptor's. */
export async function createChild(parent: Workspace, kind: string, fields?: object): Promise<Workspace> {
  const WSName = randomUUID();
  const WSKindInitializationData = fields && stringifyJson(fields);
  await parent.command('sys.InitChildWorkspace', { WSName, WSKind: kind, WSKindInitializationData });
  const [child] = await parent.query<{ WSID: number; WSError: string }>('sys.QueryChildWorkspaceByName', { WSName });
  if (!child || child.WSError) throw new VerandaError(400, `No workspace with ${kind} was created: ${child?.WSError}`);
  return workspaceOf(parent, child.WSID);
}
