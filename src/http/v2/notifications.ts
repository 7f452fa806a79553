import { authenticate } from '../../engine/callers.js';
import { HEARTBEAT } from '../../engine/notifications/directory.js';
import {
  changeSubscriptions,
  DEFAULT_CHANNEL_SECONDS,
  grantedSubscriptions,
  subscriberOf,
  subscriptionOf,
} from '../../engine/notifications/subscriptions.js';
import { Answer } from '../answer.js';
import { appOf } from '../entry.js';
import { brokerOf, eventStream } from '../event-stream.js';
import type { Handlers } from './forms.js';

export const notificationHandlers = {
  async createChannel(call) {
    const runtime = appOf(call);
    const caller = await authenticate(runtime, call.token);
    const { body } = await call.input();
    const channel = await brokerOf(call.host, runtime).open({
      subscriber: subscriberOf(caller, call.credentials),
      caller,
      subscriptions: await grantedSubscriptions(runtime, caller, call.credentials, body.subscriptions, 400),
      seconds: body.expiresInSeconds || DEFAULT_CHANNEL_SECONDS,
    });
    const { app } = call.path;
    return eventStream(
      call.response,
      channel,
      ['channelID', channel.id],
      ({ subscription: { entity, askedWsid }, offset }) => [
        'update',
        JSON.stringify({ app, item: entity === HEARTBEAT ? '.' : entity, wsid: askedWsid, offset }),
      ],
    );
  },

  async subscribe(call) {
    const runtime = appOf(call);
    const caller = await authenticate(runtime, call.token);
    await call.input();
    brokerOf(call.host, runtime).requireRoom(1);
    const add = await grantedSubscriptions(runtime, caller, call.credentials, [call.path], 404);
    await changeSubscriptions(runtime, subscriberOf(caller, call.credentials), call.path.channel, { add }, 404);
    return {};
  },

  async unsubscribe(call) {
    const runtime = appOf(call);
    const caller = await authenticate(runtime, call.token);
    await call.input();
    const remove = [subscriptionOf(runtime, call.path)];
    await changeSubscriptions(runtime, subscriberOf(caller, call.credentials), call.path.channel, { remove }, 404);
    return new Answer(204);
  },
} satisfies Partial<Handlers>;
