/** A role's OpenAPI document: the operations of API v2 that the role's grants open, with the app's own types. */
import { accessOf } from '../../model/access.js';
import { ANY, type App, type Role, type WorkspaceType } from '../../model/app.js';
import type { JsonObject } from '../../model/json.js';
import { localName, packageOf } from '../../model/names.js';
import { ANONYMOUS, rolesOfHolder } from '../../model/roles.js';
import { sortedByName } from '../visibility.js';
import { base, baseComponentsOf, baseOperation, SCHEMAS, type Schema } from './base-spec.js';
import { createComponents } from './components.js';
import { limitResponse } from './limits.js';
import { withOperationIds } from './operation-ids.js';
import { generalTemplates, type Placed, resourceTemplates } from './places.js';
import { shareParameters } from './shared-parameters.js';
import { type RoleOperation, specialise } from './specialise.js';
import type { GeneralTemplate, Readership, Resource, Template } from './template.js';

/** Clients of this API find these schemas of the spec in every document, and `sys.ANY` too. */
const STANDING_SCHEMAS = ['Error', 'PrincipalToken', 'CreateDeviceResult', 'BlobCreateResult'];
const ANY_SCHEMA: Schema = { type: 'object', description: 'Any JSON object.', additionalProperties: true };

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
function candidatesOf(workspace: WorkspaceType): (Placed<Template> & { resource: Resource; id: string })[] {
  const candidates = sortedByName(
    resourceTemplates(workspace).flatMap((placed) =>
      placed.template.resources(workspace).map((resource) => ({ ...placed, name: resource.name, resource })),
    ),
  ).map((candidate, position) => ({ ...candidate, position }));
  const general = [...generalTemplates('accounts'), ...generalTemplates('services')].map(({ operation }) => operation);
  const first = withOperationIds(
    candidates.filter(({ template }) => !template.yields),
    general,
  );
  const pages = generalTemplates('documentation').map(({ operation }) => freeId(operation, first));
  const later = withOperationIds(
    candidates.filter(({ template }) => template.yields),
    [...general, ...pages, ...first.map(({ id }) => id)],
  );
  return [...first, ...later].sort((left, right) => left.position - right.position);
}

/** A table such as `RoleSchema` keeps its `listRoleSchemas`. */
function freeId(wanted: string, candidates: readonly { readonly id: string }[]): string {
  let free = wanted;
  while (candidates.some(({ id }) => id.toLowerCase() === free.toLowerCase())) free += 'Page';
  return free;
}

function generalOperations(
  templates: readonly Placed<GeneralTemplate>[],
  readership: Readership,
  fixed: Readonly<Record<string, string>>,
): RoleOperation[] {
  return templates
    .filter(({ template }) => template.isListed(readership))
    .map(({ operation, template }) => {
      const general = baseOperation(operation);
      const limited = limitResponse(readership, template.countsAs?.(readership) ?? []);
      return specialise(general, { ...template.details?.(readership, general), fixed, limited });
    });
}

/** The tags in the order of the page: accounts, the app's own, the services, those that only `sys` uses, the schemas. */
function tagList(
  app: App,
  accounts: readonly RoleOperation[],
  services: readonly RoleOperation[],
  documentation: readonly RoleOperation[],
  resources: readonly Resource[],
): Tag[] {
  const general = (operations: readonly RoleOperation[]): Tag[] =>
    base.tags.filter(({ name }) => operations.some(({ operation }) => operation.tags.includes(name)));
  const tagsWhere = (builtIn: boolean): Tag[] =>
    sortedByName(
      resources.filter(({ name }) => (packageOf(name) === 'sys') === builtIn).flatMap((found) => tagsOf(app, found)),
    );
  const tags = new Map<string, Tag>();
  for (const tag of [
    ...general(accounts),
    ...tagsWhere(false),
    ...general(services),
    ...tagsWhere(true),
    ...general(documentation),
  ])
    if (!tags.has(tag.name)) tags.set(tag.name, tag);
  return [...tags.values()];
}

function assemble(operations: readonly RoleOperation[], schemas: Record<string, Schema>): JsonObject {
  const parameters = shareParameters(operations);
  const paths: Record<string, JsonObject> = {};
  for (const { path, method, operation } of operations) paths[path] = { ...paths[path], [method]: operation };
  const standing = STANDING_SCHEMAS.map((name) => ({ $ref: SCHEMAS + name }));
  const shared = baseComponentsOf([paths, standing, schemas]);
  const schemes = operations.flatMap(({ operation }) => operation.security.flatMap(Object.keys));
  const securitySchemes = Object.fromEntries(schemes.map((name) => [name, base.components.securitySchemes?.[name]]));
  return {
    paths,
    components: {
      ...shared,
      parameters: Object.keys(parameters).length > 0 ? parameters : undefined,
      securitySchemes,
      schemas: { ...schemas, [ANY]: ANY_SCHEMA, ...shared.schemas },
    },
  };
}

/** What a holder of the role can do in a workspace of this type, and nothing else. The result is plain JSON. */
export function roleDocument(app: App, workspace: WorkspaceType, role: Role): JsonObject {
  const [owner, appName] = app.name.split('/') as [string, string];
  const fixed = { owner, app: appName };
  const held = rolesOfHolder([role.name]);
  const components = createComponents({ app, workspace, access: accessOf(workspace, held) });

  const readership = { ...components, signedIn: !held.includes(ANONYMOUS) };
  const accounts = generalOperations(generalTemplates('accounts'), readership, fixed);
  const services = generalOperations(generalTemplates('services'), readership, fixed);
  const candidates = candidatesOf(workspace);
  const leading = candidates.filter(({ template }) => !template.yields);
  const documentation = generalOperations(generalTemplates('documentation'), readership, fixed).map((found) => ({
    ...found,
    operation: { ...found.operation, operationId: freeId(found.operation.operationId as string, leading) },
  }));
  const granted = candidates.filter(({ template, resource }) => template.isGranted(components, resource));
  const operations = granted.map(({ operation, template, resource, id }) => {
    const general = baseOperation(operation);
    const details = template.details(components, resource, general);
    return specialise(general, {
      ...details,
      fixed: { ...fixed, [template.parameter]: resource.name, ...details.fixed },
      limited: limitResponse(components, template.countsAs(components, resource)),
      heading: {
        operationId: id,
        tags: [...new Set(tagsOf(app, resource).map((tag) => tag.name))],
        summary: template.summary(localName(resource.name), resource),
        description: details.description ?? resource.description ?? `${general.summary}: \`${resource.name}\`.`,
        'x-veranda': { operation, resource: resource.name, ...details.fixed },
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
      accounts,
      services,
      documentation,
      granted.map(({ resource }) => resource),
    ),
    ...assemble([...accounts, ...operations, ...services, ...documentation], components.finish()),
  };
  // The copy shares nothing with the spec, and has neither undefined members nor TypeBox's symbols.
  return JSON.parse(JSON.stringify(document));
}
