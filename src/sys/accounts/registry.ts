/** The functions of the app `sys/registry`. A login is stored with its own app; the registry only logs the events. */

import { DEVICE, USER } from '../../engine/runtime/claims.js';
import type { Code, CommandCode } from '../../engine/runtime/code.js';
import type { CommandCall } from '../../engine/runtime/command.js';
import { type Runtime, runtimeOf } from '../../engine/runtime/runtime.js';
import type { Scope } from '../../engine/runtime/scope.js';
import type { Tree } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import type { JsonObject } from '../../model/json.js';
import { splitRoles } from '../../model/roles.js';
import { REGISTRY_APP } from '../packages.js';
import { provenAddress, RESET_FIELD, SIGN_UP_FIELD } from './address-proofs.js';
import { checkGlobalRoles, createLogin, setAlias, updateLogin } from './logins.js';
import { finishPasswordReset, resetPassword, startPasswordReset } from './password-reset.js';
import { changePassword, checkPassword, issuePrincipalToken } from './sign-in.js';

const MAX_TOKEN_HOURS = 168;

const RESET_FUNCTIONS = [
  'InitiateResetPasswordByEmail',
  'IssueVerifiedValueTokenForResetPassword',
  'ResetPasswordByEmail',
];

function namedApp({ runtime }: Scope, args: Tree): Runtime {
  if (args.AppName === REGISTRY_APP) throw badRequest(`${REGISTRY_APP} has no logins of its own`);
  return runtimeOf(runtime, args.AppName as string);
}

/** A command that acts on the app that its `AppName` names. */
function onApp(act: (app: Runtime, call: CommandCall) => Promise<unknown>): CommandCode {
  return async (call) => {
    await act(namedApp(call.scope, call.args), call);
    return call.commit(async () => undefined);
  };
}

function create(app: Runtime, login: string, { args, unloggedArgs }: CommandCall): Promise<unknown> {
  const subjectKind = args.SubjectKind as number;
  if (subjectKind !== USER && subjectKind !== DEVICE)
    throw badRequest(`SubjectKind must be ${USER} (user) or ${DEVICE} (device)`);
  if (args.ProfileCluster && args.ProfileCluster !== 1) throw badRequest('ProfileCluster must be 1');
  const profileData = args.WSKindInitializationData as string | undefined;
  return createLogin(app, { login, password: unloggedArgs.Password as string, subjectKind, profileData });
}

export const registryCode: Partial<Code> = {
  aliases: Object.fromEntries(RESET_FUNCTIONS.map((name) => [`sys.${name}`, `registry.${name}`])),
  commands: {
    'registry.CreateLogin': onApp((app, call) => create(app, call.args.Login as string, call)),
    'registry.CreateEmailLogin': onApp((app, call) => {
      const token = (call.input.args as JsonObject).Email;
      return create(app, provenAddress(app, token, SIGN_UP_FIELD, ['sign-up', 'field'], 'args.Email'), call);
    }),
    'registry.ChangePassword': onApp((app, { scope, args, unloggedArgs }) => {
      const attempt = {
        login: args.Login as string,
        password: unloggedArgs.OldPassword as string,
        address: scope.credentials.address,
      };
      return changePassword(app, attempt, unloggedArgs.NewPassword as string);
    }),
    'registry.UpdateGlobalRoles': onApp((app, { args }) => {
      const roles = splitRoles(args.GlobalRoles as string | undefined);
      checkGlobalRoles(app, roles);
      return updateLogin(app, args.Login as string, () => ({ globalRoles: roles.join() }));
    }),
    'registry.InitiateSetLoginAlias': onApp((app, { args }) =>
      setAlias(app, args.Login as string, args.Alias as string | undefined),
    ),
    'registry.SetCanonicalLoginEnablement': onApp((app, { args }) =>
      updateLogin(app, args.Login as string, () => ({ aliasOnly: !args.Enabled })),
    ),
    'registry.ResetPasswordByEmail': onApp((app, { input, unloggedArgs }) => {
      const token = (input.unloggedArgs as JsonObject).Email;
      return resetPassword(
        app,
        provenAddress(app, token, RESET_FIELD, ['reset'], 'unloggedArgs.Email'),
        unloggedArgs.NewPwd as string,
      );
    }),
  },
  queries: {
    async *'registry.IssuePrincipalToken'(scope, args) {
      const app = namedApp(scope, args);
      const hours = (args.TTLHours as number | undefined) || 1;
      if (hours < 1 || hours > MAX_TOKEN_HOURS) throw badRequest(`TTLHours must be from 1 to ${MAX_TOKEN_HOURS}`);
      const row = await checkPassword(app, {
        login: args.Login as string,
        password: args.Password as string,
        address: scope.credentials.address,
      });
      yield { PrincipalToken: issuePrincipalToken(app, row, hours * 3600).principalToken, WSID: row.profile };
    },
    async *'registry.InitiateResetPasswordByEmail'(scope, args) {
      const language = args.Language as string | undefined;
      const { token, profile, pseudoWsid } = await startPasswordReset(
        namedApp(scope, args),
        scope.credentials,
        args.Email as string,
        language,
      );
      yield { VerificationToken: token, ProfileWSID: profile, CanonicalPseudoWSID: pseudoWsid };
    },
    async *'registry.IssueVerifiedValueTokenForResetPassword'(scope, args) {
      const app = namedApp(scope, args);
      const [token, code] = [args.VerificationToken as string, args.VerificationCode as string];
      yield { VerifiedValueToken: await finishPasswordReset(app, args.ProfileWSID as bigint, token, code) };
    },
  },
};
