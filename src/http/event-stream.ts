import type { ServerResponse } from 'node:http';
import type { Broker } from '../engine/notifications/broker.js';
import type { Channel, Update } from '../engine/notifications/channel.js';
import type { Runtime } from '../engine/runtime.js';
import type { Host } from '../host/host.js';
import { Answer } from './answer.js';

const KEEP_ALIVE_MILLISECONDS = 30_000;
/** When its channel has closed, a client that has not taken the end of the stream in this time is disconnected. */
const FAREWELL_MILLISECONDS = 1000;

const HEADERS = {
  'Content-Type': 'text/event-stream',
  'Cache-Control': 'no-cache',
  Connection: 'keep-alive',
  // Tells nginx to pass each event on at once.
  'X-Accel-Buffering': 'no',
};

export type ServerEvent = readonly [name: string, data: string];

export function brokerOf(host: Host, runtime: Runtime): Broker {
  return host.brokers.get(runtime.app.name) as Broker;
}

/** Streams a channel until it closes or the client goes. A client that stops reading is waited for. */
export function eventStream(
  response: ServerResponse,
  channel: Channel,
  first: ServerEvent,
  eventOf: (update: Update) => ServerEvent,
): Answer {
  const textOf = ([name, data]: ServerEvent): string => `event: ${name}\ndata: ${data}\n\n`;
  async function* events(): AsyncIterable<string> {
    try {
      yield textOf(first);
      for (let updates = await channel.take(); updates.length > 0; updates = await channel.take()) {
        yield updates.map(eventOf).map(textOf).join('');
      }
    } finally {
      channel.close();
    }
  }
  // Silence is normal here. A client that has vanished is found out by TCP.
  response.socket?.setTimeout(0).setKeepAlive(true, KEEP_ALIVE_MILLISECONDS);
  response.on('close', () => channel.close());
  channel.cleanups.push(() => {
    setTimeout(() => response.writableFinished || response.destroy(), FAREWELL_MILLISECONDS).unref();
  });
  if (response.destroyed) channel.close();
  return new Answer(200, HEADERS, events(), { isPatient: true });
}
