import { expect } from 'vitest';
import { allOf } from '../../../src/model/names.js';
import { openChannel } from '../../support/events.js';
import { jsonSchemaOf } from '../documents.js';
import { refusalOf, succeed } from './requests.js';

const HEARTBEAT = 'sys.Heartbeat30';

/** Tries to open a channel on every view, and to add each view to a channel and remove it. */
export async function checkNotifications(check) {
  const { wsid, token } = check.holder;
  const api = check.app.api(token);
  const [create, subscribe, unsubscribe] = ['createChannel', 'subscribe', 'unsubscribe'].map((operationId) =>
    check.take({ operationId }),
  );
  const spare = token && (await openChannel(api, [{ entity: HEARTBEAT, wsid }]));
  const views = allOf(check.type.members, 'view').map(({ name }) => name);

  for (const entity of create ? [...views, HEARTBEAT] : views) {
    const body = { subscriptions: [{ entity, wsid }] };
    const isListed = Boolean(create) && !check.requestErrors(jsonSchemaOf(create.requestBody), body);
    for (const { parameters } of create ? [subscribe, unsubscribe] : []) {
      expect(parameters.find(({ name }) => name === 'entity').schema.enum.includes(entity), entity).toBe(isListed);
    }
    if (isListed) {
      (await openChannel(api, body.subscriptions)).close();
      check.report.listed.add(create.operationId);
      await succeed(check, subscribe, { channel: spare.id, entity });
      await succeed(check, unsubscribe, { channel: spare.id, entity });
      continue;
    }
    const path = `notifications/${spare?.id ?? 'none'}/workspaces/${wsid}/subscriptions/${entity}`;
    expect((await api.send('PUT', path)).status, entity).toBe(refusalOf(check));
    // A channel that is wrongly opened ends with the test's clock only, so the PUT is tried first.
    expect((await api.post('notifications', body)).status, entity).toBe(refusalOf(check));
    check.report.refused += 2;
  }
  spare?.close();
}
