import { ECHO } from '../engine/access/enter.js';
import { MAIL_TASK, sendQueuedMail } from '../engine/background/mail.js';
import { type Code, mergeCode } from '../engine/runtime/code.js';
import { childWorkspaceCode } from './child-workspaces.js';
import { collectionViewCode } from './collection-view.js';
import { deactivationCode } from './deactivation.js';
import { followUpCode } from './follow-ups.js';
import { inviteCode } from './invites.js';
import { memberRolesCode } from './member-roles.js';
import { reportCode } from './reports/code.js';
import { tokenCode } from './token-queries.js';
import { verificationCode } from './verification.js';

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
  followUpCode,
  inviteCode,
  memberRolesCode,
  reportCode,
  tokenCode,
  verificationCode,
  { tasks: { [MAIL_TASK]: sendQueuedMail } },
);
