import { ECHO } from '../engine/access/enter.js';
import { type Code, mergeCode } from '../engine/runtime/code.js';
import { tokenCode } from './accounts/token-queries.js';
import { verificationCode } from './accounts/verification.js';
import { inviteCode } from './members/invites.js';
import { joinedWorkspaceCode } from './members/joined-workspaces.js';
import { memberRolesCode } from './members/member-roles.js';
import { reportCode } from './reports/code.js';
import { collectionViewCode } from './reports/collection-view.js';
import { childWorkspaceCode } from './workspaces/child-workspaces.js';
import { deactivationCode } from './workspaces/deactivation.js';

const echoCode: Partial<Code> = {
  queries: {
    async *[ECHO](_scope, args) {
      yield { Res: args.Text };
    },
  },
};

/** The code of the package `sys`. */
export const sysCode: Code = mergeCode(
  echoCode,
  childWorkspaceCode,
  collectionViewCode,
  deactivationCode,
  joinedWorkspaceCode,
  inviteCode,
  memberRolesCode,
  reportCode,
  tokenCode,
  verificationCode,
);
