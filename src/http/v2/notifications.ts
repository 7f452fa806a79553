import { HEARTBEAT } from '../../engine/notifications/directory.js';
import {
  changeSubscriptions,
  DEFAULT_CHANNEL_SECONDS,
  grantedSubscriptions,
  subscriberOf,
  subscriptionOf,
} from '../../engine/notifications/subscriptions.js';
import { badRequest } from '../../model/error.js';
import type { Call } from '../request/call.js';
import { admitting } from '../request/handler.js';
import { appOf } from '../request/scope.js';
import { Answer } from '../response/answer.js';
import { brokerOf, type EventFormat, eventStream } from '../response/event-stream.js';
import type { Handlers } from './handlers.js';

async function requireNoBody(call: Call): Promise<void> {
  if (await call.text()) throw badRequest('This request takes no body: its URL names the subscription');
}

const EVENTS: EventFormat = {
  first: 'channelID',
  update(name, { subscription: { entity, askedWsid }, offset }) {
    const app = name.slice(name.indexOf('/') + 1);
    return ['update', JSON.stringify({ app, item: entity === HEARTBEAT ? '.' : entity, wsid: askedWsid, offset })];
  },
};

export const notificationHandlers = {
  async createChannel(call, { body }) {
    const runtime = appOf(call);
    const { caller } = call;
    const channel = await brokerOf(call.host, runtime).open({
      subscriber: subscriberOf(caller, call.credentials),
      caller,
      subscriptions: await grantedSubscriptions(runtime, caller, call.credentials, body.subscriptions, 400),
      seconds: body.expiresInSeconds || DEFAULT_CHANNEL_SECONDS,
    });
    return eventStream(runtime, channel, EVENTS);
  },

  subscribe: admitting(async (call) => {
    const runtime = appOf(call);
    const { caller } = call;
    await requireNoBody(call);
    return async () => {
      const requireRoom = (count: number): void => brokerOf(call.host, runtime).requireRoom(count);
      const add = await grantedSubscriptions(runtime, caller, call.credentials, [call.path], 404);
      await changeSubscriptions(
        runtime,
        subscriberOf(caller, call.credentials),
        call.path.channel,
        { add, requireRoom },
        404,
      );
      return {};
    };
  }),

  unsubscribe: admitting(async (call) => {
    const runtime = appOf(call);
    const { caller } = call;
    await requireNoBody(call);
    return async () => {
      const remove = [subscriptionOf(runtime, call.path)];
      await changeSubscriptions(runtime, subscriberOf(caller, call.credentials), call.path.channel, { remove }, 404);
      return new Answer(204);
    };
  }),
} satisfies Partial<Handlers>;
