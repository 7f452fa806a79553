// Written by `veranda client`. Do not edit.
/** A stream of view updates that outlives its connections. */
import { ApiError } from './error.js';

export interface Subscription<View extends string = string> {
  readonly entity: View;
  readonly wsid: number;
}

/** A view has changed, so read it again. */
export interface Update<View extends string = string> {
  readonly app: string;
  readonly item: View;
  readonly wsid: number;
  readonly offset: number;
}

export interface WatchOptions<View extends string = string> {
  readonly subscriptions: readonly Subscription<View>[];
  /** Ends the stream, without an error. */
  readonly signal?: AbortSignal;
  /** Told of each lost connection or failed attempt, with the milliseconds until the next one. */
  readonly onRetry?: (cause: unknown, delay: number) => void;
}

/** Opens a channel, with the token of that moment. */
export type OpenChannel = (
  subscriptions: readonly Subscription[],
  signal: AbortSignal,
) => Promise<ReadableStream<Uint8Array>>;

const HEARTBEAT: Subscription = { entity: 'sys.Heartbeat30', wsid: 0 };
const HEARTBEAT_ITEM = '.';
const MAX_SILENCE_MS = 75_000;
const FIRST_DELAY_MS = 250;
const MAX_DELAY_MS = 30_000;
/** A connection that lasted this long starts the back-off anew. */
const STABLE_MS = 5000;

function isLasting(error: unknown): boolean {
  return error instanceof ApiError && error.status < 500 && error.status !== 408 && error.status !== 429;
}

function pause(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', end);
      resolve();
    };
    const timer = setTimeout(end, signal?.aborted ? 0 : milliseconds);
    signal?.addEventListener('abort', end);
  });
}

/** The updates of one connection. The heartbeat keeps proxies from closing it, and its absence shows a dead one. */
async function* connect(open: OpenChannel, { subscriptions, signal }: WatchOptions): AsyncGenerator<Update> {
  const connection = new AbortController();
  const close = (): void => connection.abort();
  async function unlessSilent<Value>(pending: Promise<Value>): Promise<Value> {
    const timer = setTimeout(() => connection.abort(new Error('The server has gone silent')), MAX_SILENCE_MS);
    return pending.finally(() => clearTimeout(timer));
  }
  signal?.addEventListener('abort', close);
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  // Node's fetch can lose the link from a signal to its request, so the reader is cancelled as well.
  connection.signal.addEventListener('abort', () => reader?.cancel().catch(() => undefined));
  try {
    reader = (await unlessSilent(open([...subscriptions, HEARTBEAT], connection.signal))).getReader();
    const decoder = new TextDecoder();
    let rest = '';
    for (;;) {
      const { done, value } = await unlessSilent(reader.read());
      if (done) return;
      const events = (rest + decoder.decode(value, { stream: true })).split('\n\n');
      rest = events.pop() ?? '';
      for (const event of events) {
        const data = /^event: update\ndata: (.*)$/m.exec(event)?.[1];
        if (data) yield JSON.parse(data) as Update;
      }
    }
  } finally {
    signal?.removeEventListener('abort', close);
    close();
  }
}

/** A new channel starts with each view's latest offset, so nothing is missed; those already seen are dropped. */
export async function* watch(open: OpenChannel, options: WatchOptions): AsyncGenerator<Update, void> {
  const { signal, onRetry } = options;
  const offsets = new Map<string, number>();
  let ceiling = FIRST_DELAY_MS;
  while (!signal?.aborted) {
    const started = Date.now();
    let cause: unknown = new Error('The server closed the channel');
    try {
      for await (const update of connect(open, options)) {
        if (signal?.aborted) return;
        const key = `${update.wsid} ${update.item}`;
        if (update.item === HEARTBEAT_ITEM || update.offset <= (offsets.get(key) ?? -1)) continue;
        offsets.set(key, update.offset);
        yield update;
      }
    } catch (error) {
      if (isLasting(error)) throw error;
      cause = error;
    }
    if (signal?.aborted) return;
    if (Date.now() - started >= STABLE_MS) ceiling = FIRST_DELAY_MS;
    const asked = cause instanceof ApiError ? (cause.retryAfter ?? 0) * 1000 : 0;
    const delay = Math.max(asked, Math.round((ceiling * (1 + Math.random())) / 2));
    ceiling = Math.min(ceiling * 2, MAX_DELAY_MS);
    onRetry?.(cause, delay);
    await pause(delay, signal);
  }
}
