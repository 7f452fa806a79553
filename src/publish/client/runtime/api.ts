/** Turns hey-api's functions into methods that share an address and a token, return data and throw errors. */
import { type Client, createClient } from '../../../../generated/v2/sdk/client/index.js';
import { ApiError } from './error.js';
import { type Model, makeExact } from './exact.js';
import type { Page } from './methods.js';
import { type OpenChannel, type WatchOptions, watch } from './watch.js';

export interface ApiOptions {
  /** The server's address, such as `https://api.example.com`. In a browser, `''` is the page's own. */
  readonly baseUrl: string;
  /** The token to start with. Signing in or refreshing replaces it. */
  readonly token?: string | undefined;
  readonly fetch?: typeof fetch | undefined;
}

export type Kind = 'call' | 'signIn' | 'list' | 'find' | 'upload' | 'download' | 'stream';

/** All that is particular to one role's client. */
export interface Blueprint {
  readonly model: Model;
  readonly operations: Readonly<Record<string, readonly [Kind, (options: never) => unknown]>>;
  /** The names of the members that are no operations. */
  readonly names: { readonly token: string; readonly watch: string };
  /** Absent if the role may hear of no view. */
  readonly channelUrl?: string;
}

interface Paging {
  readonly limit?: number;
  readonly cursor?: string;
  readonly skip?: number | undefined;
}

interface Options {
  readonly body?: unknown;
  readonly query?: Paging;
  readonly headers?: Record<string, string | undefined>;
  readonly name?: string;
  readonly contentType?: string;
}

interface Outcome {
  readonly data?: unknown;
  readonly error?: unknown;
  readonly response?: Response | undefined;
}

const PAGE_SIZE = 100;
const etags = new WeakMap<object, string>();

/** The `ETag` that came with a record, a download or the answer to a write, for `If-Match` or `If-None-Match`. */
export function etagOf(answer: object): string {
  const etag = etags.get(answer);
  if (etag === undefined)
    throw new TypeError('This object came without an ETag: pass the very answer of a get or write');
  return etag;
}

function fileOf(blob: Blob, { headers }: Response): File {
  let name = headers.get('Blob-Name') ?? '';
  try {
    name = decodeURIComponent(name);
  } catch {
    // Another client may have sent a name that is not percent-encoded.
  }
  return new File([blob], name, { type: headers.get('Content-Type') ?? '' });
}

function dataOf({ data, error, response }: Outcome, kind: Kind): unknown {
  if (!response) throw error;
  if (!response.ok) throw new ApiError(response, error);
  const answer = kind === 'download' ? fileOf(data as Blob, response) : data;
  const etag = response.headers.get('ETag');
  if (etag && typeof answer === 'object' && answer !== null) etags.set(answer, etag);
  return answer;
}

function uploadOptions({ name, contentType, ...options }: Options): Options {
  const file = options.body as Partial<File>;
  const fileName = name ?? file.name;
  const headers = {
    'Content-Type': contentType ?? (file.type || 'application/octet-stream'),
    'Blob-Name': fileName ? encodeURIComponent(fileName) : undefined,
  };
  return { ...options, headers: { ...headers, ...options.headers } };
}

/** `member` is the one of the options that has the constraints. */
async function* eachRow(
  list: (options: Options) => Promise<unknown>,
  options: Options,
  member: 'query' | 'body',
): AsyncGenerator<unknown, void> {
  const given = options[member] as Paging | undefined;
  let constraints = { ...given, limit: given?.limit || PAGE_SIZE, cursor: given?.cursor ?? 'first' };
  for (;;) {
    const { results, nextCursor } = (await list({ ...options, [member]: constraints })) as Page<unknown>;
    yield* results;
    if (nextCursor === undefined) return;
    constraints = { ...constraints, skip: undefined, cursor: nextCursor };
  }
}

function channelOpener(client: Client, url: string): OpenChannel {
  const security = [{ scheme: 'bearer', type: 'http' }] as const;
  return async (subscriptions, signal) => {
    const outcome = await client.post({ url, security, body: { subscriptions }, signal, parseAs: 'stream' });
    return dataOf(outcome, 'call') as ReadableStream<Uint8Array>;
  };
}

/** The object behind `createApi`, which gives it its type. */
export function assembleApi({ model, operations, names, channelUrl }: Blueprint, settings: ApiOptions): unknown {
  const api: Record<string, unknown> = { [names.token]: settings.token };
  const client = makeExact(createClient(), {}, model);
  client.setConfig({
    baseUrl: `${settings.baseUrl.replace(/(\/api\/v2)?\/*$/, '')}/api/v2`,
    auth: ({ scheme }) => (scheme === 'bearer' ? (api[names.token] as string | undefined) : undefined),
    ...(settings.fetch && { fetch: settings.fetch }),
  });
  for (const [id, [kind, send]] of Object.entries(operations)) {
    const method = async (options: Options = {}): Promise<unknown> => {
      const outcome = await send({ ...(kind === 'upload' ? uploadOptions(options) : options), client } as never);
      if (kind === 'stream') return outcome;
      const data = dataOf(outcome as Outcome, kind);
      if (kind === 'signIn') api[names.token] = (data as { principalToken: string }).principalToken;
      return data;
    };
    const each = (options: Options) => eachRow(method, options, kind === 'find' ? 'body' : 'query');
    api[id] = kind === 'list' || kind === 'find' ? Object.assign(method, { each }) : method;
  }
  if (channelUrl) api[names.watch] = (options: WatchOptions) => watch(channelOpener(client, channelUrl), options);
  return api;
}
