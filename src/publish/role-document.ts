/** A role's OpenAPI document: the operations of API v2 that the role's grants open, with the app's own types. */
import { accessOf } from '../model/access.js';
import { ANY, type App, type Role, type WorkspaceType } from '../model/app.js';
import type { JsonObject } from '../model/json.js';
import { localName, packageOf } from '../model/names.js';
import { rolesOfHolder } from '../model/roles.js';
import { base, baseComponentsOf, baseOperation, SCHEMAS, type Schema } from './document/base-spec.js';
import { createComponents } from './document/components.js';
import { dataOffers } from './document/data-offers.js';
import { functionOffers } from './document/function-offers.js';
import type { Offer, Resource } from './document/offer.js';
import { type RoleOperation, specialise } from './document/operation.js';
import { withOperationIds } from './document/operation-ids.js';
import { sortedByName } from './visibility.js';

/** The operations that a grant on a table, view or function opens. */
const OFFERS: readonly Offer[] = [...dataOffers, ...functionOffers];

/** The operations that belong to the app and need no grant. */
const APP_OPERATIONS: readonly { readonly operation: string; readonly developerOnly?: boolean }[] = [
  { operation: 'login' },
  { operation: 'refreshToken' },
];

/** Clients of this API find these schemas in every document. One that the spec declares is taken from there. */
const STANDING_SCHEMAS: Readonly<Record<string, Schema | undefined>> = {
  Error: undefined,
  PrincipalToken: undefined,
  CreateDeviceResult: {
    type: 'object',
    required: ['login', 'password'],
    properties: { login: { type: 'string' }, password: { type: 'string' } },
  },
  BlobCreateResult: {
    type: 'object',
    required: ['BlobID'],
    properties: { BlobID: { type: 'integer', format: 'int64' } },
  },
  [ANY]: { type: 'object', description: 'Any JSON object.', additionalProperties: true },
};

interface Tag {
  readonly name: string;
  readonly description: string;
}

function tagsOf(app: App, resource: Resource): Tag[] {
  const features = resource.tags.flatMap((name) => {
    const tag = app.declarations.get(name);
    if (tag?.kind !== 'tag' || !tag.feature) return [];
    return [{ name: tag.feature, description: tag.description ?? `Everything tagged ${tag.name}.` }];
  });
  const name = packageOf(resource.name);
  return features.length > 0 ? features : [{ name, description: `From the package ${name}.` }];
}

/** Every operation that some role could have here. IDs are given among all of them, so that no grant changes one. */
function candidatesOf(workspace: WorkspaceType): { offer: Offer; resource: Resource; id: string }[] {
  const candidates = OFFERS.flatMap((offer) =>
    offer.resources(workspace).map((resource) => ({ name: resource.name, offer, resource })),
  );
  return withOperationIds(
    sortedByName(candidates),
    APP_OPERATIONS.map(({ operation }) => operation),
  );
}

/** The tags in the order of the page: signing in, the app's own, then those that only `sys` uses. */
function tagList(app: App, appOperations: readonly RoleOperation[], resources: readonly Resource[]): Tag[] {
  const general = base.tags.filter(({ name }) => appOperations.some(({ operation }) => operation.tags.includes(name)));
  const tagsWhere = (builtIn: boolean): Tag[] =>
    sortedByName(
      resources.filter(({ name }) => (packageOf(name) === 'sys') === builtIn).flatMap((found) => tagsOf(app, found)),
    );
  const tags = new Map<string, Tag>();
  for (const tag of [...general, ...tagsWhere(false), ...tagsWhere(true)])
    if (!tags.has(tag.name)) tags.set(tag.name, tag);
  return [...tags.values()];
}

function assemble(operations: readonly RoleOperation[], schemas: Record<string, Schema>): JsonObject {
  const paths: Record<string, JsonObject> = {};
  for (const { path, method, operation } of operations) paths[path] = { ...paths[path], [method]: operation };
  const standing = Object.keys(STANDING_SCHEMAS).map((name) => ({ $ref: SCHEMAS + name }));
  const shared = baseComponentsOf([paths, standing]);
  const schemes = operations.flatMap(({ operation }) => operation.security.flatMap(Object.keys));
  const securitySchemes = Object.fromEntries(schemes.map((name) => [name, base.components.securitySchemes?.[name]]));
  return {
    paths,
    components: { ...shared, securitySchemes, schemas: { ...schemas, ...STANDING_SCHEMAS, ...shared.schemas } },
  };
}

/** What a holder of the role can do in a workspace of this type, and nothing else. The result is plain JSON. */
export function roleDocument(
  app: App,
  workspace: WorkspaceType,
  role: Role,
  options: { developer?: boolean } = {},
): JsonObject {
  const [owner, appName] = app.name.split('/') as [string, string];
  const fixed = { owner, app: appName };
  const components = createComponents({ app, workspace, access: accessOf(workspace, rolesOfHolder([role.name])) });

  const appOperations = APP_OPERATIONS.filter(({ developerOnly }) => options.developer || !developerOnly).map(
    ({ operation }) => specialise(baseOperation(operation), { fixed }),
  );
  const granted = candidatesOf(workspace).filter(({ offer, resource }) => offer.isGranted(components, resource));
  const operations = granted.map(({ offer, resource, id }) => {
    const general = baseOperation(offer.operation);
    return specialise(general, {
      ...offer.details(components, resource, general),
      fixed: { ...fixed, [offer.parameter]: resource.name },
      heading: {
        operationId: id,
        tags: [...new Set(tagsOf(app, resource).map((tag) => tag.name))],
        summary: offer.summary(localName(resource.name)),
        description: resource.description ?? `${general.summary}: \`${resource.name}\`.`,
        'x-veranda': { operation: offer.operation, resource: resource.name },
      },
    });
  });

  const document = {
    openapi: '3.0.0',
    info: {
      title: `${appName}: ${localName(role.name)} OpenAPI 3.0`,
      version: '1.0.0',
      description: role.description ?? `What ${role.name} can do in a ${workspace.name} workspace.`,
      contact: { name: owner },
    },
    servers: base.servers,
    tags: tagList(
      app,
      appOperations,
      granted.map(({ resource }) => resource),
    ),
    ...assemble([...appOperations, ...operations], components.finish()),
  };
  // The copy shares nothing with the spec, and has neither undefined members nor TypeBox's symbols.
  return JSON.parse(JSON.stringify(document));
}
