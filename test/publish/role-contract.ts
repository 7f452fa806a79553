/** Holds a role's served document against the server: what it lists works as described, and the rest is refused. */
import { expect } from 'vitest';
import { compileApp } from '../../src/host/apps.js';
import { allOf, concreteTables } from '../../src/model/names.js';
import { ok } from '../support/client.js';
import { checkAccounts } from './contract/accounts.js';
import { checkBatch } from './contract/batch.js';
import { checkBlobs } from './contract/blobs.js';
import { teamChecks } from './contract/members.js';
import { checkNotifications } from './contract/notifications.js';
import { checkListForms, checkPaging, checkVersions } from './contract/reads.js';
import {
  ABSENT_ID,
  changing,
  offeredBy,
  refuse,
  sendRefused,
  sideBySide,
  succeed,
  succeedWithRecord,
} from './contract/requests.js';
import { checkSchemas } from './contract/schemas.js';
import { checkAllSpecs } from './contract/specs.js';
import { componentOf, jsonSchemaOf, operationsOf, servedDocument, validatorOf } from './documents.js';
import { newAddress, sampleData } from './sample-data.js';

/** Nothing works after it. */
const LAST = 'sys.InitiateDeactivateWorkspace';
const isOrdinary = (name) => !name.startsWith('sys.');

const models = new Map();

function modelOf(folder) {
  if (!models.has(folder)) models.set(folder, compileApp(folder).app);
  return models.get(folder);
}

/** The app's own roles in a workspace, and the built-in ones that callers commonly hold. */
export function rolesToCheck(folder, workspace) {
  const roles = allOf(modelOf(folder).workspaces.get(workspace).members, 'role').map(({ name }) => name);
  return [...roles.filter(isOrdinary), 'sys.Anonymous', 'sys.AuthenticatedUser', 'sys.WorkspaceOwner'];
}

/** A client for the workspace that holds the role, and its `login`. */
async function holderOf(app, workspace, role) {
  if (role === 'sys.WorkspaceOwner') return { holder: workspace, login: workspace.owner.login };
  if (role === 'sys.Anonymous') return { holder: workspace.as(undefined) };
  const user = role === 'sys.AuthenticatedUser' ? await app.user() : (await app.member(workspace, role)).user;
  return { holder: workspace.as(user.token), login: user.login };
}

/** Every request that could be made to a table, view or function, whatever any document says. */
function everyRoute({ members }) {
  const tables = concreteTables(members).sort((left, right) => right.singleton - left.singleton);
  const routes = (resources, method, route) =>
    resources.map((resource) => ({ resource, method, route: route.replace('*', resource.name) }));
  const commands = allOf(members, 'command').filter(({ name }) => name !== LAST);
  return {
    writes: [
      ...routes(tables, 'POST', 'docs/*'),
      ...routes(commands, 'POST', 'commands/*'),
      ...routes(tables, 'PATCH', 'docs/*/{id}'),
    ],
    reads: [
      ...routes(tables, 'GET', 'docs/*/{id}'),
      ...routes(tables, 'GET', 'cdocs/*'),
      ...routes(allOf(members, 'view'), 'GET', 'views/*'),
      ...routes(allOf(members, 'query'), 'GET', 'queries/*'),
    ],
    removals: routes(tables, 'DELETE', 'docs/*/{id}'),
  };
}

function builtInInputs(type, data) {
  const child = (serial) => ({
    WSName: `child ${serial}`,
    WSKind: type.descriptor,
    WSKindInitializationData: data && JSON.stringify(data),
    TemplateName: undefined,
    TemplateParams: undefined,
  });
  return {
    'sys.Subject': () => ({ Roles: 'sys.WorkspaceOwner' }),
    'sys.Invite': () => ({ Email: newAddress(), Roles: 'sys.WorkspaceOwner' }),
    'sys.CollectionParams': () => ({ Schema: 'sys.WorkspaceDescriptor', ID: undefined }),
    'sys.GetCDocParams': async ({ system }) => ({ ID: (await system.read('sys.WorkspaceDescriptor', 0))['sys.ID'] }),
    'sys.JournalParams': () => ({
      From: 1,
      Till: 9,
      EventTypes: 'all',
      RangeUnit: 'Offset',
      IndexForTimestamps: undefined,
    }),
    'sys.SqlQueryParams': () => ({ Query: 'SELECT * FROM sys.WorkspaceDescriptor' }),
    'sys.InitChildWorkspaceParams': ({ serial }) => child(serial),
    async 'sys.QueryChildWorkspaceByNameParams'({ system, serial }) {
      await system.command('sys.InitChildWorkspace', child(serial));
      return { WSName: child(serial).WSName };
    },
  };
}

async function checkCreate(check, operation, table) {
  const offered = offeredBy(check, table.name, jsonSchemaOf(operation.requestBody));
  const newRecord = () => check.samples.newRecord(table.name, (name, member) => offered.get(name).has(member));
  for (const [member, value] of Object.entries(await check.samples.tree(table.name))) {
    if (offered.get(table.name).has(member)) continue;
    refuse(check, 'POST', operation.route, { body: { ...(await newRecord()), [member]: value } });
  }
  // Once a singleton exists, another is refused whatever is granted.
  if (table.singleton) await sendRefused(check);
  await succeedWithRecord(check, operation, { body: await newRecord() });
}

async function checkUpdate(check, operation, table, id) {
  const schema = jsonSchemaOf(operation.requestBody);
  const values = Object.entries(await check.samples.values(table.name));
  const bodies = [...values, ['sys.IsActive', false], ['sys.IsActive', true]].map((entry) =>
    Object.fromEntries([entry]),
  );
  const refused = bodies.filter((body) => check.requestErrors(schema, body));
  if (refused.length > 0) {
    const stored = await check.system.read(table.name, table.singleton ? 0 : id);
    for (const body of refused) refuse(check, 'PATCH', `docs/${table.name}/${id}`, { body: changing(stored, body) });
  }
  const allowed = bodies.filter((body) => !refused.includes(body));
  const switches = allowed.filter((body) => 'sys.IsActive' in body);
  // Each of the fields needs its grant, so one request shows them all.
  const fields = Object.assign({}, ...allowed.filter((body) => !switches.includes(body)));
  if (allowed.length === 0 || allowed.length > switches.length) {
    await succeedWithRecord(check, operation, { id, body: fields });
  }
  for (const body of switches) await succeed(check, operation, { id, body });
}

async function checkRead(check, operation, resource, id) {
  const parameter = (name) => operation.parameters.find((found) => found.name === name);
  const { param } = resource;
  const isTyped = param && param !== 'sys.ANY' && param !== 'sys.Raw';
  const query = {
    args: isTyped ? await check.samples.tree(param) : parameter('args')?.example,
    where: resource.kind === 'view' ? (check.filters[resource.name] ?? parameter('where').example) : undefined,
  };
  if (isTyped) expect(check.requestErrors(parameter('args')['x-json-schema'], query.args)).toBeNull();
  await succeed(check, operation, { id, query });
  await (parameter('cursor') ? checkPaging(check, operation, query) : checkVersions(check, operation, resource, id));

  const answer = jsonSchemaOf(operation.responses[200]);
  const { properties = {} } = componentOf(check.document, answer.properties?.results.items ?? answer);
  const expandable = Object.entries(properties).filter(
    ([, schema]) => schema.oneOf || schema.anyOf || schema.items?.$ref,
  );
  const path = operation.route.replace('{id}', id);
  const included = [];
  await sideBySide(expandable, async ([include, schema]) => {
    const { type, targets } = resource.fields?.get(include) ?? {};
    // A ref with other targets too may lead to a record that the role cannot read.
    const mayBeHidden = type === 'ref' && (schema.oneOf ?? schema.anyOf).length - 1 !== targets?.length;
    if (!mayBeHidden || (await check.holder.get(path, { ...query, include })).status !== 403) included.push(include);
  });
  // One name that is not granted spoils a request, so those that are can share one.
  if (included.length > 0) await succeed(check, operation, { id, query: { ...query, include: included.join() } });
  check.report.included += included.length;
  const fields = [...(resource.fields?.keys() ?? [])];
  const keys = fields.filter((name) => name in properties);
  if (keys.length > 0) await ok(check.holder.get(path, { ...query, keys: keys.join() }));
  for (const name of fields) if (!keys.includes(name)) refuse(check, 'GET', path, { query: { ...query, keys: name } });
  for (const name of [...(resource.containers?.keys() ?? []), ...(resource.reverses?.keys() ?? [])]) {
    if (!(name in properties)) refuse(check, 'GET', path, { query: { ...query, include: name } });
  }
}

async function checkListed(check, operation, resource) {
  const { method, route } = operation;
  if (resource.name in teamChecks) return teamChecks[resource.name](check, operation);
  if (method === 'POST' && resource.kind === 'table') return checkCreate(check, operation, resource);
  if (method === 'POST') {
    const { example } = operation.requestBody?.content['application/json'] ?? {};
    const body = resource.name === 'sys.CUD' ? example : await check.samples.commandBody(resource);
    return succeed(check, operation, { body: operation.requestBody && body });
  }
  const id = resource.kind === 'table' ? await check.samples.record(resource.name) : undefined;
  if (route.endsWith('{id}') && id === undefined) {
    // Nothing can create a record of this table, so being admitted is all that can be shown.
    const { example } = operation.requestBody?.content['application/json'] ?? {};
    return refuse(check, method, route.replace('{id}', ABSENT_ID), { body: example }, [404]);
  }
  if (method === 'PATCH') return checkUpdate(check, operation, resource, id);
  if (method === 'DELETE') return succeedWithRecord(check, operation, { id });
  return checkRead(
    check,
    operation,
    resource,
    operation.parameters.find(({ name }) => name === 'id')?.schema.enum?.[0] ?? id,
  );
}

/** The request is a valid one where the app declares the resource, so that only the missing grant can stop it. */
async function checkUnlisted(check, { resource, method, route }) {
  const { samples, type } = check;
  const { name, kind } = resource;
  const isOwnTable = kind === 'table' && isOrdinary(name);
  const id =
    method === 'GET' && resource.singleton ? 0 : isOwnTable && route.endsWith('{id}') && (await samples.record(name));
  const path = route.replace('{id}', id === 0 ? 0 : id || ABSENT_ID);
  const statuses = [check.holder.token ? 403 : 401];
  if (resource.family === 'O' && method !== 'GET') statuses.push(405);
  if (route.startsWith('cdocs') && (resource.family !== 'C' || resource.nested)) statuses.push(400);

  if (method === 'PATCH') {
    const values = isOwnTable ? Object.entries(await samples.firstValues(name, 1)) : [];
    for (const entry of [...values, ['sys.IsActive', true], ['sys.IsActive', false]]) {
      refuse(check, method, path, { body: Object.fromEntries([entry]) }, statuses);
    }
  } else if (method === 'POST' && isOwnTable) {
    const body = await samples.newRecord(name);
    if (name === type.descriptor) statuses.push(409);
    if (resource.nested && !body['sys.ParentID']) statuses.push(400);
    refuse(check, method, path, { body }, statuses);
    if (resource.singleton) await sendRefused(check);
  } else {
    const where =
      kind === 'view' ? Object.fromEntries(resource.partitionKey.map((key) => [key, { $in: [] }])) : undefined;
    refuse(check, method, path, { body: method === 'POST' ? {} : undefined, query: { where } }, statuses);
  }
}

function checkRoute(check, request) {
  const operation = check.take({ method: request.method, route: request.route });
  return operation ? checkListed(check, operation, request.resource) : checkUnlisted(check, request);
}

async function checkWorkspace(check) {
  const { writes, reads, removals } = everyRoute(check.type);
  for (const requests of [writes, reads]) {
    for (const request of requests) await checkRoute(check, request);
    await sendRefused(check);
  }
  for (const table of concreteTables(check.type.members)) await checkListForms(check, table);
  await checkBatch(check);
  await checkBlobs(check);
  for (const request of removals) await checkRoute(check, request);
  await sendRefused(check);
  await checkNotifications(check);
  await checkSchemas(check);
}

/**
 * Checks one role of a started app, in a new workspace.
 *
 * - `mail` is the mail server to which the app sends.
 * - `v1Notifications` is the option with which it was started.
 * - `data` fills the workspace's descriptor.
 * - `inputs` has, by table or type, `({ record, system, serial }) => values` for what cannot be guessed, such as
 *   values that a CHECK or a command insists on. `record(table)` gives the ID of a stored record.
 * - `filters` has, by view, the `where` under which it has rows.
 *
 * Returns the `document`, the operation IDs that were `listed` and those whose list was `empty`, and how many requests
 * were `refused`, `included` something, were `batched`, `paged` on with a cursor, and `matched` a version.
 */
export async function checkRoleContract(
  app,
  { workspace, role, mail, data = undefined, inputs = {}, filters = {}, v1Notifications = 'open' },
) {
  const model = modelOf(app.folder);
  const type = model.workspaces.get(workspace);
  // A published role is held to the document that its own users are given.
  const document = type.members.get(role).published
    ? await ok(app.api().get(`schemas/${workspace}/roles/${role}`))
    : await servedDocument(app, workspace, role);
  const owned = await app.newWorkspace(type.descriptor, data);
  const system = owned.as(app.systemToken());
  const samples = sampleData(
    { model, type, system, profile: owned.owner.profile, mail },
    { ...builtInInputs(type, data), ...inputs },
  );
  const descriptor = `docs/${type.descriptor}/${await samples.record(type.descriptor)}`;
  const pending = new Set(operationsOf(document));
  const check = {
    ...{ app, model, type, role, data, document, samples, filters, system, mail, v1Notifications },
    ...(await holderOf(app, owned, role)),
    /** The listed operation with these members, which then counts as tried. */
    take: (wanted) =>
      [...pending].find(
        (found) => Object.entries(wanted).every(([key, value]) => found[key] === value) && pending.delete(found),
      ),
    /** Whether the document has an operation of API v2: for one resource, or for any. */
    lists: (operation, resource = undefined) =>
      operationsOf(document).some(
        ({ 'x-veranda': source }) => source.operation === operation && (!resource || source.resource === resource),
      ),
    refusals: [],
    requestErrors: validatorOf(document, 'request'),
    responseErrors: validatorOf(document, 'response'),
    offset: async () => (await ok(system.patch(descriptor, { 'sys.IsActive': true }))).currentWLogOffset,
    report: {
      document,
      listed: new Set(),
      empty: new Set(),
      refused: 0,
      included: 0,
      batched: 0,
      paged: 0,
      matched: 0,
    },
  };

  // The accounts are in other workspaces, and mostly wait for mail.
  await Promise.all([checkAccounts(check), checkWorkspace(check)]);
  await checkAllSpecs(check);
  await checkRoute(check, { resource: type.members.get(LAST), method: 'POST', route: `commands/${LAST}` });
  await sendRefused(check);
  expect(
    [...pending].map(({ operationId }) => operationId),
    'listed, but not tried',
  ).toEqual([]);
  return check.report;
}
