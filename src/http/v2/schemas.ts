import { authenticate } from '../../engine/access/callers.js';
import { globalRoles } from '../../engine/access/roles.js';
import type { Runtime } from '../../engine/runtime/runtime.js';
import type { App, Role, WorkspaceType } from '../../model/app.js';
import { VerandaError } from '../../model/error.js';
import type { JsonObject } from '../../model/json.js';
import { findRole, findWorkspace } from '../../model/names.js';
import { DEVELOPER, expandRoles, SYSTEM } from '../../model/roles.js';
import { roleDocument } from '../../publish/document/role-document.js';
import { rolePage, rolesPage, workspacesPage } from '../../publish/pages/pages.js';
import { documentAt } from '../../publish/public-root.js';
import { visibleRoles, visibleWorkspaces } from '../../publish/visibility.js';
import { pageAnswer, VARY } from '../pages/page-answer.js';
import type { Call } from '../request/call.js';
import { admitting } from '../request/handler.js';
import { appOf } from '../request/scope.js';
import { type Answer, jsonAnswer } from '../response/answer.js';
import type { Handlers } from './handlers.js';

/** Whether the caller's global roles make them a developer in a type of workspace. */
async function developerTest(runtime: Runtime, token: string | undefined): Promise<(type: WorkspaceType) => boolean> {
  const held = globalRoles(token === undefined ? undefined : await authenticate(runtime, token));
  return (type) => held.includes(SYSTEM) || expandRoles(type, held).has(DEVELOPER);
}

function workspacesFor(app: App, isDeveloper: (type: WorkspaceType) => boolean): WorkspaceType[] {
  const open = new Set(visibleWorkspaces(app, false));
  return visibleWorkspaces(app, true).filter((type) => open.has(type) || isDeveloper(type));
}

interface Remembered {
  readonly document: JsonObject;
  /** The last of each form, with the root that it is for. */
  readonly answers: { [Form in 'page' | 'json']?: { readonly root: string; readonly answer: Answer } };
}

const remembered = new WeakMap<WorkspaceType, Map<Role, Remembered>>();

/** The document of a large schema takes a noticeable time to build, and anyone may ask for it. */
function documentAnswer({ publicRoot, request }: Call, app: App, workspace: WorkspaceType, role: Role): Answer {
  const known = remembered.get(workspace) ?? new Map<Role, Remembered>();
  const entry = known.get(role) ?? { document: roleDocument(app, workspace, role), answers: {} };
  remembered.set(workspace, known.set(role, entry));
  const form = request.headers.accept?.includes('text/html') ? 'page' : 'json';
  const root = publicRoot.origin + publicRoot.path;
  const last = entry.answers[form];
  if (last?.root === root) return last.answer;
  const answer =
    form === 'page'
      ? pageAnswer(rolePage(publicRoot, app, workspace, role, entry.document))
      : jsonAnswer(200, documentAt(publicRoot, entry.document), VARY);
  entry.answers[form] = { root, answer };
  return answer;
}

export const schemaHandlers = {
  listWorkspaceSchemas: admitting(async (call) => {
    const runtime = appOf(call);
    const isDeveloper = await developerTest(runtime, call.token);
    return async () =>
      pageAnswer(workspacesPage(call.publicRoot, runtime.app, workspacesFor(runtime.app, isDeveloper)));
  }),

  listRoleSchemas: admitting(async (call) => {
    const runtime = appOf(call);
    const isDeveloper = await developerTest(runtime, call.token);
    const workspace = findWorkspace(runtime.app, call.path.workspace);
    return async () =>
      pageAnswer(rolesPage(call.publicRoot, runtime.app, workspace, visibleRoles(workspace, isDeveloper(workspace))));
  }),

  readRoleSchema: admitting(async (call) => {
    const runtime = appOf(call);
    const isDeveloper = await developerTest(runtime, call.token);
    const workspace = findWorkspace(runtime.app, call.path.workspace);
    const role = findRole(workspace, call.path.role);
    if (!role.published && !isDeveloper(workspace)) {
      throw new VerandaError(403, `${role.name} is not a PUBLISHED role; its document needs a token with ${DEVELOPER}`);
    }
    return async () => documentAnswer(call, runtime.app, workspace, role);
  }),
} satisfies Partial<Handlers>;
