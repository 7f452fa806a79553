import { expect, onTestFinished } from 'vitest';
import { ok } from '../support/client.js';
import { openChannel } from '../support/events.js';
import { writeApp } from '../support/folders.js';

export const TOTALS = 'shop.Totals';
export const COLLECTION = 'sys.CollectionView';
export const HEARTBEAT = { entity: 'sys.Heartbeat30', wsid: 0 };
export const PATIENT = { timeout: 20_000 };
/** Views that every `shop.Flood` writes. Their long names make for large events. */
export const WIDE_VIEWS = Array.from({ length: 50 }, (_, index) => `Wide${index}${'x'.repeat(240)}`);

const view = (name, projector) =>
  `VIEW ${name} (Part int32, Slot int32, offs int64, PRIMARY KEY ((Part), Slot)) AS RESULT OF ${projector};`;

const workspace = `
  ROLE Clerk; ROLE Cleaner;
  TABLE Item INHERITS sys.CDoc (Name varchar, Parts TABLE Part (Qty int32));
  TABLE Sale INHERITS sys.WDoc (Offs int64, Quiet bool, Doomed bool);
  ${view('Totals', 'Count')} ${view('Later', 'CountLater')}
  ${WIDE_VIEWS.map((name) => view(name, 'Spread')).join('\n')}
  EXTENSION ENGINE WASM (
    COMMAND Flood;
    SYNC PROJECTOR Count AFTER INSERT ON Sale INTENTS(sys.View(Totals));
    SYNC PROJECTOR Veto AFTER INSERT ON Sale;
    PROJECTOR CountLater AFTER INSERT ON Sale INTENTS(sys.View(Later));
    SYNC PROJECTOR Spread AFTER EXECUTE ON Flood INTENTS(sys.View(${WIDE_VIEWS.join(', ')}));
  );
  GRANT SELECT, INSERT, UPDATE, ACTIVATE, DEACTIVATE ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT SELECT ON ALL VIEWS TO sys.WorkspaceOwner;
  GRANT EXECUTE ON COMMAND Flood TO sys.WorkspaceOwner;
  GRANT SELECT ON VIEW Totals TO Clerk;`;

const extensions = `
import { VerandaError } from 'veranda';

const key = { Part: 1, Slot: 1 };
export default {
  commands: { Flood() {} },
  projectors: {
    Count({ event: { offset, changes: [{ record }] }, views }) {
      views.put('shop.Totals', record.Quiet ? key : { ...key, offs: record.Offs ?? offset });
    },
    Veto({ event }) {
      if (event.changes[0].record.Doomed) throw new VerandaError(409, 'Not this one');
    },
    CountLater: ({ event, views }) => views.put('shop.Later', { ...key, offs: event.offset }),
    Spread({ event, views }) {
      for (const name of ${JSON.stringify(WIDE_VIEWS)}) views.put('shop.' + name, { ...key, offs: event.offset });
    },
  },
};`;

export const writeSales = () => writeApp({ workspace, extensions });

/** Makes a sale, and returns the offset of its event. */
export const sell = async (shop, fields = {}) => (await ok(shop.post('docs/shop.Sale', fields))).currentWLogOffset;

export const totalsOf = ({ wsid }) => ({ entity: TOTALS, wsid });

export const pathOf = ({ id }, { entity, wsid }) => `notifications/${id}/workspaces/${wsid}/subscriptions/${entity}`;

/** A channel that is closed when the test ends. */
export async function watch(node, { token }, subscriptions, more = {}) {
  const channel = await openChannel(node.api(token), subscriptions, more);
  onTestFinished(() => channel.close());
  return channel;
}

/** The status with which a channel is answered. One that opens is closed again. */
export async function tryChannel(node, { token }, subscriptions = [HEARTBEAT]) {
  const response = await fetch(`${node.api().url}/notifications`, {
    method: 'POST',
    headers: { Authorization: `Bearer ${token}` },
    body: JSON.stringify({ subscriptions }),
  });
  await response.body.cancel();
  return response.status;
}

/** Opens all the 50 channels that a login may have. */
export const useUpChannels = (node, client, more = {}) =>
  Promise.all(Array.from({ length: 50 }, () => watch(node, client, [HEARTBEAT], more)));

/** Shows that nothing is on its way: the next event is the first update of a new subscription, and comes alone. */
export async function expectSilence(node, { token, profileWSID }, channel) {
  const marker = { entity: COLLECTION, wsid: profileWSID };
  await ok(node.api(token).send('PUT', pathOf(channel, marker)));
  expect(await channel.update()).toMatchObject({ item: COLLECTION, wsid: profileWSID });
  await ok(node.api(token).delete(pathOf(channel, marker)));
  expect(channel.events).toEqual([]);
}
