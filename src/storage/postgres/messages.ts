import { randomUUID } from 'node:crypto';
import pg from 'pg';
import type { Listener } from '../store.js';
import type { Announcement } from './writes.js';

/** A payload of NOTIFY must be shorter than 8000 bytes. */
const MAX_PAYLOAD_BYTES = 7900;
const RECONNECT_MILLISECONDS = 500;

/** Carries messages between nodes by LISTEN and NOTIFY. A payload is the sender's ID and messages, one a line. */
export class Messages {
  readonly #node = randomUUID();
  #client: pg.Client | undefined;
  #retry: NodeJS.Timeout | undefined;
  #closed = false;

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

  /** Listens until closed, and connects again whenever the connection is lost. */
  listen(listener: Required<Listener>): void {
    const client = new pg.Client(this.config);
    this.#client = client;
    const reconnect = (): void => {
      if (this.#closed || this.#client !== client) return;
      this.#client = undefined;
      client.end().catch(() => {});
      this.#retry = setTimeout(() => this.listen(listener), RECONNECT_MILLISECONDS);
    };
    client.on('error', reconnect).on('end', reconnect);
    client.on('notification', ({ payload = '' }) => {
      const [sender, ...messages] = payload.split('\n');
      if (sender !== this.#node) for (const message of messages) listener.message(message);
    });
    client
      .connect()
      .then(() => client.query(`LISTEN ${this.channel}`))
      .then(() => listener.gap(), reconnect);
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#retry);
    await this.#client?.end().catch(() => {});
  }
}
