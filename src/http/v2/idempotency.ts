import type { Outcome } from '../../engine/runtime/command.js';
import type { Scope } from '../../engine/runtime/scope.js';
import { earlierOutcome } from '../../engine/writes/idempotency.js';
import type { Call } from '../request/call.js';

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

/** Does a write, unless its key shows that it has been done. */
export async function outcomeOnce(
  call: Call,
  scope: Scope,
  write: (scope: Scope) => Promise<Outcome>,
): Promise<Outcome> {
  const text = await call.text();
  const keyed = keyedScope(scope, call, () => text);
  // A retry is recognised before its input is looked at again: a token in it may have expired since.
  return (keyed.idempotency && (await earlierOutcome(keyed))) || (await write(keyed));
}
