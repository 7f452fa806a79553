// Has a release fill a store with something of every kind that it keeps.
import { APP, until } from './release.mjs';

const START = Date.UTC(2026, 0, 15, 12);
const [INT64_MIN, INT64_MAX] = [-(2n ** 63n), 2n ** 63n - 1n];

export const YEAR = 2026;
export const JOB_MILLISECONDS = 5 * 60_000;
export const FIRST_APP_WORKSPACE = 140737488420864;
export const PASSWORD = 'correct horse';

/** The first two claim their values as a hash, and the last as text. */
export const SAMPLES = [
  {
    ...{ Text: `"Ünï" \\ 'code' 🍵\n\t${'long '.repeat(50)}`, Raw: 'AP+Afw==', Tiny: 127, Small: 32767 },
    ...{ Medium: 2 ** 31 - 1, Large: INT64_MAX, Single: 0.1, Double: Number.MAX_VALUE, Amount: INT64_MAX },
    ...{ Moment: START, Flag: true, Kind: 'shop.Item' },
  },
  {
    ...{ Tiny: -128, Small: -32768, Medium: -(2 ** 31), Large: INT64_MIN, Single: -1.5, Double: Number.MIN_VALUE },
    ...{ Amount: INT64_MIN, Moment: 0, Flag: false },
  },
  { Text: 'é', Raw: 'AA==', Double: 0.1 },
];

export const order = (Item, Qty, MailTo = undefined) => ({
  args: { 'sys.ID': 1, MailTo, Lines: [{ 'sys.ID': 2, Item, Qty }] },
  unloggedArgs: { Pin: '4711' },
});

export const withQuery = (path, query) => `${path}?${new URLSearchParams(query)}`;

/** Calls that must succeed, under one address and with one token. */
function callerAt({ send }, base, token) {
  async function call(method, path, body, headers) {
    const answer = await send(method, `${base}/${path}`, { token, body, headers });
    if (answer.status >= 300) throw new Error(`${method} ${path} answered ${answer.status}: ${answer.bytes}`);
    return answer;
  }
  const post = async (path, body, headers) => (await call('POST', path, body, headers)).json;
  const get = async (path) => (await call('GET', path)).json;
  return {
    call,
    post,
    get,
    create: async (table, fields) => (await post(`docs/${table}`, fields)).newIDs?.[1],
    command: (name, args) => post(`commands/${name}`, { args }),
    query: async (name, args = {}) =>
      (await get(withQuery(`queries/${name}`, { args: JSON.stringify(args) }))).results[0],
  };
}

async function addAccounts({ server, mail, at, known }) {
  const { tokens, profiles } = known;
  const signIn = async (name, login, password = PASSWORD) => {
    const { principalToken, profileWSID } = await at().post('auth/login', { login, password });
    [tokens[name], profiles[name]] = [principalToken, profileWSID];
  };
  const askForCode = async (email) => ({
    ...(await at().post('users/verifications', { email })),
    code: await mail.codeFor(email),
  });
  const proof = await at().post('users/verifications/confirm', await askForCode('owner@example.com'));
  await at().post('users', { ...proof, password: PASSWORD, displayName: 'Olga' });
  await signIn('owner', 'owner@example.com');
  for (const name of ['clerk', 'invitee', 'former', 'manager']) {
    const login = `${name}@example.com`;
    await server.addUser('acme/store', {
      login,
      password: PASSWORD,
      roles: name === 'manager' ? ['shop.Manager'] : [],
    });
    await signIn(name, login);
  }
  known.device = await at(undefined, 'owner').post('devices');
  await signIn('device', known.device.login, known.device.password);
  known.signUp = await askForCode('newcomer@example.com');

  tokens.system = server.systemToken('acme/store', 3600);
  tokens.registry = server.systemToken('sys/registry', 3600);
  tokens.ended = tokens.former;
  const change = { login: 'former@example.com', oldPassword: PASSWORD, newPassword: 'battery staple' };
  await at().post('users/change-password', change);
  await signIn('former', change.login, change.newPassword);
}

async function addWorkspaces({ at, known, running }) {
  const registry = callerAt(running, '/api/v2/apps/sys/registry/workspaces/1', known.tokens.registry);
  const alias = { AppName: 'acme/store', Login: 'clerk@example.com', Alias: 'till@example.com' };
  await registry.command('registry.InitiateSetLoginAlias', alias);

  async function create(parent, WSName, descriptor = { Name: WSName }) {
    const WSKindInitializationData = JSON.stringify(descriptor);
    await parent.command('sys.InitChildWorkspace', {
      WSName,
      WSKind: 'shop.StoreDescriptor',
      WSKindInitializationData,
    });
    return (await parent.query('sys.QueryChildWorkspaceByName', { WSName })).WSID;
  }
  const profile = at(known.profiles.owner, 'owner');
  known.wsid = await create(profile, 'Harbour');
  known.closed = await create(profile, 'Closed');
  known.broken = await create(profile, 'Broken', {});
  await at(known.closed, 'owner').create('shop.Item', { Name: 'Tea', Stock: 1 });
  await at(known.closed, 'owner').command('sys.InitiateDeactivateWorkspace', {});
  const shop = at(known.wsid, 'owner');
  known.branch = await create(shop, 'Branch');
  known.tokens.enriched = (await shop.query('sys.EnrichPrincipalToken')).EnrichedToken;
  known.tokens.kiosk = (await shop.query('shop.KioskKey')).Token;
}

async function addMembers({ mail, at, known }) {
  const shop = at(known.wsid, 'owner');
  async function invite(Email) {
    const text = { EmailSubject: 'Join us', EmailTemplate: `text:Code \${VerificationCode}` };
    const terms = { Email, Roles: 'shop.Clerk', ExpireDatetime: START + 86_400_000, ...text };
    await shop.command('sys.InitiateInvitationByEMail', terms);
    const { results } = await shop.get(withQuery('cdocs/sys.Invite', { where: JSON.stringify({ Email }) }));
    return { InviteID: results[0]['sys.ID'], VerificationCode: await mail.codeFor(Email) };
  }
  for (const name of ['clerk', 'former'])
    await at(known.wsid, name).command('sys.InitiateJoinWorkspace', await invite(`${name}@example.com`));
  await at(known.wsid, 'former').command('sys.InitiateLeaveWorkspace', {});
  known.invitation = await invite('invitee@example.com');
  await shop.create('shop.Till', { Login: known.device.login });

  const profile = at(known.profiles.owner, 'owner');
  const field = { Entity: 'shop.Customer', Field: 'Email', Email: 'buyer@example.com', TargetWSID: known.wsid };
  const { VerificationToken } = await profile.query('sys.InitiateEmailVerification', field);
  const guess = { VerificationToken, VerificationCode: await mail.codeFor(field.Email) };
  known.verifiedEmail = (await profile.query('sys.IssueVerifiedValueToken', guess)).VerifiedValueToken;
  await shop.create('shop.Customer', { Email: known.verifiedEmail });
}

async function addRecords({ clock, at, known }) {
  const shop = at(known.wsid, 'owner');
  const maker = await shop.create('shop.Maker', { Name: 'Acme', Country: 'NL' });
  const Parts = [{ Label: 'Tin', Notes: [{ Text: 'Dented' }] }, { Label: 'Lid' }];
  const item = (Name, fields) => shop.create('shop.Item', { Name, Maker: maker, Cost: 7000, ...fields });
  known.tea = await item('Tea', { Stock: 50, Price: 25_000, Serial: 2n ** 53n + 1n, Barcode: '12345678', Parts });
  known.jam = await item('Jam', { Stock: 9, Price: 40_000, Serial: INT64_MIN });
  known.retired = await item('Retired');
  known.staleTag = (await shop.call('GET', `docs/shop.Item/${known.jam}`)).headers.get('etag');
  clock.advance(1000);
  await shop.call('PATCH', `docs/shop.Item/${known.jam}`, { Name: 'Éclair', Stock: 8, Maker: null });
  await shop.call('DELETE', `docs/shop.Item/${known.retired}`);
  await shop.create('shop.Settings', { Motto: 'Fresh' });
  for (const sample of SAMPLES) await shop.create('shop.Sample', sample);
  known.sample = await shop.create('shop.Sample', { Link: known.tea });
  await shop.command('shop.Remark', { Any: [1, { thing: INT64_MAX }] });
  for (const Street of ['Quay', 'Dyke']) await shop.command('shop.Ship', { To: { Street }, Weight: INT64_MAX });

  const retry = { body: '{"Name":"Once"}', headers: { 'Idempotency-Key': 'first-try' } };
  await shop.post('docs/shop.Item', retry.body, retry.headers);
  known.retry = retry;
}

async function addBlobs({ at, known, running }) {
  const shop = at(known.wsid, 'owner');
  const upload = (path, bytes) => shop.post(path, bytes, { 'Content-Type': 'image/png', 'Blob-Name': 'th%C3%A9.png' });
  const twoChunks = Uint8Array.from({ length: 300_000 }, (_, index) => index % 251);
  known.picture = (await upload('docs/shop.Item/blobs/Picture', twoChunks)).BlobID;
  await shop.call('PATCH', `docs/shop.Item/${known.tea}`, { Picture: known.picture });
  known.unattached = (await upload('docs/shop.Item/blobs/Picture', Uint8Array.of(0, 255))).BlobID;
  known.temporary = (await upload('tblobs', Uint8Array.of(1, 2, 3))).blobSUUID;
  const v1 = callerAt(running, '/blob/acme/store', known.tokens.owner);
  known.unbound = Number((await v1.call('POST', `${known.wsid}?name=a.txt&mimeType=text/plain`, 'Menu')).bytes);
}

const rowsOf = async (caller, view) =>
  (await caller.get(withQuery(`views/${view}`, { where: `{"Year":${YEAR}}` }))).results;

/** Work that is done: the projectors have positions, and the job has run. */
async function addFinishedWork({ clock, mail, at, known }) {
  const placed = await at(known.wsid, 'clerk').post('commands/shop.PlaceOrder', order(known.tea, 2, 'a@example.com'));
  known.bill = placed.result.Bill;
  await until(async () => (await rowsOf(at(known.wsid, 'owner'), 'shop.Ledger')).length > 0 && mail.mails.at(-1).html);
  clock.advance(JOB_MILLISECONDS);
  await until(async () => (await rowsOf(at(FIRST_APP_WORKSPACE, 'system'), 'shop.Ticks')).length > 0);
}

/** Work that is left: one projector lacks its secret, and the mail server is down. */
async function addUnfinishedWork({ mail, at, known }) {
  const shop = at(known.wsid, 'owner');
  mail.isDown = true;
  await shop.post('commands/shop.PlaceOrder', order(known.tea, 1));
  const last = await shop.post('commands/shop.PlaceOrder', order(known.jam, 3, 'b@example.com'));
  await until(async () => mail.deferred && (await rowsOf(shop, 'shop.Moves')).at(-1).Offset === last.currentWLogOffset);

  known.tag = (await shop.call('GET', `docs/shop.Item/${known.jam}`)).headers.get('etag');
  known.includeTag = (await shop.call('GET', `docs/shop.Item/${known.tea}?include=Maker`)).headers.get('etag');
  known.cursor = (await shop.get('cdocs/shop.Item?order=-Serial,Name&limit=1&cursor=first')).nextCursor;
}

/** Returns the tokens, IDs and codes that the store's users would have kept, and the `time` at which it was closed. */
export async function fillStore(release, store) {
  const known = { time: START, tokens: {}, profiles: {} };
  async function serve(options, steps) {
    const running = await release.start({ ...store, ...options }, known.time);
    const at = (wsid, who) => callerAt(running, wsid ? `${APP}/workspaces/${wsid}` : APP, known.tokens[who]);
    try {
      for (const step of steps) await step({ ...running, running, at, known });
      known.time = running.clock.now();
    } finally {
      await running.close();
    }
  }
  const steps = [addAccounts, addWorkspaces, addMembers, addRecords, addBlobs, addFinishedWork];
  await serve({ secrets: { book: 'Main' } }, steps);
  await serve({}, [addUnfinishedWork]);
  return known;
}
