import { startLoop } from '../runtime/loop.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Channel } from './channel.js';
import { changeChannels, nodeLock, type Subscription } from './directory.js';

/** A node that holds channels says so this often. After three times as long, its channels count as closed. */
const RENEWAL_MILLISECONDS = 20_000;

/** Keeps the store's account of this node's channels true, since quotas and other nodes go by it. */
export class Registration {
  /** The subscribers of closed channels whose records are still stored, by channel ID. */
  readonly #closed = new Map<string, string>();
  readonly #stopLoop: () => Promise<void>;
  /** Unset until this node has had a channel. */
  #until: number | undefined;
  #isStopped = false;

  constructor(
    private readonly runtime: Runtime,
    open: ReadonlyMap<string, Channel>,
  ) {
    const renew = async (): Promise<undefined> => {
      if (open.size > 0) await this.#show();
      await Promise.all([...this.#closed].map(([id, subscriber]) => this.#erase(id, subscriber)));
    };
    this.#stopLoop = startLoop(runtime, 'presence', renew, RENEWAL_MILLISECONDS);
  }

  /** Stores a new channel, if its subscriber's quotas allow. */
  async register(channel: Channel, subscriptions: readonly Subscription[], expires: number): Promise<void> {
    const { runtime } = this;
    this.#until ??= 0;
    if (this.#until < runtime.clock.now() + 2 * RENEWAL_MILLISECONDS) await this.#show();
    const record = { id: channel.id, subscriber: channel.subscriber, node: runtime.node, expires, subscriptions };
    await changeChannels(runtime, channel.subscriber, channel.id, (stored) => {
      const others = stored.filter(({ id }) => !this.#closed.has(id));
      return channel.isClosed ? others : [...others, record];
    });
  }

  /** Frees the quota of a closed channel. If the database is away, that is tried again with each renewal. */
  release({ id, subscriber }: Channel): void {
    if (this.#isStopped) return;
    this.#closed.set(id, subscriber);
    this.#erase(id, subscriber).catch(this.#warn);
  }

  /** Frees the quotas of all this node's channels, however many, with one write. */
  async stop(): Promise<void> {
    const { store, layout, node } = this.runtime;
    this.#isStopped = true;
    await this.#stopLoop();
    if (this.#until === undefined) return;
    await store
      .transact(nodeLock(this.runtime, node), async (transaction) => transaction.delete(layout.nodes, [node]), {
        storeOnly: true,
      })
      .catch(this.#warn);
  }

  readonly #warn = (err: unknown): void =>
    this.runtime.log.warn({ err }, 'A closed channel could not be removed from the store');

  async #erase(id: string, subscriber: string): Promise<void> {
    await changeChannels(this.runtime, subscriber, id, (stored) => stored.filter((record) => record.id !== id));
    this.#closed.delete(id);
  }

  async #show(): Promise<void> {
    const { store, layout, node, clock } = this.runtime;
    const expires = clock.now() + 3 * RENEWAL_MILLISECONDS;
    await store.transact(
      nodeLock(this.runtime, node),
      async (transaction) => transaction.put(layout.nodes, { id: node, expires }),
      { storeOnly: true },
    );
    this.#until = expires;
  }
}
