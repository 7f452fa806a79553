/** The HTML pages of the server and of the schema routes. They load nothing but the server's own assets. */
import type { App, Role, WorkspaceType } from '../../model/app.js';
import type { JsonObject } from '../../model/json.js';
import { localName, packageOf } from '../../model/names.js';
import { base } from '../document/base-spec.js';
import { documentAt, type PublicRoot } from '../public-root.js';
import { sortedByName, visibleRoles, visibleWorkspaces } from '../visibility.js';
import { framed, type Link } from './frame.js';
import { embeddedJson, type Html, html } from './html.js';
import { SPECS, type Spec } from './specs.js';

const HOME: Link = { label: 'Veranda', href: '/' };

function specLink({ name, title }: Spec): Link {
  return { label: title, href: `/openapi/${name}` };
}

function appLink(app: App): Link {
  return { label: app.name, href: `${base.servers[0].url}/apps/${app.name}/schemas` };
}

function workspaceLink(app: App, workspace: WorkspaceType): Link {
  return { label: workspace.name, href: `${appLink(app).href}/${workspace.name}/roles` };
}

function roleLink(app: App, workspace: WorkspaceType, role: Role): Link {
  return { label: role.name, href: `${workspaceLink(app, workspace).href}/${role.name}` };
}

function badge(role: Role): Html {
  return role.published
    ? html`<span class="badge published">Published</span>`
    : html`<span class="badge" title="Only sys.Developer sees this role">Private</span>`;
}

interface Entry {
  readonly name: string;
  readonly description?: string | undefined;
  readonly href: string;
  readonly mark?: Html | undefined;
}

function card(root: string, { name, description, href, mark }: Entry): Html {
  return html`<li class="card">
<div class="card-title"><a href="${root}${href}">${name}</a>${mark}</div>
${description === undefined ? undefined : html`<p>${description}</p>`}
</li>
`;
}

/** One section for each package, in the order of the entries. */
function directory(root: string, entries: readonly Entry[], whenEmpty: Html): Html {
  if (entries.length === 0) return html`<p class="empty">${whenEmpty}</p>`;
  const sections = [...new Set(entries.map(({ name }) => packageOf(name)))].map((pkg) => {
    const cards = entries.filter(({ name }) => packageOf(name) === pkg).map((entry) => card(root, entry));
    return html`<section><h2>Package <span>${pkg}</span></h2><ul class="cards">${cards}</ul></section>`;
  });
  return html`${sections}`;
}

const NOTHING_PUBLISHED = html`No role is published here. Declare one as <code>PUBLISHED ROLE</code>, or ask with the
token of a <code>sys.Developer</code> to see them all.`;

function appEntry(app: App): Entry {
  const roles = visibleWorkspaces(app, false).flatMap((workspace) => visibleRoles(workspace, false));
  const names = [...new Set(roles.map(({ name }) => localName(name)))];
  const description = names.length > 0 ? `Published roles: ${names.join(', ')}.` : 'No role is published.';
  return { name: app.name, href: appLink(app).href, description };
}

/** The page that links to the schemas of each app, and to the server's specs. */
export function homePage({ path: root }: PublicRoot, apps: readonly App[]): string {
  const specs = SPECS.map((spec) => ({ ...spec, name: spec.title, href: specLink(spec).href }));
  return framed(root, {
    title: HOME.label,
    trail: [HOME],
    main: html`<main class="index">
<p class="eyebrow">API reference</p>
<h1>Veranda is running</h1>
<p class="lead">Choose an app to see what each of its roles can do, and to try it from the browser.</p>
<section><h2><span>Apps</span></h2><ul class="cards">${sortedByName(apps)
      .map(appEntry)
      .map((entry) => card(root, entry))}</ul></section>
<section><h2><span>OpenAPI specs</span></h2><ul class="cards">${specs.map((entry) => card(root, entry))}</ul></section>
<p class="hint">For a generator or a linter, add the format to a spec's address: <code>${root}/openapi/v2.json</code> or
<code>${root}/openapi/v2.yaml</code>.</p>
</main>`,
  });
}

/** The page that links to the role list of each workspace. */
export function workspacesPage({ path: root }: PublicRoot, app: App, workspaces: readonly WorkspaceType[]): string {
  const entries = workspaces.map((workspace) => ({
    ...workspace,
    href: workspaceLink(app, workspace).href,
    mark: workspace.abstract ? html`<span class="badge">Abstract</span>` : undefined,
  }));
  return framed(root, {
    title: `${app.name}: workspaces`,
    trail: [appLink(app)],
    main: html`<main class="index">
<p class="eyebrow">API reference</p>
<h1>${app.name}</h1>
<p class="lead">Each role has its own API in each type of workspace. Choose a workspace to see its roles.</p>
${directory(root, entries, NOTHING_PUBLISHED)}
</main>`,
  });
}

/** The page that links to the document of each role. */
export function rolesPage(
  { path: root }: PublicRoot,
  app: App,
  workspace: WorkspaceType,
  roles: readonly Role[],
): string {
  const entries = roles.map((role) => ({ ...role, href: roleLink(app, workspace, role).href, mark: badge(role) }));
  const hint = html`<p class="hint">A role's page lists exactly what that role can do, and lets you try it. Its address
gives the OpenAPI document as JSON to any client that does not ask for HTML.</p>`;
  return framed(root, {
    title: `${app.name}: roles of ${workspace.name}`,
    trail: [appLink(app), workspaceLink(app, workspace)],
    main: html`<main class="index">
<p class="eyebrow">Workspace roles</p>
<h1>${localName(workspace.name)}</h1>
<p class="lead">${workspace.description ?? 'Choose a role to see its API.'}</p>
${directory(root, entries, NOTHING_PUBLISHED)}
${entries.length > 0 ? hint : undefined}
</main>`,
  });
}

/** Swagger UI showing a document, which travels in the page. `trail` ends with the page itself. */
function swaggerPage(
  publicRoot: PublicRoot,
  page: { title: string; document: JsonObject; trail: Link[]; mark?: Html },
): string {
  const root = publicRoot.path;
  return framed(root, {
    title: page.title,
    trail: page.trail,
    head: html`<link rel="stylesheet" href="${root}/assets/swagger-ui.css">
<script defer src="${root}/assets/swagger-ui-bundle.js"></script>
<script defer src="${root}/assets/swagger-page.js"></script>`,
    actions: html`${page.mark}<span id="session" role="status"></span>
<a id="download" class="action" download="openapi.json">OpenAPI JSON</a>`,
    main: html`<main id="swagger-ui"><noscript><p class="empty">This page needs JavaScript.</p></noscript></main>
<script id="document" type="application/json">${embeddedJson(documentAt(publicRoot, page.document))}</script>`,
  });
}

/** Swagger UI showing one of the server's own specs. */
export function specPage(root: PublicRoot, spec: Spec): string {
  return swaggerPage(root, { title: `Veranda: ${spec.title}`, document: spec.document, trail: [HOME, specLink(spec)] });
}

/** Swagger UI showing a role's document. */
export function rolePage(
  root: PublicRoot,
  app: App,
  workspace: WorkspaceType,
  role: Role,
  document: JsonObject,
): string {
  return swaggerPage(root, {
    title: `${app.name}: ${role.name} in ${workspace.name}`,
    document,
    trail: [appLink(app), workspaceLink(app, workspace), roleLink(app, workspace, role)],
    mark: badge(role),
  });
}
