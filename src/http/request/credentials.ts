import type { IncomingHttpHeaders } from 'node:http';
import { parse as parseCookies } from 'cookie';
import { VerandaError } from '../../model/error.js';

const SCHEME = /^(bearer|basic)(?: +|$)/i;

function afterScheme(header: string | undefined, scheme: string): string | undefined {
  const match = header === undefined ? null : SCHEME.exec(header);
  return match?.[1]?.toLowerCase() === scheme ? header?.slice(match[0].length) : undefined;
}

/** Where each security scheme of the specs has its token. Whether the token is good is the engine's to say. */
export const tokenReaders: Readonly<Record<string, (headers: IncomingHttpHeaders) => string | undefined>> = {
  BearerAuth({ authorization }) {
    if (authorization && !SCHEME.test(authorization)) {
      throw new VerandaError(401, 'The Authorization header must start with "Bearer " or "Basic "');
    }
    return afterScheme(authorization, 'bearer');
  },
  BasicAuth({ authorization }) {
    const encoded = afterScheme(authorization, 'basic');
    const pair = encoded === undefined ? undefined : Buffer.from(encoded, 'base64').toString();
    return pair?.slice(pair.lastIndexOf(':') + 1);
  },
  AccessToken: ({ accesstoken }) => (accesstoken as string | undefined) || undefined,
  CookieAuth({ cookie }) {
    const value = cookie === undefined ? undefined : parseCookies(cookie).Authorization;
    return value?.replace(/^"?bearer[ +]|"$/gi, '') || undefined;
  },
};
