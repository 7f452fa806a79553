/** Rate limits. The buckets are in the store, so they hold across nodes and restarts. */

import { createHash } from 'node:crypto';
import type { Limit, LimitedOperation, QName } from '../../model/app.js';
import { VerandaError } from '../../model/error.js';
import type { Transaction } from '../../storage/store.js';
import type { Cleanup } from '../runtime/code.js';
import { deleteExpiredRows } from '../runtime/expiry.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Scope } from '../runtime/scope.js';

/** In seconds, as a bucket's period is. */
export const HOUR = 3600;

/** Holds `count` tokens, and is refilled evenly over the period. */
export interface Bucket {
  /** What is counted, and for whom. */
  readonly name: string;
  /** Completes "The limit of 3 … has been reached". */
  readonly what: string;
  readonly count: number;
  readonly periodSeconds: number;
  /** How many tokens a call takes, if not one. */
  readonly cost?: number;
}

/** Rounding must not make the last token of a full bucket come up short. */
const TOLERANCE_MILLISECONDS = 0.1;

/** All buckets of an app share a lock, because a call takes from several or from none. */
function ratesLock({ app }: Runtime): string {
  return `${app.name} rates`;
}

/** A rate that is changed gets new buckets. The hash keeps logins and addresses from being stored in readable form. */
const storedName = ({ name, count, periodSeconds }: Bucket): string =>
  createHash('sha256').update(`${count} ${periodSeconds} ${name}`).digest('base64url');

const refillMilliseconds = ({ count, periodSeconds, cost = 1 }: Bucket): number =>
  (cost * periodSeconds * 1000) / count;

function withBuckets(
  runtime: Runtime,
  buckets: readonly Bucket[],
  change: (bucket: Bucket, debt: number) => number | undefined,
  queuedAs?: string,
): Promise<void> {
  const work = async (transaction: Transaction): Promise<void> => {
    const now = runtime.clock.now();
    const names = buckets.map(storedName);
    const rows = await Promise.all(names.map((name) => transaction.get(runtime.layout.buckets, [name])));
    for (const [index, bucket] of buckets.entries()) {
      // How long the bucket needs to be full again.
      const debt = Math.max((rows[index]?.fullAt ?? now) - now, 0);
      const changed = change(bucket, debt);
      if (changed !== undefined)
        transaction.put(runtime.layout.buckets, { name: names[index] as string, fullAt: now + changed });
    }
  };
  // Everybody waits for this lock, so its connection comes out of nobody's share.
  const lock = ratesLock(runtime);
  return runtime.store.transact(lock, work, { storeOnly: true, tenant: { workspace: lock, login: lock }, queuedAs });
}

/** How long it takes until the bucket has the tokens for a call. */
function waitFor(bucket: Bucket, debt: number): number {
  const tolerance = Math.min(TOLERANCE_MILLISECONDS, refillMilliseconds(bucket) / 2);
  return debt + refillMilliseconds(bucket) - tolerance - bucket.periodSeconds * 1000;
}

function debtAfterTaking(bucket: Bucket, debt: number, longestWait = 0): number {
  const refill = refillMilliseconds(bucket);
  if (waitFor(bucket, debt) <= longestWait) return debt + refill;
  const message = `The limit of ${bucket.count} ${bucket.what} in ${bucket.periodSeconds} seconds has been reached`;
  throw new VerandaError(429, message, { code: 'rate_limited', retryAfter: Math.ceil(refill / 1000) });
}

/** Takes a token from each bucket, or refuses with a 429 and takes none. */
export function spend(runtime: Runtime, ...buckets: Bucket[]): Promise<void> {
  return withBuckets(runtime, buckets, debtAfterTaking);
}

/** As `spend`, but also takes tokens that are yet to come, and returns in how many milliseconds all will have. */
export async function book(runtime: Runtime, longestWait: number, ...buckets: Bucket[]): Promise<number> {
  let wait = 0;
  await withBuckets(runtime, buckets, (bucket, debt) => {
    wait = Math.max(wait, waitFor(bucket, debt));
    return debtAfterTaking(bucket, debt, longestWait);
  });
  return Math.ceil(wait);
}

/** Refuses as `spend` would, and takes nothing. */
export function requireTokens(runtime: Runtime, ...buckets: Bucket[]): Promise<void> {
  return withBuckets(runtime, buckets, (bucket, debt) => void debtAfterTaking(bucket, debt));
}

/** Puts one token back into `returned`, and fills `reset`. */
export function refill(runtime: Runtime, returned: Bucket, reset: Bucket): Promise<void> {
  return withBuckets(runtime, [returned, reset], (bucket, debt) =>
    bucket === reset ? 0 : debt - refillMilliseconds(bucket),
  );
}

/** Tells one caller from another. Callers without a login go by their address. */
export function subjectOf({ caller, credentials }: Pick<Scope, 'caller' | 'credentials'>): string {
  if (caller?.kind === 'principal') return `login ${caller.login}`;
  return caller?.kind === 'api' ? `token ${caller.id}` : `address ${credentials.address}`;
}

/** Who is counted under `PER SUBJECT`: the caller, or for a device, whoever made the first of its chain. */
export async function payerOf(scope: Pick<Scope, 'runtime' | 'caller' | 'credentials'>): Promise<string> {
  const { runtime, caller } = scope;
  if (caller?.kind !== 'principal' || caller.account === undefined) return subjectOf(scope);
  if (caller.apiToken !== undefined) return `token ${caller.apiToken}`;
  return `login ${(await runtime.store.get(runtime.layout.logins, [caller.login]))?.makerLogin ?? caller.login}`;
}

function bucketOf(scope: Scope, payer: string, { name, each, rate }: Limit, resource: QName): Bucket {
  const who = rate.per === 'ip' ? scope.credentials.address : rate.per === 'subject' ? payer : '';
  const key = ['limit', name, each ? resource : '', rate.perWorkspace ? scope.wsid : '', who].join(' ');
  return { name: key, what: `calls under ${name}`, count: rate.count, periodSeconds: rate.periodSeconds };
}

/** Counts one call against every `LIMIT` of the workspace that matches any of its operations. */
export async function spendLimits(scope: Scope, operations: Iterable<LimitedOperation>): Promise<void> {
  const buckets = new Map<string, Bucket>();
  const payer = await payerOf(scope);
  for (const [operation, resource] of operations) {
    for (const limit of scope.type.limits) {
      if (!limit.operations.has(operation) || !limit.resources.has(resource)) continue;
      const bucket = bucketOf(scope, payer, limit, resource);
      buckets.set(bucket.name, bucket);
    }
  }
  if (buckets.size > 0)
    await withBuckets(scope.runtime, [...buckets.values()], debtAfterTaking, scope.allowance.tenant.login);
}

export const deleteFullBuckets: Cleanup = (runtime) =>
  deleteExpiredRows(runtime, runtime.layout.buckets, 'fullAt', () => ratesLock(runtime));
