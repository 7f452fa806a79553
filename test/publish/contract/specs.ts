/** Walks every operation in openapi/. One that is added there fails until it is listed, refused, or has a rule here. */
import { expect } from 'vitest';
import { allOf, concreteTables } from '../../../src/model/names.js';
import { request } from '../../support/client.js';
import { specOperations } from '../../support/operations.js';
import { operationsOf } from '../documents.js';
import { ABSENT_ID, refusalOf, sideBySide } from './requests.js';

const namesOf = ({ type }, kind) => allOf(type.members, kind).map(({ name }) => name);

function send(check, { method, url }, path = {}, options = {}) {
  const [owner, app] = check.app.name.split('/');
  const values = { owner, app, wsid: check.holder.wsid, id: ABSENT_ID, ...path };
  const address = url.replaceAll(/\{(\w+)\}/g, (_, name) => values[name] ?? 'none');
  return request(method, check.app.url + address, { token: check.holder.token, ...options });
}

/** A request is refused for want of a grant exactly if the document does not list its like. */
async function expectAdmitted(check, isListed, found, path = {}, options = {}) {
  const { status, text } = await send(check, found, path, options);
  const what = `${found.method} ${found.url} ${JSON.stringify(path)}: ${status} ${text}`;
  if (status >= 500 || (status === refusalOf(check)) === isListed) expect.fail(what);
  if (!isListed) check.report.refused++;
}

/** The other checks try what is listed. */
async function checkV2(check, found) {
  if (check.lists(found.operation.operationId)) return;
  const tables = concreteTables(check.type.members).filter(({ family, nested }) => family === 'C' && !nested);
  const blobOf = ({ fields }) => [...fields.values()].find(({ type }) => type === 'blob')?.name;
  const chosen = tables.find(blobOf) ?? tables[0];
  const [table, field] = [chosen.name, blobOf(chosen)];
  if (found.url.endsWith('{field}') && !field) return;
  const [[view], [command]] = [namesOf(check, 'view'), namesOf(check, 'command')];
  const bodies = { writeBatch: { changes: [{ op: 'deactivate', table, id: ABSENT_ID }] }, findRecords: {} };
  const body = bodies[found.operation.operationId];
  await expectAdmitted(check, false, found, { table, field, view, command }, { body });
}

/** A grant is looked at before a parameter, so a stray one shows who is admitted and lets nothing happen. */
const STRAY = { query: { stray: 1 } };

const functionsOf = (kind, like) => async (check, found) => {
  await sideBySide(namesOf(check, kind), (name) =>
    expectAdmitted(check, check.lists(like, name), found, { name }, STRAY),
  );
};

const download = (check, found) => expectAdmitted(check, check.lists('readTemporaryBlob'), found);

/** Opens a channel by API v1, and returns the status and the channel's ID. */
async function openV1Channel(check, Projection) {
  const { wsid, token } = check.holder;
  const ProjectionKey = [{ App: check.app.name, Projection, WS: wsid }];
  const url = `${check.app.url}/n10n/channel?${new URLSearchParams({ payload: JSON.stringify({ ProjectionKey }) })}`;
  const response = await fetch(url, { headers: token && { Authorization: `Bearer ${token}` } });
  const reader = response.body.getReader();
  const [, Channel] = /data: (.*)/.exec(Buffer.from((await reader.read()).value).toString()) ?? [];
  return { status: response.status, payload: { Channel, ProjectionKey }, close: () => reader.cancel() };
}

/** Each view, and whether the holder may hear of it. A server whose v1 channels are open lets anyone. */
function audibleViews(check) {
  const subscribe = operationsOf(check.document).find(({ operationId }) => operationId === 'subscribe');
  const listed = subscribe?.parameters.find(({ name }) => name === 'entity').schema.enum ?? [];
  return namesOf(check, 'view').map((view) => [view, check.v1Notifications === 'open' || listed.includes(view)]);
}

const changeOfChannel = (needsGrant) => async (check, found) => {
  const channel = await openV1Channel(check, 'sys.Heartbeat30');
  // One who can have no channel has none to change.
  if (channel.status !== 200) return expect(check.lists('createChannel')).toBe(false);
  for (const [Projection, isListed] of audibleViews(check)) {
    const payload = { ...channel.payload, ProjectionKey: [{ ...channel.payload.ProjectionKey[0], Projection }] };
    await expectAdmitted(check, isListed || !needsGrant, found, {}, { query: { payload } });
  }
  await channel.close();
};

/** API v1 is another spelling of what a document lists, and opens nothing more. */
const V1 = {
  query: functionsOf('query', 'runQuery'),
  command: functionsOf('command', 'executeCommand'),
  async uploadBlobs(check, found) {
    await expectAdmitted(check, check.lists('createBlob'), found, {}, STRAY);
    await expectAdmitted(check, check.lists('createTemporaryBlob'), found, {}, { query: { stray: 1, ttl: '1d' } });
  },
  downloadBlob: download,
  downloadBlobByPost: download,
  async openChannel(check) {
    for (const [view, isListed] of audibleViews(check)) {
      const channel = await openV1Channel(check, view);
      await channel.close();
      expect(channel.status, view).toBe(isListed ? 200 : refusalOf(check));
    }
  },
  subscribe: changeOfChannel(true),
  unsubscribe: changeOfChannel(false),
};

/** The server's own routes belong to no app, so they must give a role exactly what they give a stranger. */
async function checkServerRoute(check, found) {
  const path = { name: 'server', file: 'icon.svg' };
  const [own, strangers] = [await send(check, found, path), await send(check, found, path, { token: undefined })];
  expect([found.operation.security, own.status, own.text], found.url).toEqual([[], 200, strangers.text]);
}

export async function checkAllSpecs(check) {
  for (const found of specOperations) {
    const rule = { 'v2.yaml': checkV2, 'v1.yaml': V1[found.operation.operationId], 'server.yaml': checkServerRoute }[
      found.file
    ];
    expect(rule, `${found.method} ${found.url} has no rule`).toBeDefined();
    await rule(check, found);
  }
}
