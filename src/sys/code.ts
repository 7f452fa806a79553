import { type Code, mergeCode } from '../engine/code.js';
import { ECHO } from '../engine/scope.js';
import { childWorkspaceCode } from './child-workspaces.js';
import { memberRolesCode } from './member-roles.js';

const echoCode: Partial<Code> = {
  queries: {
    async *[ECHO](_scope, args) {
      yield { Res: args.Text };
    },
  },
};

/** The code of the package `sys`. */
export const sysCode: Code = mergeCode(echoCode, childWorkspaceCode, memberRolesCode);
