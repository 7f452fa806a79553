/** What makes a write safe to repeat: `Idempotency-Key` and `If-Match`. */
import { createHash } from 'node:crypto';
import type { Scope } from '../../engine/access/enter.js';
import type { Outcome } from '../../engine/writes/commit.js';
import { earlierOutcome } from '../../engine/writes/idempotency.js';
import { badRequest } from '../../model/error.js';
import type { Call } from '../request/call.js';
import { type Answer, jsonAnswer } from '../response/answer.js';
import { commandResponse } from './responses.js';

const TAG = /^(?:W\/)?"([^"]*)"$/;

/**
 * A record's tag is the offset of the event that last changed it. With `include` the answer also depends on other
 * records, so a hash of it is added; `If-Match` looks at the first part only.
 */
export function entityTag(version: number, body?: string): string {
  return body === undefined
    ? `"${version}"`
    : `"${version}-${createHash('sha256').update(body).digest('hex').slice(0, 24)}"`;
}

/** The versions that `If-Match` allows; `undefined` if any will do. Proxies that compress make tags weak, so those count. */
export function allowedVersions(header: string | undefined): number[] | undefined {
  if (header === undefined || header.trim() === '*') return undefined;
  return header.split(',').flatMap((listed) => {
    const [, tag] = TAG.exec(listed.trim()) ?? [];
    if (tag === undefined) throw badRequest('If-Match must be an ETag as it was given, with its quotes, or *');
    const [, version] = /^(\d{1,15})(?:-[\da-f]+)?$/.exec(tag) ?? [];
    return version === undefined ? [] : [Number(version)];
  });
}

/** The scope in which a write with an `Idempotency-Key` runs. `content` stands for the body. */
export function keyedScope(scope: Scope, { request, route, path }: Call, content: () => string): Scope {
  const { 'idempotency-key': key, 'if-match': ifMatch } = request.headers;
  if (typeof key !== 'string') return scope;
  const { wsid: _, ...target } = path;
  return {
    ...scope,
    idempotency: {
      key,
      request: () => [route.method, route.url, ...Object.values(target), ifMatch, content()].join('\n'),
    },
  };
}

export function replayHeaders({ isReplay }: Pick<Outcome, 'isReplay'>): Record<string, string> {
  return isReplay ? { 'Idempotency-Replayed': 'true' } : {};
}

/** Does a write, unless its key shows that it has been done. With `isOneRecord` the answer has the record's new tag. */
export async function writeOnce(
  call: Call,
  scope: Scope,
  write: (scope: Scope) => Promise<Outcome>,
  isOneRecord = false,
): Promise<Answer> {
  const text = await call.text();
  const keyed = keyedScope(scope, call, () => text);
  // A retry is recognised before its input is looked at again: a token in it may have expired since.
  const outcome = (keyed.idempotency && (await earlierOutcome(keyed))) || (await write(keyed));
  const headers = isOneRecord ? { ETag: entityTag(outcome.offset), ...replayHeaders(outcome) } : replayHeaders(outcome);
  return jsonAnswer(call.route.status, commandResponse(outcome), headers);
}
