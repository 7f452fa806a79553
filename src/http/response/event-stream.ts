import type { ServerResponse } from 'node:http';
import type { Broker } from '../../engine/notifications/broker.js';
import type { Channel, Update } from '../../engine/notifications/channel.js';
import type { Runtime } from '../../engine/runtime/runtime.js';
import type { Host } from '../../host/host.js';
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

/** How an API spells a channel's events. */
export interface EventFormat {
  /** The name of the first event, whose data is the channel's ID. */
  readonly first: string;
  /** `app` is `owner/app`. */
  update(app: string, update: Update): ServerEvent;
}

const textOf = ([name, data]: ServerEvent): string => `event: ${name}\ndata: ${data}\n\n`;

/** A node holds thousands of these for hours, so this keeps nothing of the request but its response. */
function follow(response: ServerResponse, channel: Channel, app: string, format: EventFormat): void {
  const sendDue = (): void => {
    if (response.destroyed || response.writableEnded) return;
    if (channel.isClosed) {
      response.end();
      setTimeout(() => response.writableFinished || response.destroy(), FAREWELL_MILLISECONDS).unref();
      return;
    }
    // While the client is behind, updates stay in the channel, where they merge.
    const updates = response.writableNeedDrain ? [] : channel.take();
    if (updates.length > 0) response.write(updates.map((update) => textOf(format.update(app, update))).join(''));
  };
  channel.onChange = sendDue;
  // Silence is normal here. A client that has vanished is found out by TCP.
  response.socket?.setTimeout(0).setKeepAlive(true, KEEP_ALIVE_MILLISECONDS);
  response.on('drain', sendDue).on('close', () => channel.close());
  if (response.destroyed || response.req.method === 'HEAD') channel.close();
  response.flushHeaders();
  response.write(textOf([format.first, channel.id]));
  sendDue();
}

/** Streams a channel until it closes or the client goes. A client that stops reading is waited for. */
export function eventStream({ app }: Runtime, channel: Channel, format: EventFormat): Answer {
  return new Answer(200, HEADERS, (response) => follow(response, channel, app.name, format));
}
