/** A write that carries a key is done once: its outcome is stored with its event, and a retry gets that outcome. */
import { VerandaError } from '../../model/error.js';
import { parseLossless, stringifyJson } from '../../model/json.js';
import type { Getter, Transaction } from '../../storage/store.js';
import { requireGrant } from '../access/grants.js';
import { subjectOf } from '../access/rates.js';
import type { Cleanup } from '../runtime/code.js';
import type { Outcome, UsedGrant } from '../runtime/command.js';
import { deleteExpiredRows } from '../runtime/expiry.js';
import { workspaceLock } from '../runtime/runtime.js';
import type { Idempotency, Scope } from '../runtime/scope.js';

export const KEY_MILLISECONDS = 24 * 3600_000;

/** A retry needs the grants too. */
type StoredOutcome = Outcome & { readonly grants?: readonly UsedGrant[] | undefined };

const usedGrants = new WeakMap<Idempotency, readonly UsedGrant[]>();

/** For a write whose grants are known only once its input has been read. They are stored with its outcome. */
export function noteUsedGrants({ idempotency }: Scope, grants: readonly UsedGrant[]): void {
  if (idempotency) usedGrants.set(idempotency, [...new Map(grants.map((grant) => [grant.join(), grant])).values()]);
}

/** A key belongs to its caller. Those without a login share theirs, since a retry may come from another address. */
function keyOf(scope: Scope, { key }: Idempotency): [number, string] {
  const { runtime, caller, wsid } = scope;
  const owner = caller && caller.kind !== 'system' ? subjectOf(scope) : String(caller?.kind);
  return [wsid, runtime.tokens.seal('idempotency key', owner, key)];
}

/** A request may hold a password, so only its seal is kept. */
const sealOf = ({ runtime }: Scope, { request }: Idempotency): string => runtime.tokens.seal('request', request());

/** The outcome of the earlier request with this scope's key, if there was one. */
export async function earlierOutcome(scope: Scope, reader: Getter = scope.runtime.store): Promise<Outcome | undefined> {
  const { runtime, idempotency } = scope;
  const stored = idempotency && (await reader.get(runtime.layout.outcomes, keyOf(scope, idempotency)));
  if (!idempotency || !stored || stored.expires <= runtime.clock.now()) return undefined;
  if (stored.request !== sealOf(scope, idempotency)) {
    throw new VerandaError(422, 'This Idempotency-Key was used for a different request. Use a new key for each write', {
      code: 'idempotency_key_reused',
    });
  }
  const { grants = [], ...outcome } = parseLossless(stored.outcome) as StoredOutcome;
  for (const grant of grants) requireGrant(scope, ...grant);
  return { ...outcome, isReplay: true };
}

export function rememberOutcome(scope: Scope, transaction: Transaction, outcome: Outcome): void {
  const { runtime, idempotency } = scope;
  if (!idempotency) return;
  const [wsid, key] = keyOf(scope, idempotency);
  const expires = runtime.clock.now() + KEY_MILLISECONDS;
  transaction.put(runtime.layout.outcomes, {
    wsid,
    key,
    request: sealOf(scope, idempotency),
    outcome: stringifyJson({ ...outcome, grants: usedGrants.get(idempotency) } satisfies StoredOutcome),
    expires,
  });
}

export const deleteOldOutcomes: Cleanup = (runtime) =>
  deleteExpiredRows(runtime, runtime.layout.outcomes, 'expires', ({ wsid }) => workspaceLock(runtime, wsid));
