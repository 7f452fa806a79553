import { authenticate } from '../../engine/access/callers.js';
import { globalRoles } from '../../engine/access/roles.js';
import type { Runtime } from '../../engine/runtime/runtime.js';
import type { App, WorkspaceType } from '../../model/app.js';
import { VerandaError } from '../../model/error.js';
import { findRole, findWorkspace } from '../../model/names.js';
import { DEVELOPER, expandRoles, SYSTEM } from '../../model/roles.js';
import { roleDocument } from '../../publish/document/role-document.js';
import { rolePage, rolesPage, workspacesPage } from '../../publish/pages/pages.js';
import { visibleRoles, visibleWorkspaces } from '../../publish/visibility.js';
import { pageAnswer, VARY } from '../pages/page-answer.js';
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

const answers = new WeakMap<WorkspaceType, Map<string, Answer>>();

/** The document of a large schema takes a noticeable time to build, and anyone may ask for it. */
function remember(workspace: WorkspaceType, key: string, build: () => Answer): Answer {
  const known = answers.get(workspace) ?? new Map<string, Answer>();
  const answer = known.get(key) ?? build();
  answers.set(workspace, known.set(key, answer));
  return answer;
}

export const schemaHandlers = {
  listWorkspaceSchemas: admitting(async (call) => {
    const runtime = appOf(call);
    const isDeveloper = await developerTest(runtime, call.token);
    return async () => pageAnswer(workspacesPage(runtime.app, workspacesFor(runtime.app, isDeveloper)));
  }),

  listRoleSchemas: admitting(async (call) => {
    const runtime = appOf(call);
    const isDeveloper = await developerTest(runtime, call.token);
    const workspace = findWorkspace(runtime.app, call.path.workspace);
    return async () => pageAnswer(rolesPage(runtime.app, workspace, visibleRoles(workspace, isDeveloper(workspace))));
  }),

  readRoleSchema: admitting(async (call) => {
    const runtime = appOf(call);
    const isDeveloper = await developerTest(runtime, call.token);
    const workspace = findWorkspace(runtime.app, call.path.workspace);
    const role = findRole(workspace, call.path.role);
    const developer = isDeveloper(workspace);
    if (!role.published && !developer) {
      throw new VerandaError(403, `${role.name} is not a PUBLISHED role; its document needs a token with ${DEVELOPER}`);
    }
    return async () => {
      const wantsPage = call.request.headers.accept?.includes('text/html');
      return remember(workspace, `${role.name} ${developer} ${wantsPage}`, () => {
        const document = roleDocument(runtime.app, workspace, role, { developer });
        return wantsPage
          ? pageAnswer(rolePage(runtime.app, workspace, role, document))
          : jsonAnswer(200, document, VARY);
      });
    };
  }),
} satisfies Partial<Handlers>;
