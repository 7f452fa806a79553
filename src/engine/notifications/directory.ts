/** The stored side of channels, through which any node can count and change those that another node holds. */
import type { QName } from '../../model/app.js';
import { VerandaError } from '../../model/error.js';
import type { Transaction } from '../../storage/store.js';
import type { Caller } from '../runtime/claims.js';
import type { Cleanup } from '../runtime/code.js';
import { deleteExpiredRows } from '../runtime/expiry.js';
import type { Runtime } from '../runtime/runtime.js';
import { announce } from './announcements.js';

export const MAX_CHANNELS_PER_SUBSCRIBER = 50;
export const MAX_SUBSCRIPTIONS_PER_SUBSCRIBER = 100;

export const HEARTBEAT = 'sys.Heartbeat30';

export interface Subscription {
  readonly entity: QName;
  /** After a pseudo WSID has been resolved. 0 for the heartbeat. */
  readonly wsid: number;
  /** As the subscriber wrote it, and as its events repeat it. */
  readonly askedWsid: number;
  /** Whose grants keep it alive. Absent where none are needed. */
  readonly caller?: Caller | undefined;
}

export interface ChannelRecord {
  readonly id: string;
  readonly node: string;
  /** Which of those who share the quota has it. */
  readonly subscriber?: string;
  readonly expires: number;
  readonly subscriptions: readonly Subscription[];
}

/** The key of the row with all the channels that share this subscriber's quota. */
const quotaOf = (subscriber: string): string => subscriber.split(' as ', 1)[0] as string;

function subscriberLock({ app }: Runtime, subscriber: string): string {
  return `${app.name} subscriber ${quotaOf(subscriber)}`;
}

export function nodeLock({ app }: Runtime, node: string): string {
  return `${app.name} node ${node}`;
}

export function quotaExceeded(what: string): VerandaError {
  return new VerandaError(429, `The quota of ${what} is used up`, { retryAfter: 30 });
}

export function isSameSubscription(left: Subscription, right: Pick<Subscription, 'entity' | 'wsid'>): boolean {
  return left.entity === right.entity && left.wsid === right.wsid;
}

export async function channelsOf(
  { layout, store }: Runtime,
  subscriber: string,
  reader: Pick<Transaction, 'get'> = store,
): Promise<ChannelRecord[]> {
  return JSON.parse((await reader.get(layout.subscribers, [quotaOf(subscriber)]))?.channels ?? '[]');
}

const subscriptionsIn = (channels: readonly ChannelRecord[]): number =>
  channels.reduce((sum, channel) => sum + channel.subscriptions.length, 0);

/** Changes the live channels of a subscriber, within the quotas. The node that holds the channel `id` is told. */
export function changeChannels(
  runtime: Runtime,
  subscriber: string,
  id: string,
  change: (channels: readonly ChannelRecord[]) => ChannelRecord[],
): Promise<void> {
  const { layout, clock, store } = runtime;
  const work = async (transaction: Transaction): Promise<void> => {
    const stored = await channelsOf(runtime, subscriber, transaction);
    const nodes = await Promise.all(stored.map(({ node }) => transaction.get(layout.nodes, [node])));
    const now = clock.now();
    const isHeld = ({ node }: ChannelRecord, index: number): boolean =>
      node === runtime.node || (nodes[index]?.expires ?? 0) > now;
    const channels = change(stored.filter((channel, index) => channel.expires > now && isHeld(channel, index)));
    if (channels.length > MAX_CHANNELS_PER_SUBSCRIBER)
      throw quotaExceeded(`${MAX_CHANNELS_PER_SUBSCRIBER} channels for one caller`);
    if (subscriptionsIn(channels) > MAX_SUBSCRIPTIONS_PER_SUBSCRIBER) {
      throw quotaExceeded(`${MAX_SUBSCRIPTIONS_PER_SUBSCRIBER} subscriptions for one caller`);
    }

    const expires = Math.max(...channels.map((channel) => channel.expires));
    if (channels.length === 0) transaction.delete(layout.subscribers, [quotaOf(subscriber)]);
    else
      transaction.put(layout.subscribers, {
        subscriber: quotaOf(subscriber),
        channels: JSON.stringify(channels),
        expires,
      });
    for (const gone of stored.filter((old) => !channels.some((channel) => channel.id === old.id))) {
      transaction.delete(layout.channels, [gone.id]);
      // Its node may only have been cut off for a while.
      if (gone.node !== runtime.node) announce(runtime, transaction, ['channel', gone.id]);
    }
    const changed = channels.find((channel) => channel.id === id);
    if (!changed) return;
    if (stored.some((channel) => channel.id === id)) announce(runtime, transaction, ['channel', id]);
    else transaction.insert(layout.channels, { id, subscriber, expires: changed.expires });
  };
  return store.transact(subscriberLock(runtime, subscriber), work, { storeOnly: true });
}

/** Deletes what is left of channels that nobody closed, such as those of a node that died. */
export const deleteExpiredChannels: Cleanup = async (runtime) => {
  const { channels, subscribers, nodes } = runtime.layout;
  const lockOf = ({ subscriber }: { subscriber: string }): string => subscriberLock(runtime, subscriber);
  const more = [
    await deleteExpiredRows(runtime, channels, 'expires', lockOf),
    await deleteExpiredRows(runtime, subscribers, 'expires', lockOf),
    await deleteExpiredRows(runtime, nodes, 'expires', ({ id }) => nodeLock(runtime, id)),
  ];
  return more.includes(true);
};
