/** What callers ask of channels. */
import type { QName } from '../../model/app.js';
import { badRequest, quote, VerandaError } from '../../model/error.js';
import { resolveWsid } from '../../model/ids.js';
import { admit, memberOf } from '../access/admission.js';
import { scopeOfCaller } from '../access/enter.js';
import type { Caller } from '../runtime/claims.js';
import type { Runtime, Services } from '../runtime/runtime.js';
import type { Credentials } from '../runtime/scope.js';
import {
  changeChannels,
  HEARTBEAT,
  isSameSubscription,
  MAX_SUBSCRIPTIONS_PER_SUBSCRIBER,
  quotaExceeded,
  type Subscription,
} from './directory.js';

export const DEFAULT_CHANNEL_SECONDS = 86_400;

export interface Wanted {
  readonly entity: QName;
  readonly wsid: number | bigint;
}

export interface SubscriptionChange {
  readonly add?: readonly Subscription[];
  readonly remove?: readonly Subscription[];
  /** Told how many subscriptions are new to the channel, if any are. It may refuse them. */
  readonly requireRoom?: (count: number) => void;
}

/** Who has a channel. What comes before ` as ` tells whose quota it uses, which for a device is its maker's. */
export function subscriberOf(caller: Caller | undefined, { address }: Credentials): string {
  if (!caller) return `address ${address.slice(0, 64)}`;
  if (caller.kind === 'principal') {
    const { apiToken, account, profile } = caller;
    return `${apiToken ? `token ${apiToken}` : `account ${account ?? profile}`} as ${profile}`;
  }
  return caller.kind === 'api' ? `token ${caller.id}` : 'system';
}

/** The subscription that is meant, without any check of grants. */
export function subscriptionOf({ app }: Runtime, { entity, wsid }: Wanted): Subscription {
  if (!/^[A-Za-z]\w{0,254}\.[A-Za-z]\w{0,254}$/.test(entity))
    throw badRequest(`${quote(entity)} is not the qualified name of a view`);
  if (entity === HEARTBEAT) return { entity, wsid: 0, askedWsid: 0 };
  return { entity, wsid: resolveWsid(wsid, app.appWorkspaces), askedWsid: Number(wsid) };
}

async function grantedSubscription(
  runtime: Runtime,
  caller: Caller,
  credentials: Credentials,
  wanted: Wanted,
  unknownStatus: number,
): Promise<Subscription> {
  const subscription = subscriptionOf(runtime, wanted);
  if (wanted.entity === HEARTBEAT) return subscription;
  if (runtime.app.declarations.get(wanted.entity)?.kind !== 'view') {
    throw new VerandaError(unknownStatus, `${runtime.app.name} has no view ${wanted.entity}`);
  }
  const scope = await scopeOfCaller(runtime, subscription.wsid, caller, credentials);
  await admit(scope, memberOf(scope, 'view', wanted.entity, unknownStatus).name, 'SELECT');
  return { ...subscription, caller };
}

export function withoutRepeats(subscriptions: readonly Subscription[]): Subscription[] {
  return subscriptions.filter(
    (one, index) => subscriptions.findIndex((other) => isSameSubscription(one, other)) === index,
  );
}

/** Refuses a list that no quota could hold, before any work is spent on it. */
export function checkCount(wanted: readonly Wanted[]): void {
  if (wanted.length > MAX_SUBSCRIPTIONS_PER_SUBSCRIBER)
    throw quotaExceeded(`${MAX_SUBSCRIPTIONS_PER_SUBSCRIBER} subscriptions for one caller`);
}

/** The subscriptions, if the caller may read their views. `unknownStatus` is for a view that the workspace lacks. */
export async function grantedSubscriptions(
  runtime: Runtime,
  caller: Caller,
  credentials: Credentials,
  wanted: readonly Wanted[],
  unknownStatus: number,
): Promise<Subscription[]> {
  checkCount(wanted);
  return withoutRepeats(
    await Promise.all(wanted.map((one) => grantedSubscription(runtime, caller, credentials, one, unknownStatus))),
  );
}

/** Changes one of a subscriber's channels, on whichever node it is. `unknownStatus` is for a channel that they lack. */
export function changeSubscriptions(
  runtime: Runtime,
  subscriber: string,
  id: string,
  { add = [], remove = [], requireRoom }: SubscriptionChange,
  unknownStatus: number,
): Promise<void> {
  return changeChannels(runtime, subscriber, id, (channels) => {
    const found = channels.find((channel) => channel.id === id && (channel.subscriber ?? subscriber) === subscriber);
    if (!found) throw new VerandaError(unknownStatus, `The caller has no open channel ${quote(id)}`);
    const kept = found.subscriptions.filter((one) => !remove.some((other) => isSameSubscription(one, other)));
    const subscriptions = withoutRepeats([...add, ...kept]);
    const growth = subscriptions.length - found.subscriptions.length;
    if (growth > 0) requireRoom?.(growth);
    return channels.map((channel) => (channel === found ? { ...found, subscriptions } : channel));
  });
}

/** Subscriptions for which no grant is asked. Whether the view or the workspace exists is not told either. */
export function openSubscriptions(runtime: Runtime, wanted: readonly Wanted[]): Subscription[] {
  checkCount(wanted);
  return withoutRepeats(wanted.map((one) => subscriptionOf(runtime, one)));
}

/** The app and the subscriber of a channel that is known by its ID alone. */
export async function findOpenChannel(
  { runtimes, store }: Services,
  id: string,
): Promise<{ runtime: Runtime; subscriber: string }> {
  for (const runtime of /^[\da-f-]{36}$/.test(id) ? runtimes.values() : []) {
    const found = await store.get(runtime.layout.channels, [id]);
    if (found) return { runtime, subscriber: found.subscriber };
  }
  throw badRequest(`There is no open channel ${quote(id)}`);
}
