/** What each kind of extension is given. */
import { randomUUID } from 'node:crypto';
import { findMember, packageOf } from '../../model/names.js';
import type { Transaction } from '../../storage/store.js';
import { checkTokenRoles } from '../access/reserved.js';
import { DEVICE } from '../runtime/claims.js';
import type { Scope } from '../runtime/scope.js';
import type * as api from './api.js';
import type { Intents } from './calling.js';
import { eventRangeReader, eventReader } from './events.js';
import { type Invocation, misuse } from './invocation.js';
import { federation, httpClient, mailSender } from './outside.js';
import { recordReader, uniqueReader } from './records.js';
import { viewRangeReader, viewReader } from './views.js';

export const MAX_API_TOKEN_SECONDS = 10 * 365 * 24 * 3600;

export function baseContext(invocation: Invocation): api.BaseContext {
  const { runtime, wsid, name } = invocation;
  const logAt = (level: keyof api.Logger) => (message: string) =>
    runtime.log[level]({ app: runtime.app.name, wsid, extension: name }, String(message));
  return {
    workspace: { id: wsid, kind: invocation.type.descriptor as string },
    now: runtime.clock.now(),
    records: recordReader(invocation),
    uniques: uniqueReader(invocation),
    views: viewReader(invocation),
    events: eventReader(invocation),
    secrets: {
      get(secret) {
        const value = runtime.secrets(secret);
        if (value === undefined) throw misuse(invocation, `needs the secret ${secret}, which the server was not given`);
        return value;
      },
    },
    logger: { info: logAt('info'), warn: logAt('warn'), error: logAt('error') },
  };
}

/** For extensions that do not hold their workspace's turn, and so may take their time. */
export function outsideContext(invocation: Invocation, transaction?: Transaction): api.OutsideContext {
  return {
    ...baseContext(invocation),
    views: viewRangeReader(invocation, transaction),
    events: eventRangeReader(invocation),
    http: httpClient(invocation),
    federation: federation(invocation),
  };
}

export function backgroundContext(
  invocation: Invocation,
  transaction: Transaction,
  intents: Intents,
  writer: api.ViewWriter,
): api.JobContext {
  const outside = outsideContext(invocation, transaction);
  return { ...outside, views: { ...outside.views, ...writer }, mail: mailSender(invocation, transaction, intents) };
}

export function callerInfo({
  caller,
  access,
  credentials,
}: Pick<Scope, 'caller' | 'access' | 'credentials'>): api.CallerInfo {
  const roles = [...access.roles];
  if (!caller) return { kind: 'anonymous', roles };
  const { token } = credentials;
  if (caller.kind !== 'principal') return { kind: caller.kind, roles, token };
  const kind = caller.subjectKind === DEVICE ? 'device' : 'user';
  return { kind, login: caller.login, profileWSID: caller.profile, roles, token };
}

export function tokenIssuer(invocation: Invocation, scope: Scope): api.TokenIssuer {
  const { runtime, wsid, type } = invocation;
  return {
    issue({ roles, seconds }) {
      const refused = roles.find((role) => packageOf(role) === 'sys' || !findMember(type, 'role', role));
      if (refused !== undefined)
        throw misuse(invocation, `asks for a token with ${refused}, which is not one of the app's roles here`);
      if (!Number.isInteger(seconds) || seconds < 1 || seconds > MAX_API_TOKEN_SECONDS) {
        throw misuse(invocation, `must give a token a lifetime from 1 to ${MAX_API_TOKEN_SECONDS} seconds`);
      }
      checkTokenRoles(scope, roles);
      return runtime.tokens.issue(
        runtime.app.name,
        { kind: 'api', id: randomUUID(), wsid, roles: [...roles] },
        seconds,
      );
    },
  };
}
