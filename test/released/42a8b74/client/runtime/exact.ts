// Written by `veranda client`. Do not edit.
/** Teaches a hey-api client what the server reads and writes. */
import type { Client, Config, ResolvedRequestOptions } from '../sdk/client/index.js';
import { applyLayouts, type Layouts, parseExact, stringifyExact } from './json.js';

/** What a client knows of an app's types. */
export interface Model {
  readonly layouts: Layouts;
  /** By `METHOD url`: the type of row that the answer holds, and its member that does, unless it is the row itself. */
  readonly answers: Readonly<Record<string, { readonly type: string; readonly member?: string } | undefined>>;
}

const DOWNLOAD = /^GET .*\/(\{id\}\/blobs|tblobs)\/[^/]+$/;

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
  if (model && answer) applyLayouts(answer.member ? data[answer.member] : data, [answer.type], model.layouts);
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
  client.interceptors.response.use((response, _request, options) => readAnswer(response, options, model));
  return client;
}
