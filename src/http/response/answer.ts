import type { OutgoingHttpHeader, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { stringifyJson } from '../../model/json.js';
import { corsHeadersOf } from './cors.js';

export type Chunk = string | Uint8Array;

export const JSON_TYPE = 'application/json';

/** The request headers that can hold a token, on any route. */
const TOKEN_HEADERS = 'Authorization, AccessToken';

/** A client that takes nothing of a streamed answer for this long is disconnected. */
export const STALL_MILLISECONDS = 60_000;

/**
 * A response. A body that is an iterable is streamed, and read only as fast as the client takes it. One that is a
 * function takes the response over once the headers are set.
 */
export class Answer {
  constructor(
    readonly status: number,
    readonly headers: OutgoingHttpHeaders = {},
    readonly body: Chunk | AsyncIterable<Chunk> | ((response: ServerResponse) => void) = '',
  ) {}
}

export function jsonAnswer(status: number, json: unknown, headers?: OutgoingHttpHeaders): Answer {
  return new Answer(status, { 'Content-Type': JSON_TYPE, ...headers }, stringifyJson(json));
}

/** Whether `If-None-Match` lists this tag. */
export function matchesTag(header: string | undefined, tag: string): boolean {
  return header?.split(',').some((listed) => ['*', tag, `W/${tag}`].includes(listed.trim())) ?? false;
}

/** Resolves when the client has caught up or has gone. */
function drained(response: ServerResponse): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => response.destroy(), STALL_MILLISECONDS);
    const done = (): void => {
      clearTimeout(timer);
      response.off('drain', done).off('close', done);
      resolve();
    };
    response.on('drain', done).on('close', done);
  });
}

async function stream(response: ServerResponse, chunks: AsyncIterable<Chunk>): Promise<void> {
  for await (const chunk of chunks) {
    if (response.destroyed || response.req.method === 'HEAD') break;
    if (!response.write(chunk)) await drained(response);
    if (response.destroyed) break;
  }
  response.end();
}

/** What is read depends on who asks, so unless an answer says otherwise, a cache must keep it apart and ask again. */
function headersOf(response: ServerResponse, own: OutgoingHttpHeaders, requestId: string): OutgoingHttpHeader[] {
  const { method } = response.req;
  const cors = corsHeadersOf(response);
  const isPrivate = (method === 'GET' || method === 'HEAD') && !('Cache-Control' in own);
  const headers: OutgoingHttpHeader[] = ['X-Request-Id', requestId];
  for (const name in cors) if (name !== 'Vary' && !(name in own)) headers.push(name, cors[name] as string);
  for (const name in own) if (name !== 'Vary') headers.push(name, own[name] as OutgoingHttpHeader);
  if (isPrivate) headers.push('Cache-Control', 'private, no-cache');
  const varying = [own.Vary, isPrivate && TOKEN_HEADERS, cors.Vary].filter(Boolean);
  if (varying.length > 0) headers.push('Vary', varying.join(', '));
  return headers;
}

/** Writes an answer, with the headers that every response has. It returns a promise only for a streamed body. */
export function send(response: ServerResponse, answer: Answer, requestId: string): Promise<void> | undefined {
  const { status, body } = answer;
  const headers = headersOf(response, answer.headers, requestId);
  const isWhole = typeof body === 'string' || body instanceof Uint8Array;
  if (isWhole && status !== 204 && status !== 304) headers.push('Content-Length', String(Buffer.byteLength(body)));
  response.writeHead(status, headers);
  if (isWhole) response.end(body);
  else if (typeof body === 'function') body(response);
  else return stream(response, body);
  return undefined;
}
