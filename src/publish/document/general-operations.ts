/** The operations that work on no one table, view or function. They keep the ID and the tag that the spec gives them. */
import { HEARTBEAT } from '../../engine/notifications/directory.js';
import type { QName } from '../../model/app.js';
import { DOWNLOAD_BLOB, UPLOAD_TEMPORARY_BLOB } from '../../model/capabilities.js';
import { allOf, packageOf } from '../../model/names.js';
import { sortedByName } from '../visibility.js';
import type { BaseOperation, Schema } from './base-spec.js';
import { batchTemplate } from './batch-operation.js';
import type { LimitedOperation } from './limits.js';
import type { Audience } from './rights.js';
import type { Describing } from './structure-schema.js';
import { type Details, jsonBody } from './template.js';

/** A role, and the caller who asks for its document. */
export interface Readership extends Describing {
  /** Whether the role's holders have a token. */
  readonly signedIn: boolean;
  readonly developer: boolean;
}

export interface GeneralTemplate {
  /** The `operationId`, in the spec and in the role's document. */
  readonly operation: string;
  isListed(readership: Readership): boolean;
  countsAs?(audience: Audience): LimitedOperation[];
  details?(describing: Describing, base: BaseOperation): Details;
}

const always = (operation: string): GeneralTemplate => ({ operation, isListed: () => true });
const forDevelopers = (operation: string): GeneralTemplate => ({ operation, isListed: ({ developer }) => developer });

function byGrant(operation: string, right: QName): GeneralTemplate {
  return {
    operation,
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

const mayListen = (readership: Readership): boolean => readership.signedIn && audibleViews(readership).length > 0;

const entitySchema = (audience: Audience): Schema => ({ type: 'string', enum: [...audibleViews(audience), HEARTBEAT] });

function channelDetails(audience: Audience, { requestBody }: BaseOperation): Details {
  const schema = structuredClone(requestBody?.content?.['application/json']?.schema ?? {});
  const subscription = schema.properties?.subscriptions?.items as Schema;
  Object.assign(subscription.properties?.entity as Schema, entitySchema(audience));
  // Swagger UI shows an answer only once it has ended.
  const example = { subscriptions: [{ entity: audibleViews(audience)[0], wsid: 0 }], expiresInSeconds: 10 };
  return { requestBody: jsonBody(schema, example) };
}

const entityDetails = (audience: Audience): Details => ({ parameters: { entity: { schema: entitySchema(audience) } } });

/** Those that lead a document. */
export const accountTemplates: readonly GeneralTemplate[] = [
  ...['login', 'refreshToken'].map(always),
  ...['startEmailVerification', 'confirmEmailVerification', 'createUser'].map(forDevelopers),
  ...['changePassword', 'resetPassword', 'createDevice'].map(forDevelopers),
];

/** Those that follow the app's own. */
export const serviceTemplates: readonly GeneralTemplate[] = [
  batchTemplate,
  { operation: 'createChannel', isListed: mayListen, details: channelDetails },
  { operation: 'subscribe', isListed: mayListen, details: entityDetails },
  { operation: 'unsubscribe', isListed: mayListen, details: entityDetails },
  byGrant('createTemporaryBlob', UPLOAD_TEMPORARY_BLOB),
  byGrant('readTemporaryBlob', DOWNLOAD_BLOB),
];
