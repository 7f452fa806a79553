import { createParser } from 'eventsource-parser';
import { expect, vi } from 'vitest';
import { checkAgainstSpec } from './contract.js';

const WAIT = { timeout: 15_000, interval: 5 };

/** Opens a stream of server-sent events. `text` has all that has come so far, exactly as it was sent. */
export async function openStream(url, init = {}) {
  const abort = new AbortController();
  const response = await fetch(url, { ...init, signal: abort.signal });
  if (!response.ok) expect.fail(`The stream was refused with ${response.status}: ${await response.text()}`);
  checkAgainstSpec(init.method ?? 'GET', new URL(url).pathname, response, '');
  const stream = {
    headers: response.headers,
    text: '',
    hasEnded: false,
    /** Those that have arrived and have not been taken. */
    events: [],
    /** Waits for the next event, as `{ event, data }`. */
    async next() {
      await vi.waitFor(() => expect(stream.events.length, 'events').toBeGreaterThan(0), WAIT);
      return stream.events.shift();
    },
    ended: () => vi.waitFor(() => expect(stream.hasEnded, 'the end of the stream').toBe(true), WAIT),
    close: () => abort.abort(),
  };
  const parser = createParser({ onEvent: ({ event, data }) => stream.events.push({ event, data }) });
  const read = async () => {
    for await (const text of response.body.pipeThrough(new TextDecoderStream())) {
      stream.text += text;
      parser.feed(text);
    }
  };
  const end = () => {
    stream.hasEnded = true;
  };
  read().then(end, end);
  return stream;
}

/** Opens a channel of API v2 through a client from `app.api(token)`. `update()` waits for the next update's data. */
export async function openChannel(api, subscriptions, more = {}) {
  const stream = await openStream(`${api.url}/notifications`, {
    method: 'POST',
    headers: { Authorization: `Bearer ${api.token}`, 'Content-Type': 'application/json', Accept: 'text/event-stream' },
    body: JSON.stringify({ subscriptions, ...more }),
  });
  const first = await stream.next();
  expect(first.event).toBe('channelID');
  const update = async () => {
    const { event, data } = await stream.next();
    expect(event).toBe('update');
    return JSON.parse(data);
  };
  return Object.assign(stream, { id: first.data, update });
}
