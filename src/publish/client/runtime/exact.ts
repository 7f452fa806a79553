/** Teaches a hey-api client what the server reads and writes. */
import type { Client, Config, ResolvedRequestOptions } from '../../../../generated/v2/sdk/client/index.js';
import { applyLayouts, applyToTotals, type Layouts, parseExact, stringifyExact } from './json.js';

interface Answer {
  /** The types of row that it holds, or that its totals are of. */
  readonly types: readonly string[];
  /** Its member that holds them, unless it is the row itself. */
  readonly member?: string;
  readonly areTotals?: boolean;
}

/** What a client knows of an app's types. */
export interface Model {
  readonly layouts: Layouts;
  /** By `METHOD url`. */
  readonly answers: Readonly<Record<string, Answer | undefined>>;
}

const DOWNLOAD = /^GET .*\/(\{id\}\/blobs|tblobs)\/[^/]+$/;
const FIND = /\{wsid\}\/lists\/[^/]+$/;

function parameterText(name: string, value: unknown): string {
  if (typeof value !== 'object') return String(value);
  return Array.isArray(value) && name !== 'args' ? value.join(',') : stringifyExact(value);
}

function querySerializer(query: Record<string, unknown>): string {
  return Object.entries(query)
    .filter(([, value]) => value !== undefined && value !== null && !(Array.isArray(value) && value.length === 0))
    .map(([name, value]) => `${name}=${encodeURIComponent(parameterText(name, value))}`)
    .join('&');
}

/** The body of a list has `order`, `include` and `keys` as the text that a URL would have. */
function withJoinedLists(request: Request, { url, body }: ResolvedRequestOptions): Request {
  if (!FIND.test(url) || typeof body !== 'object' || body === null) return request;
  const members = Object.entries(body).map(([name, value]) => [
    name,
    Array.isArray(value) ? value.join(',') || undefined : value,
  ]);
  return new Request(request, { body: stringifyExact(Object.fromEntries(members)) });
}

/** `options` belongs to this one request, and hey-api reads it again after the interceptors. */
async function readAnswer(response: Response, options: ResolvedRequestOptions, model?: Model): Promise<Response> {
  const route = `${options.method} ${options.url}`;
  if (!response.ok || response.status === 204 || options.parseAs !== 'auto') return response;
  if (DOWNLOAD.test(route)) options.parseAs = 'blob';
  if (options.parseAs === 'blob' || !response.headers.get('Content-Type')?.startsWith('application/json')) {
    return response;
  }
  const text = await response.text();
  const data = parseExact(text || '{}') as Record<string, unknown>;
  const { results, error } = data as { results?: unknown; error?: { status?: number } };
  if (Array.isArray(results) && error?.status && !options.url.endsWith('{id}')) {
    return new Response(JSON.stringify(error), { status: error.status, headers: response.headers });
  }
  const answer = model?.answers[route];
  const apply = answer?.areTotals ? applyToTotals : applyLayouts;
  if (model && answer) apply(answer.member ? data[answer.member] : data, answer.types, model.layouts);
  const transform = options.responseTransformer;
  options.responseTransformer = async () => (transform ? transform(data) : data);
  return new Response(text, { status: response.status, statusText: response.statusText, headers: response.headers });
}

/**
 * Makes a client exact for 64-bit integers, lets it take constraints as objects and arrays, gives downloads as a
 * `Blob` whatever their type, and reports a list that failed halfway as an error.
 */
export function makeExact(client: Client, config: Config = {}, model?: Model): Client {
  client.setConfig({ bodySerializer: stringifyExact, querySerializer, ...config });
  client.interceptors.request.use(withJoinedLists);
  client.interceptors.response.use((response, _request, options) => readAnswer(response, options, model));
  return client;
}
