/** The operations that work on no one table, view or function. */
import { HEARTBEAT } from '../../engine/notifications/directory.js';
import type { QName } from '../../model/app.js';
import { allOf, packageOf } from '../../model/names.js';
import { sortedByName, visibleRoles } from '../visibility.js';
import type { BaseOperation, Schema } from './base-spec.js';
import type { Audience } from './rights.js';
import { type Details, type GeneralTemplate, jsonBody, type Readership } from './template.js';

export const forEveryone: GeneralTemplate = { isListed: () => true };
export const deviceTemplate: GeneralTemplate = { isListed: ({ app }) => app.devices };

export function byGrant(right: QName): GeneralTemplate {
  return {
    isListed: ({ access }) => access.allowed('EXECUTE', right) !== undefined,
    countsAs: () => [['EXECUTE', right]],
  };
}

/** An update carries no row, so SELECT on any field of a view is enough to hear of it. The app's own come first. */
function audibleViews({ workspace, access }: Audience): QName[] {
  return sortedByName(allOf(workspace.members, 'view'))
    .map(({ name }) => name)
    .filter((name) => access.allowed('SELECT', name))
    .sort((left, right) => Number(packageOf(left) === 'sys') - Number(packageOf(right) === 'sys'));
}

/** The heartbeat needs no grant. */
const mayListen = ({ signedIn }: Readership): boolean => signedIn;

const entitySchema = (audience: Audience): Schema => ({ type: 'string', enum: [...audibleViews(audience), HEARTBEAT] });

function channelDetails(audience: Audience, { requestBody }: BaseOperation): Details {
  const schema = structuredClone(requestBody?.content?.['application/json']?.schema ?? {});
  const subscription = schema.properties?.subscriptions?.items as Schema;
  Object.assign(subscription.properties?.entity as Schema, entitySchema(audience));
  // Swagger UI shows an answer only once it has ended.
  const example = {
    subscriptions: [{ entity: audibleViews(audience)[0] ?? HEARTBEAT, wsid: 0 }],
    expiresInSeconds: 10,
  };
  return { requestBody: jsonBody(schema, example) };
}

const entityDetails = (audience: Audience): Details => ({ parameters: { entity: { schema: entitySchema(audience) } } });

export const channelTemplate: GeneralTemplate = { isListed: mayListen, details: channelDetails };
export const subscriptionTemplate: GeneralTemplate = { isListed: mayListen, details: entityDetails };

/** The examples name nothing that is private. */
function schemaDetails({ workspace }: Audience): Details {
  const [role] = visibleRoles(workspace, false);
  return { parameters: { workspace: { example: workspace.name }, role: { example: role?.name } } };
}

export const schemaTemplate: GeneralTemplate = { isListed: () => true, details: schemaDetails };
