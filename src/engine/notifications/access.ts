/** Keeps an open channel within what its holder may read. */
import { isVerandaError } from '../../model/error.js';
import { checkNotEnded } from '../access/callers.js';
import { scopeOfCaller } from '../access/enter.js';
import { requireGrant } from '../access/grants.js';
import type { Runtime } from '../runtime/runtime.js';
import { latestOffset } from './announcements.js';
import type { Channel } from './channel.js';
import { HEARTBEAT, type Subscription } from './directory.js';

async function isGranted(runtime: Runtime, { entity, wsid, caller }: Subscription): Promise<boolean> {
  try {
    if (caller) requireGrant(await scopeOfCaller(runtime, wsid, caller, { address: '' }), 'SELECT', entity);
    return true;
  } catch (error) {
    if (isVerandaError(error) && (error.status === 403 || error.status === 410)) return false;
    throw error;
  }
}

/** Silences the subscriptions that are not granted, and brings the others up to date. Throws if the token has ended. */
export async function recheck(runtime: Runtime, channel: Channel): Promise<void> {
  const views = [...channel.subscriptions].filter(([, { subscription }]) => subscription.entity !== HEARTBEAT);
  await Promise.all([
    checkNotEnded(runtime, channel.caller),
    ...views.map(async ([topic, progress]) => {
      const { wsid, entity } = progress.subscription;
      progress.isGranted = await isGranted(runtime, progress.subscription);
      if (progress.isGranted) channel.advance(topic, await latestOffset(runtime, wsid, entity));
    }),
  ]);
}

export function isOfLogin({ caller }: Channel, login: string): boolean {
  return caller?.kind === 'principal' && caller.login === login;
}

/** Whether a grant of this channel may come from a role in this workspace. */
export function dependsOnWorkspace(channel: Channel, wsid: number): boolean {
  for (const { subscription } of channel.subscriptions.values()) {
    const { caller } = subscription;
    if (subscription.wsid === wsid || (caller?.kind === 'principal' && caller.via?.includes(wsid))) return true;
  }
  return false;
}
