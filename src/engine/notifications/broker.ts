import { randomUUID } from 'node:crypto';
import { isVerandaError, VerandaError } from '../../model/error.js';
import { startLoop } from '../background/loop.js';
import { type Caller, checkNotEnded } from '../callers.js';
import type { Runtime } from '../runtime.js';
import { requireGrant, scopeOfCaller } from '../scope.js';
import { Channel } from './channel.js';
import { changeChannels, channelsOf, HEARTBEAT, nodeLock, quotaExceeded, type Subscription } from './directory.js';
import { latestOffset, topicOf } from './news.js';

export const DEFAULT_MAX_CHANNELS = 10_000;
const HEARTBEAT_MILLISECONDS = 30_000;
const HEARTBEAT_TOPIC = topicOf(HEARTBEAT, 0);
/** A node that holds channels says so this often. After three times as long, its channels count as closed. */
const PRESENCE_MILLISECONDS = 20_000;

export interface NewChannel {
  /** Whose quota it uses, and who may change it. */
  readonly subscriber: string;
  readonly caller: Caller | undefined;
  readonly subscriptions: readonly Subscription[];
  readonly seconds: number;
}

/** The channels of one app on this node. */
export class Broker {
  readonly #channels = new Map<string, Channel>();
  readonly #byTopic = new Map<string, Set<Channel>>();
  readonly #heartbeats = new Map<Channel, () => void>();
  readonly #removals = new Set<Promise<void>>();
  readonly #stops: (() => unknown)[];
  #subscriptions = 0;
  #presentUntil = 0;
  #isStopped = false;

  constructor(
    private readonly runtime: Runtime,
    /** The most channels on this node, and also the most subscriptions. */
    private readonly capacity = DEFAULT_MAX_CHANNELS,
  ) {
    const prefix = `${runtime.app.name} `;
    const renew = async (): Promise<undefined> => void (this.#channels.size > 0 && (await this.#showPresence()));
    this.#stops = [
      startLoop(runtime, 'presence', renew, PRESENCE_MILLISECONDS),
      runtime.store.listen({
        message: (message) => this.#channels.size > 0 && message.startsWith(prefix) && this.#hear(message.split(' ')),
        gap: () => {
          for (const channel of this.#channels.values()) this.#reload(channel);
        },
      }),
    ];
  }

  /** Refuses unless this node can take that many more subscriptions. */
  requireRoom(subscriptions: number): void {
    if (this.#subscriptions + subscriptions > this.capacity)
      throw quotaExceeded(`${this.capacity} subscriptions on this server`);
  }

  async open({ subscriber, caller, subscriptions, seconds }: NewChannel): Promise<Channel> {
    const { runtime } = this;
    if (this.#isStopped) throw new VerandaError(503, 'The server is stopping', { retryAfter: 1 });
    if (this.#channels.size >= this.capacity) throw quotaExceeded(`${this.capacity} channels on this server`);
    this.requireRoom(subscriptions.length);
    const channel = new Channel(randomUUID(), subscriber, caller);
    const { id } = channel;
    this.#channels.set(id, channel);
    channel.cleanups.push(
      () => this.#forget(channel),
      runtime.clock.after(seconds * 1000, () => channel.close()),
    );
    for (const subscription of subscriptions) this.#add(channel, subscription);
    try {
      if (this.#presentUntil < runtime.clock.now() + PRESENCE_MILLISECONDS) await this.#showPresence();
      const record = { id, node: runtime.node, expires: runtime.clock.now() + seconds * 1000, subscriptions };
      await changeChannels(runtime, subscriber, id, (channels) =>
        channel.isClosed ? [...channels] : [...channels, record],
      );
    } catch (error) {
      channel.close();
      throw error;
    }
    // Access may have been withdrawn after the caller was admitted and before this channel could hear of it.
    channel.holdDuring(() => this.#refresh(channel));
    return channel;
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    for (const channel of this.#channels.values()) channel.close();
    await Promise.all([...this.#stops.map((stop) => stop()), ...this.#removals]);
  }

  #hear([, kind, about = '', offset]: string[]): void {
    if (kind === 'view') for (const channel of this.#byTopic.get(about) ?? []) channel.advance(about, Number(offset));
    else if (kind === 'channel') this.#reload(this.#channels.get(about));
    else
      for (const channel of this.#channels.values())
        if (concerns(channel, kind, about)) channel.holdDuring(() => this.#refresh(channel));
  }

  #reload(channel: Channel | undefined): void {
    channel?.holdDuring(async () => {
      const record = (await channelsOf(this.runtime, channel.subscriber)).find(({ id }) => id === channel.id);
      if (channel.isClosed) return;
      // A channel that is still being opened has no record yet.
      const subscriptions =
        record?.subscriptions ?? [...channel.subscriptions.values()].map((known) => known.subscription);
      const wanted = new Set(subscriptions.map(({ entity, wsid }) => topicOf(entity, wsid)));
      for (const topic of channel.subscriptions.keys()) if (!wanted.has(topic)) this.#remove(channel, topic);
      for (const subscription of subscriptions) this.#add(channel, subscription);
      await this.#refresh(channel);
    });
  }

  /** Drops the subscriptions that are no longer granted, and brings the others up to date. */
  async #refresh(channel: Channel): Promise<void> {
    const { runtime } = this;
    const refreshOne = async (topic: string, { entity, wsid, caller }: Subscription): Promise<void> => {
      try {
        if (caller) requireGrant(await scopeOfCaller(runtime, wsid, caller, { address: '' }), 'SELECT', entity);
        channel.advance(topic, await latestOffset(runtime, wsid, entity));
      } catch (error) {
        if (!isVerandaError(error) || (error.status !== 403 && error.status !== 410)) throw error;
        this.#remove(channel, topic);
      }
    };
    const views = [...channel.subscriptions].filter(([topic]) => topic !== HEARTBEAT_TOPIC);
    await Promise.all([
      checkNotEnded(runtime, channel.caller),
      ...views.map(([topic, { subscription }]) => refreshOne(topic, subscription)),
    ]);
  }

  #add(channel: Channel, subscription: Subscription): void {
    const topic = topicOf(subscription.entity, subscription.wsid);
    if (channel.subscriptions.has(topic)) return;
    channel.subscriptions.set(topic, { subscription, latest: 0, sent: 0 });
    this.#subscriptions++;
    if (topic === HEARTBEAT_TOPIC) this.#beat(channel, 1);
    else this.#byTopic.set(topic, (this.#byTopic.get(topic) ?? new Set<Channel>()).add(channel));
  }

  #beat(channel: Channel, count: number): void {
    const beat = (): void => {
      channel.advance(HEARTBEAT_TOPIC, count);
      this.#beat(channel, count + 1);
    };
    this.#heartbeats.set(channel, this.runtime.clock.after(HEARTBEAT_MILLISECONDS, beat));
  }

  #remove(channel: Channel, topic: string): void {
    if (!channel.subscriptions.delete(topic)) return;
    this.#subscriptions--;
    const listeners = this.#byTopic.get(topic);
    if (listeners?.delete(channel) && listeners.size === 0) this.#byTopic.delete(topic);
    if (topic !== HEARTBEAT_TOPIC) return;
    this.#heartbeats.get(channel)?.();
    this.#heartbeats.delete(channel);
  }

  #forget(channel: Channel): void {
    this.#channels.delete(channel.id);
    for (const topic of channel.subscriptions.keys()) this.#remove(channel, topic);
    // The database may be away; then the record goes with the next change that this node makes for the subscriber.
    const isOpen = ({ id, node }: { id: string; node: string }): boolean =>
      node !== this.runtime.node || this.#channels.has(id);
    const removal: Promise<void> = changeChannels(this.runtime, channel.subscriber, channel.id, (channels) =>
      channels.filter(isOpen),
    )
      .catch((err) => this.runtime.log.warn({ err }, 'A closed channel could not be removed from the store'))
      .then(() => void this.#removals.delete(removal));
    this.#removals.add(removal);
  }

  async #showPresence(): Promise<void> {
    const { store, layout, node, clock } = this.runtime;
    const expires = clock.now() + 3 * PRESENCE_MILLISECONDS;
    await store.transact(
      nodeLock(this.runtime, node),
      async (transaction) => transaction.put(layout.nodes, { id: node, expires }),
      { brief: true },
    );
    this.#presentUntil = expires;
  }
}

/** Whether news about a login or about access to a workspace may end anything on this channel. */
function concerns(channel: Channel, kind: string | undefined, about: string): boolean {
  if (kind === 'login') return channel.caller?.kind === 'principal' && channel.caller.login === about;
  return [...channel.subscriptions.values()].some(({ subscription: { wsid, caller } }) =>
    [wsid, ...((caller?.kind === 'principal' && caller.via) || [])].includes(Number(about)),
  );
}
