// What is asked of a filled store. Each request names the status that the release must give, so that none is recorded
// as an accidental refusal.
import { FIRST_APP_WORKSPACE, JOB_MILLISECONDS, order, PASSWORD, SAMPLES, withQuery, YEAR } from './contents.mjs';
import { APP } from './release.mjs';

/**
 * `more` may have `headers` and:
 * - `hidden`: fields that the caller may not read;
 * - `statusOnly`: the answer has IDs or offsets that depend on how the server does its own bookkeeping;
 * - `after`: milliseconds by which the clock moves first;
 * - `until`: tells from the rows that background work has caught up.
 */
const request = (method) => (status, as, path, body, more) => ({ method, status, as, path, body, ...more });
const [post, patch, remove] = ['POST', 'PATCH', 'DELETE'].map(request);
const get = (status, as, path, more) => request('GET')(status, as, path, undefined, more);

const at = (wsid) => `${APP}/workspaces/${wsid}`;
const view = (wsid, name) => withQuery(`${at(wsid)}/views/${name}`, { where: `{"Year":${YEAR}}` });
const query = (wsid, name, args = {}) => withQuery(`${at(wsid)}/queries/${name}`, { args: JSON.stringify(args) });
const signIn = (status, login, password = PASSWORD) =>
  post(status, undefined, `${APP}/auth/login`, { login, password });
const columns = (args, ...fields) => ({ args, elements: [{ fields }] });
const JOURNAL = { From: 1, Till: 1000, EventTypes: 'all', RangeUnit: 'Offset' };
const statusOnly = true;

function accounts({ wsid, profiles, device, branch, closed, broken }) {
  const settings = `${at(wsid)}/docs/shop.Settings/0`;
  const credentials = { AppName: 'acme/store', Login: 'owner@example.com', Password: PASSWORD };
  return [
    signIn(200, 'till@example.com'),
    signIn(200, device.login, device.password),
    signIn(401, 'former@example.com'),
    post(200, undefined, '/api/sys/registry/1/q.registry.IssuePrincipalToken', columns(credentials, 'WSID')),
    post(200, 'owner', `${APP}/auth/refresh`),
    ...['owner', 'device', 'system'].map((who) => get(200, who, settings)),
    ...['former', 'invitee'].map((who) => get(403, who, `${at(wsid)}/cdocs/shop.Item`)),
    ...['ended', undefined].map((who) => get(401, who, settings)),
    get(200, 'enriched', `${at(branch)}/docs/shop.StoreDescriptor/0`),
    get(403, 'owner', `${at(branch)}/docs/shop.StoreDescriptor/0`),
    get(410, 'owner', `${at(closed)}/cdocs/shop.Item`),
    get(200, 'system', `${at(closed)}/cdocs/shop.Item`),
    post(403, 'owner', `${at(broken)}/docs/shop.Item`, { Name: 'Tea' }),
    get(200, 'owner', `${at(profiles.owner)}/docs/sys.UserProfile/0`),
    get(200, 'owner', `${at(profiles.owner)}/cdocs/sys.ChildWorkspace`),
    get(200, 'owner', query(profiles.owner, 'sys.QueryChildWorkspaceByName', { WSName: 'Harbour' })),
    ...['clerk', 'former'].map((who) => get(200, who, `${at(profiles[who])}/cdocs/sys.JoinedWorkspace`)),
    get(200, 'owner', `${at(wsid)}/docs/sys.WorkspaceDescriptor/0`),
    ...['sys.Subject', 'sys.Invite'].map((table) => get(200, 'owner', `${at(wsid)}/cdocs/${table}`)),
  ];
}

function records({ wsid, tea, bill, cursor }) {
  const ws = at(wsid);
  const items = (constraints) => withQuery(`${ws}/cdocs/shop.Item`, constraints);
  return [
    get(200, 'owner', items({ include: 'Maker,Parts.Notes', count: 1 })),
    get(
      200,
      'owner',
      items({ where: '{"$or":[{"Maker.Country":"NL"},{"Stock":{"$gt":1}}]}', order: '-Name', skip: 1 }),
    ),
    get(200, 'owner', items({ where: '{"Serial":9007199254740993}', include: 'Maker', keys: 'id,Maker.Name' })),
    get(200, 'owner', items({ order: '-Serial,Name', limit: 2, cursor })),
    get(200, 'owner', `${ws}/cdocs/shop.Sample?order=Large`),
    get(200, 'owner', `${ws}/cdocs/shop.Customer`),
    get(200, 'owner', `${ws}/docs/shop.Counter/0`),
    get(200, 'owner', `${ws}/docs/shop.Bill/${bill}?include=Entries`),
    get(404, 'owner', `${ws}/docs/shop.Maker/${tea}`),
    get(400, 'owner', items({ order: 'Nothing' })),
    get(200, 'owner', withQuery(`${ws}/views/sys.CollectionView`, { where: '{"PartKey":1}' })),
    get(200, 'owner', query(wsid, 'shop.BestSellers', { Year: YEAR })),
    get(200, 'owner', query(wsid, 'shop.History')),
    get(200, 'owner', query(wsid, 'sys.Journal', JOURNAL)),
    get(200, 'system', view(FIRST_APP_WORKSPACE, 'shop.Ticks')),
    get(200, 'clerk', items({ include: 'Maker' }), { hidden: ['Cost', 'Barcode'] }),
    get(200, 'kiosk', `${ws}/docs/shop.Item/${tea}`, { hidden: ['Cost', 'Barcode'] }),
    get(200, 'manager', `${ws}/docs/shop.Item/${tea}`, { hidden: ['Serial'] }),
    get(200, 'clerk', view(wsid, 'shop.Sales'), { hidden: ['Revenue'] }),
    get(403, 'clerk', items({ keys: 'Cost' })),
  ];
}

function blobs({ wsid, tea, picture, temporary, unbound }) {
  const attached = `${at(wsid)}/docs/shop.Item/${tea}/blobs/Picture`;
  return [
    get(200, 'clerk', attached),
    get(206, 'clerk', attached, { headers: { Range: 'bytes=262140-262150' } }),
    get(200, 'owner', `${at(wsid)}/tblobs/${temporary}`),
    ...[picture, unbound, temporary].map((id) => get(200, 'owner', `/blob/acme/store/${wsid}/${id}`)),
  ];
}

function v1({ wsid, tea }) {
  const ask = (name, body, status = 200, as = 'owner') => post(status, as, `/api/acme/store/${wsid}/q.${name}`, body);
  const elements = [
    { fields: ['Name', 'Serial', 'sys.IsActive'], refs: [['Maker', 'Name']] },
    { path: 'Parts/Notes', fields: ['Text'] },
  ];
  const collection = { args: { Schema: 'shop.Item' }, elements, orderBy: [{ field: 'Name', desc: true }] };
  return [
    ask('sys.Collection', collection),
    ask('sys.Collection', { ...collection, filters: [{ expr: 'eq', args: { field: 'Name', value: 'Jam' } }] }),
    ask('sys.Collection', collection, 403, 'clerk'),
    ask('sys.GetCDoc', columns({ ID: tea }, 'Result')),
    ask('sys.State', columns({ After: 15 }, 'State', 'MaxRelevantOffset')),
    ask('sys.SqlQuery', columns({ Query: 'SELECT * FROM shop.Line' }, 'Result')),
    ask('shop.BestSellers', columns({ Year: YEAR }, 'Name', 'Qty', 'Revenue')),
  ];
}

function writes({ wsid, tea, jam, retired, sample, picture, unattached, unbound, verifiedEmail, retry, ...known }) {
  const [ws, items] = [at(wsid), `${at(wsid)}/docs/shop.Item`];
  const ifMatch = (tag) => ({ headers: { 'If-Match': tag } });
  const create = { op: 'create', table: 'shop.Item', fields: { Name: 'Retired' } };
  const cuds = [{ fields: { 'sys.ID': 1, 'sys.QName': 'shop.Maker', Name: 'Other' } }];
  return [
    post(201, 'owner', items, retry.body, { headers: retry.headers }),
    post(422, 'owner', items, { Name: 'Twice' }, { headers: retry.headers }),
    post(409, 'owner', items, { Name: 'Éclair' }),
    ...SAMPLES.map((fields) => post(409, 'owner', `${ws}/docs/shop.Sample`, fields)),
    post(409, 'owner', `${ws}/docs/shop.Settings`, { Motto: 'Second' }),
    post(400, 'owner', items, { Name: 'Bad', Barcode: 'x' }),
    post(429, 'owner', `${ws}/commands/shop.Ship`, { args: { To: { Street: 'Lane' } } }),
    post(201, 'owner', items, { Name: 'Jam', Parts: [{ Label: 'Jar' }] }),
    patch(412, 'owner', `${items}/${jam}`, { Stock: 6 }, ifMatch(known.staleTag)),
    patch(200, 'owner', `${items}/${jam}`, { Name: 'Bun', Picture: unattached }, ifMatch(known.tag)),
    post(201, 'owner', items, { Name: 'Éclair' }),
    patch(200, 'clerk', `${items}/${tea}`, { Stock: 40 }, ifMatch(known.includeTag)),
    patch(403, 'clerk', `${items}/${tea}`, { Cost: 1 }),
    patch(403, 'owner', `${items}/${jam}`, { Picture: picture }),
    patch(200, 'owner', `${ws}/docs/shop.Sample/${sample}`, { File: unbound }),
    post(200, 'owner', `${ws}/batch`, { changes: [create, { op: 'deactivate', table: 'shop.Sample', id: sample }] }),
    patch(409, 'owner', `${items}/${retired}`, { 'sys.IsActive': true }),
    remove(200, 'owner', `${items}/${jam}`),
    post(201, 'owner', `${ws}/docs/shop.Customer`, { Email: verifiedEmail }),
    post(200, 'clerk', `${ws}/commands/shop.PlaceOrder`, order(tea, 4)),
    post(409, 'clerk', `${ws}/commands/shop.PlaceOrder`, order(tea, 400)),
    post(200, 'owner', `/api/acme/store/${wsid}/c.shop.PlaceOrder`, order(tea, 1)),
    post(200, 'owner', `/api/acme/store/${wsid}/c.sys.CUD`, { cuds }),
    get(200, 'owner', `${ws}/cdocs/shop.Item`),
    get(200, 'owner', `${items}/${jam}/blobs/Picture`),
    get(200, 'owner', view(wsid, 'shop.Sales')),
    get(200, 'owner', view(wsid, 'shop.Ledger'), { until: ([row]) => row.Orders === 5 }),
  ];
}

function accountWrites({ wsid, profiles, invitation, signUp }) {
  const workspace = (WSName) => ({
    args: { WSName, WSKind: 'shop.StoreDescriptor', WSKindInitializationData: '{"Name":"New"}' },
  });
  return [
    post(200, 'invitee', `${at(wsid)}/commands/sys.InitiateJoinWorkspace`, { args: invitation }, { statusOnly }),
    get(200, 'invitee', `${at(wsid)}/cdocs/shop.Maker`),
    post(200, 'clerk', `${at(wsid)}/commands/sys.InitiateLeaveWorkspace`, { args: {} }, { statusOnly }),
    get(403, 'clerk', `${at(wsid)}/cdocs/shop.Maker`),
    get(200, 'clerk', `${at(profiles.clerk)}/cdocs/sys.JoinedWorkspace`),
    post(200, undefined, `${APP}/users/verifications/confirm`, signUp),
    post(409, 'owner', `${at(profiles.owner)}/commands/sys.InitChildWorkspace`, workspace('Closed')),
    post(200, 'owner', `${at(profiles.owner)}/commands/sys.InitChildWorkspace`, workspace('New'), { statusOnly }),
  ];
}

/** In the order in which they are sent. Only `writes` change what the others answer. */
export function requestsFor(known) {
  const ticks = view(FIRST_APP_WORKSPACE, 'shop.Ticks');
  return {
    backlog: [get(200, 'owner', view(known.wsid, 'shop.Ledger'), { until: ([row]) => row.Orders === 3 })],
    views: ['shop.Sales', 'shop.Moves', 'shop.Parcels'].map((name) => get(200, 'owner', view(known.wsid, name))),
    reads: [accounts, records, blobs, v1].flatMap((part) => part(known)),
    writes: [
      ...writes(known),
      ...accountWrites(known),
      get(200, 'system', ticks, { after: JOB_MILLISECONDS, until: (rows) => rows.length === 2 }),
    ],
  };
}
