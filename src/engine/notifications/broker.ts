import { randomUUID } from 'node:crypto';
import { VerandaError } from '../../model/error.js';
import type { Caller } from '../runtime/claims.js';
import type { Runtime } from '../runtime/runtime.js';
import { dependsOnWorkspace, isOfLogin, recheck } from './access.js';
import { Channel } from './channel.js';
import { channelsOf, quotaExceeded, type Subscription } from './directory.js';
import { Registration } from './registration.js';
import { Topics } from './topics.js';

export const DEFAULT_MAX_CHANNELS = 10_000;

export interface NewChannel {
  /** Whose quota it uses, and who may change it. */
  readonly subscriber: string;
  readonly caller: Caller | undefined;
  readonly subscriptions: readonly Subscription[];
  readonly seconds: number;
}

/** Holds the channels of one app on this node, and passes the announcements of commits on to them. */
export class Broker {
  readonly #channels = new Map<string, Channel>();
  readonly #topics: Topics;
  readonly #registration: Registration;
  readonly #stopListening: () => void;
  #stopping: Promise<void> | undefined;

  constructor(
    private readonly runtime: Runtime,
    /** The most channels on this node, and also the most subscriptions. */
    private readonly capacity = DEFAULT_MAX_CHANNELS,
  ) {
    const prefix = `${runtime.app.name} `;
    this.#topics = new Topics(runtime.clock);
    this.#registration = new Registration(runtime, this.#channels);
    this.#stopListening = runtime.store.listen({
      message: (message) => this.#channels.size > 0 && message.startsWith(prefix) && this.#hear(message.split(' ')),
      gap: () => {
        for (const channel of this.#channels.values()) this.#reload(channel);
      },
    });
  }

  /** Refuses unless this node can take that many more subscriptions. */
  requireRoom(subscriptions: number): void {
    if (this.#topics.count + subscriptions > this.capacity)
      throw quotaExceeded(`${this.capacity} subscriptions on this server`);
  }

  async open({ subscriber, caller, subscriptions, seconds }: NewChannel): Promise<Channel> {
    const { clock } = this.runtime;
    if (this.#stopping) throw new VerandaError(503, 'The server is stopping', { retryAfter: 1 });
    if (this.#channels.size >= this.capacity) throw quotaExceeded(`${this.capacity} channels on this server`);
    this.requireRoom(subscriptions.length);
    const channel = new Channel(randomUUID(), subscriber, caller);
    this.#channels.set(channel.id, channel);
    this.#topics.assign(channel, subscriptions);
    this.#closeAfter(channel, seconds);
    const registered = this.#registration.register(channel, subscriptions, clock.now() + seconds * 1000);
    // Access may have been withdrawn after the caller was admitted and before this channel could hear of it.
    channel.holdDuring(() => registered.then(() => recheck(this.runtime, channel)));
    await registered;
    return channel;
  }

  #closeAfter(channel: Channel, seconds: number): void {
    channel.cleanups.push(
      this.runtime.clock.after(seconds * 1000, () => channel.close()),
      () => this.#forget(channel),
    );
  }

  stop(): Promise<void> {
    this.#stopping ??= this.#registration.stop();
    this.#stopListening();
    for (const channel of this.#channels.values()) channel.close();
    return this.#stopping;
  }

  #hear([, kind, about = '', offset]: string[]): void {
    if (kind === 'view') this.#topics.publish(about, Number(offset));
    else if (kind === 'channel') this.#reload(this.#channels.get(about));
    else {
      for (const channel of this.#channels.values()) {
        const isConcerned = kind === 'login' ? isOfLogin(channel, about) : dependsOnWorkspace(channel, Number(about));
        if (isConcerned) channel.holdDuring(() => recheck(this.runtime, channel));
      }
    }
  }

  #reload(channel: Channel | undefined): void {
    channel?.holdDuring(async () => {
      const record = (await channelsOf(this.runtime, channel.subscriber)).find(({ id }) => id === channel.id);
      // Without a record, another node has taken this one for dead. Closing makes the client open a channel that counts.
      if (!record || channel.isClosed) return channel.close();
      this.#topics.assign(channel, record.subscriptions);
      await recheck(this.runtime, channel);
    });
  }

  #forget(channel: Channel): void {
    this.#channels.delete(channel.id);
    this.#topics.assign(channel, []);
    this.#registration.release(channel);
  }
}
