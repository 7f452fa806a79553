import type { Routes } from '../../../generated/v1/routes.gen.js';
import { authenticate } from '../../engine/access/callers.js';
import { HEARTBEAT, type Subscription } from '../../engine/notifications/directory.js';
import {
  changeSubscriptions,
  DEFAULT_CHANNEL_SECONDS,
  findOpenChannel,
  grantedSubscriptions,
  openSubscriptions,
  subscriberOf,
} from '../../engine/notifications/subscriptions.js';
import type { Caller } from '../../engine/runtime/claims.js';
import { type Runtime, runtimeOf } from '../../engine/runtime/runtime.js';
import { badRequest, quote } from '../../model/error.js';
import type { Call } from '../request/call.js';
import type { Input } from '../request/input.js';
import { Answer } from '../response/answer.js';
import { brokerOf, type EventFormat, eventStream } from '../response/event-stream.js';
import type { Handlers } from './handlers.js';

/** Whether anyone may listen, and so learn the offsets of views, or only those whom API v2 would let. */
export type NotificationPolicy = 'open' | 'token';

type Change = Input<Routes['subscribe']>['payload'];
type Keys = Change['ProjectionKey'];

const HEARTBEAT_KEY = JSON.stringify({ App: '/', Projection: HEARTBEAT, WS: 0 });

const EVENTS: EventFormat = {
  first: 'channelId',
  update: (App, { subscription: { entity, askedWsid }, offset }) => [
    entity === HEARTBEAT ? HEARTBEAT_KEY : JSON.stringify({ App, Projection: entity, WS: askedWsid }),
    String(offset),
  ],
};

/** The app of the keys' views. The heartbeat belongs to none. */
function appNameOf(keys: Keys | undefined): string | undefined {
  const [name, other] = new Set(keys?.filter((key) => key.Projection !== HEARTBEAT).map((key) => key.App));
  if (other !== undefined)
    throw badRequest(`A channel serves one app; open one for ${quote(name as string)} and another for ${quote(other)}`);
  return name;
}

function subscriptionsOf(
  runtime: Runtime,
  call: Call,
  caller: Caller | undefined,
  keys: Keys | undefined,
): Subscription[] | Promise<Subscription[]> {
  const wanted = (keys ?? []).map(({ Projection, WS }) => ({ entity: Projection, wsid: WS }));
  return caller
    ? grantedSubscriptions(runtime, caller, call.credentials, wanted, 400)
    : openSubscriptions(runtime, wanted);
}

export function notificationHandlers(
  policy: NotificationPolicy,
): Pick<Handlers, 'openChannel' | 'subscribe' | 'unsubscribe'> {
  const callerOf = (runtime: Runtime, call: Call): Promise<Caller> | undefined =>
    policy === 'token' ? authenticate(runtime, call.token) : undefined;

  async function change(
    call: Call,
    how: 'add' | 'remove',
    { Channel: id, ProjectionKey: keys }: Change,
  ): Promise<Answer> {
    const { runtime, subscriber: holder } = await findOpenChannel(call.host, id);
    const caller = await callerOf(runtime, call);
    const named = appNameOf(keys) ?? runtime.app.name;
    if (named !== runtime.app.name) throw badRequest(`This channel serves ${runtime.app.name}, not ${quote(named)}`);
    // Knowing its ID is enough to change a channel that was opened without a token, but no other.
    const subscriber = !caller && holder.startsWith('address ') ? holder : subscriberOf(caller, call.credentials);
    const subscriptions = await subscriptionsOf(runtime, call, how === 'add' ? caller : undefined, keys);
    const requireRoom = (count: number): void => brokerOf(call.host, runtime).requireRoom(count);
    await changeSubscriptions(runtime, subscriber, id, { [how]: subscriptions, requireRoom }, 400);
    return new Answer(200);
  }

  return {
    async openChannel(call, { payload: { ProjectionKey: keys } }) {
      const named = appNameOf(keys) ?? keys?.find(({ App }) => call.host.runtimes.has(App))?.App;
      const runtime = runtimeOf(call.host, named ?? ([...call.host.runtimes.keys()][0] as string));
      const caller = await callerOf(runtime, call);
      const channel = await brokerOf(call.host, runtime).open({
        subscriber: subscriberOf(caller, call.credentials),
        caller,
        subscriptions: await subscriptionsOf(runtime, call, caller, keys),
        seconds: DEFAULT_CHANNEL_SECONDS,
      });
      return eventStream(runtime, channel, EVENTS);
    },
    subscribe: (call, { payload }) => change(call, 'add', payload),
    unsubscribe: (call, { payload }) => change(call, 'remove', payload),
  };
}
