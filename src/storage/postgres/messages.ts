import { randomUUID } from 'node:crypto';
import pg from 'pg';
import type { Listener } from '../store.js';
import { liftingTimeLimits } from './connections.js';
import type { Announcement } from './writes.js';

/** A payload of NOTIFY must be shorter than 8000 bytes. */
const MAX_PAYLOAD_BYTES = 7900;
const RECONNECT_MILLISECONDS = 500;

/** The database notices within a minute that a node's machine is gone, and frees what the node held. */
const KEEP_ALIVE = ['SET tcp_keepalives_idle = 30', 'SET tcp_keepalives_interval = 10', 'SET tcp_keepalives_count = 3'];

/** Carries messages between nodes by LISTEN and NOTIFY. A payload is the sender's ID and messages, one a line. */
export class Messages {
  readonly #node = randomUUID();
  #client: pg.Client | undefined;
  #retry: NodeJS.Timeout | undefined;
  #closed = false;
  #listener: Required<Listener> | undefined;
  #held: readonly string[] = [];
  #connected: Promise<void> | undefined;

  constructor(
    private readonly config: pg.ClientConfig,
    private readonly channel: string,
  ) {}

  announce(messages: Iterable<string>): Announcement {
    const payloads: string[] = [];
    let bytes = MAX_PAYLOAD_BYTES;
    for (const message of messages) {
      const size = Buffer.byteLength(message) + 1;
      if (bytes + size > MAX_PAYLOAD_BYTES) {
        payloads.push(this.#node);
        bytes = this.#node.length;
      }
      payloads[payloads.length - 1] += `\n${message}`;
      bytes += size;
    }
    return { channel: this.channel, payloads };
  }

  /** Holds these advisory locks shared, as a sign of life. It must come before `listen`. */
  hold(keys: readonly string[]): Promise<void> {
    this.#held = keys;
    this.#connected ??= this.#connect();
    return this.#connected;
  }

  listen(listener: Required<Listener>): void {
    this.#listener = listener;
    this.#connected ??= this.#connect();
  }

  /** Listens until closed, and connects again whenever the connection is lost. */
  #connect(): Promise<void> {
    const client = new pg.Client(this.config);
    this.#client = client;
    const reconnect = (): void => {
      if (this.#closed || this.#client !== client) return;
      this.#client = undefined;
      client.end().catch(() => {});
      this.#retry = setTimeout(() => this.#connect(), RECONNECT_MILLISECONDS);
    };
    client.on('error', reconnect).on('end', reconnect);
    client.on('notification', ({ payload = '' }) => {
      const [sender, ...messages] = payload.split('\n');
      if (sender !== this.#node) for (const message of messages) this.#listener?.message(message);
    });
    const locks = this.#held.map((key) => `SELECT pg_advisory_lock_shared(${key})`);
    const setup = [`LISTEN ${this.channel}`, liftingTimeLimits('session'), ...KEEP_ALIVE, ...locks];
    return client
      .connect()
      .then(() => client.query(setup.join('; ')))
      .then(() => this.#listener?.gap(), reconnect);
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#retry);
    await this.#client?.end().catch(() => {});
  }
}
