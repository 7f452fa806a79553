import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { stringifyJson } from '../model/json.js';

export type Chunk = string | Uint8Array;

export const JSON_TYPE = 'application/json';

/** A client that takes nothing of a streamed answer for this long is disconnected. */
export const STALL_MILLISECONDS = 60_000;

/** A response. A body that is an iterable is streamed, and read only as fast as the client takes it. */
export class Answer {
  constructor(
    readonly status: number,
    readonly headers: OutgoingHttpHeaders = {},
    readonly body: Chunk | AsyncIterable<Chunk> = '',
    /** `isPatient` waits for a client that stops reading, however long. */
    readonly options: { readonly isPatient?: boolean } = {},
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
function drained(response: ServerResponse, isPatient: boolean): Promise<void> {
  return new Promise((resolve) => {
    const timer = isPatient ? undefined : setTimeout(() => response.destroy(), STALL_MILLISECONDS);
    const done = (): void => {
      clearTimeout(timer);
      response.off('drain', done).off('close', done);
      resolve();
    };
    response.on('drain', done).on('close', done);
  });
}

async function stream(response: ServerResponse, chunks: AsyncIterable<Chunk>, isPatient = false): Promise<void> {
  for await (const chunk of chunks) {
    if (response.destroyed || response.req.method === 'HEAD') break;
    if (!response.write(chunk)) await drained(response, isPatient);
    if (response.destroyed) break;
  }
  response.end();
}

/** Writes an answer, with the headers that every response has. It returns a promise only for a streamed body. */
export function send(response: ServerResponse, answer: Answer, common: OutgoingHttpHeaders): Promise<void> | undefined {
  const { status, body } = answer;
  const headers = Object.assign(common, answer.headers);
  const isWhole = typeof body === 'string' || body instanceof Uint8Array;
  if (isWhole && status !== 204 && status !== 304) headers['Content-Length'] = Buffer.byteLength(body);
  response.writeHead(status, headers);
  if (!isWhole) return stream(response, body, answer.options.isPatient);
  response.end(body);
  return undefined;
}
