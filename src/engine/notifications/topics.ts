import type { Clock } from '../runtime/clock.js';
import { topicOf } from './announcements.js';
import type { Channel } from './channel.js';
import { HEARTBEAT, type Subscription } from './directory.js';

const HEARTBEAT_MILLISECONDS = 30_000;
const HEARTBEAT_TOPIC = topicOf(HEARTBEAT, 0);

/** Which channels of this node follow which view, or the heartbeat. */
export class Topics {
  /** How many subscriptions there are in all. */
  count = 0;
  readonly #followers = new Map<string, Set<Channel>>();
  readonly #heartbeats = new Map<Channel, () => void>();

  constructor(private readonly clock: Clock) {}

  publish(topic: string, offset: number): void {
    for (const channel of this.#followers.get(topic) ?? []) channel.advance(topic, offset);
  }

  /** Gives a channel exactly these subscriptions. Those that it had keep their progress. */
  assign(channel: Channel, subscriptions: readonly Subscription[]): void {
    const wanted = new Map(subscriptions.map((one) => [topicOf(one.entity, one.wsid), one]));
    for (const topic of channel.subscriptions.keys()) if (!wanted.has(topic)) this.#remove(channel, topic);
    for (const [topic, subscription] of wanted) {
      const progress = channel.subscriptions.get(topic);
      if (progress) progress.subscription = subscription;
      else this.#add(channel, topic, subscription);
    }
  }

  #add(channel: Channel, topic: string, subscription: Subscription): void {
    channel.subscriptions.set(topic, { subscription, isGranted: !subscription.caller, latest: 0, sent: 0 });
    this.count++;
    if (topic === HEARTBEAT_TOPIC) this.#beat(channel, 1);
    else this.#followers.set(topic, (this.#followers.get(topic) ?? new Set<Channel>()).add(channel));
  }

  #beat(channel: Channel, count: number): void {
    const beat = (): void => {
      channel.advance(HEARTBEAT_TOPIC, count);
      this.#beat(channel, count + 1);
    };
    this.#heartbeats.set(channel, this.clock.after(HEARTBEAT_MILLISECONDS, beat));
  }

  #remove(channel: Channel, topic: string): void {
    channel.subscriptions.delete(topic);
    this.count--;
    const followers = this.#followers.get(topic);
    if (followers?.delete(channel) && followers.size === 0) this.#followers.delete(topic);
    if (topic !== HEARTBEAT_TOPIC) return;
    this.#heartbeats.get(channel)?.();
    this.#heartbeats.delete(channel);
  }
}
