/** Finds the token in a request. A proxy's own login may have taken the `Authorization` header. */
import type { IncomingMessage } from 'node:http';
import { parse as parseCookies } from 'cookie';
import { VerandaError } from '../../model/error.js';

const BEARER = /^bearer(?: +|$)/i;
const APPENDED_BEARER = /(?:^|, *)bearer +([^\s,]+)/i;
const BASIC = /^basic +([^\s,]*)/i;
const PROXY_SCHEME = /^(basic|digest|negotiate|ntlm)(?: |$)/i;
const TOKEN_FORM = /^eyJ[\w-]*\.[\w-]+\.[\w-]*$/;

/** Where each security scheme of the specs has its token. Whether the token is good is the engine's to say. */
export const tokenReaders: Readonly<Record<string, (request: IncomingMessage) => string | undefined>> = {
  BearerAuth(request) {
    const { authorization } = request.headers;
    if (!authorization) return undefined;
    if (BEARER.test(authorization)) return authorization.replace(BEARER, '');
    return APPENDED_BEARER.exec(request.headersDistinct.authorization?.join() ?? '')?.[1];
  },
  BasicAuth({ headers: { authorization = '' } }) {
    const pair = Buffer.from(BASIC.exec(authorization)?.[1] ?? '', 'base64').toString();
    const password = pair.slice(pair.lastIndexOf(':') + 1);
    return TOKEN_FORM.test(password) ? password : undefined;
  },
  AccessToken: ({ headers: { accesstoken } }) => (accesstoken as string | undefined) || undefined,
  CookieAuth({ headers: { cookie } }) {
    const value = cookie === undefined ? undefined : parseCookies(cookie).Authorization;
    return value?.replace(/^"?bearer[ +]|"$/gi, '') || undefined;
  },
};

/** The first token in any of these places, whatever the route takes. It says whose share a request uses. */
export function anyToken(request: IncomingMessage): string | undefined {
  for (const scheme in tokenReaders) {
    const token = tokenReaders[scheme]?.(request);
    if (token) return token;
  }
  return undefined;
}

/** Whether an `Authorization` header without a token may be meant for a proxy. Its caller is then anonymous. */
export function isProxyLogin(authorization: string): boolean {
  return PROXY_SCHEME.test(authorization);
}

/** The 401 for an `Authorization` header in which there is no token. */
export function tokenlessHeader(authorization: string): VerandaError {
  return new VerandaError(
    401,
    /^basic/i.test(authorization)
      ? 'The token is malformed: the password of Basic must be a token. Beside a login for a proxy, send the header AccessToken'
      : 'The Authorization header must start with "Bearer " or "Basic "',
  );
}
