import type { Code } from '../../engine/runtime/code.js';
import { APP_WORKSPACE } from '../../engine/runtime/system-relations.js';
import { WORKSPACE_DESCRIPTOR } from '../../engine/writes/workspaces.js';
import { badRequest, VerandaError } from '../../model/error.js';
import { commitAndFollowUp } from '../follow-ups.js';
import { updateRecord } from '../records.js';

const INACTIVE = 2;

export const deactivationCode: Partial<Code> = {
  commands: {
    'sys.InitiateDeactivateWorkspace': (call) =>
      commitAndFollowUp(call, async (draft) => {
        const { wsid, kind, active } = draft.workspace;
        if (kind === APP_WORKSPACE) throw badRequest('An app workspace cannot be deactivated');
        if (!active) throw new VerandaError(409, `The workspace ${wsid} has already been deactivated`);
        draft.workspace = { ...draft.workspace, active: false };
        updateRecord(draft, WORKSPACE_DESCRIPTOR, draft.runtime.singletonIds.get(WORKSPACE_DESCRIPTOR) as number, {
          Status: INACTIVE,
        });
        return { kind: 'deactivation', payload: { wsid } };
      }),
  },
};
